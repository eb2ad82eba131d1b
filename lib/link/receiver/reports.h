// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/air/checksums.h"
#include "link/air/mode.h"
#include "modem/samples.h"

#include <memory>
#include <optional>

// What the receiver tells of each frame. Times are in symbols, and frequencies in symbol rates.

namespace gr::burstfec::link {

struct heard_burst;

struct echo {
    double delay;    //!< after the strongest path; negative if it comes before
    double level_db; //!< against the strongest path
};

//! An unmodulated carrier in the band, which the receiver is removing.
struct interfering_carrier {
    double offset;
    double level_db; //!< against all else in the band
};

//! What a frame showed of the channel.
struct channel_report {
    std::optional<double> snr_db;    //!< Es/N0 outside bursts, unless no signal could be measured
    std::optional<double> margin_db; //!< how much weaker the signal could be, if that can be told

    //! The Es/N0 of a steady path on which mode::standard would have the margin that it has here.
    std::optional<double> effective_snr_db;

    double burst_share = 0;
    double offset = 0; //!< of the carrier, in the middle of the frame
    double clock_ppm = 0;
    bool swapped = false; //!< I and Q
    std::vector<echo> echoes;
    std::vector<interfering_carrier> carriers;

    //! Levels in dB against the median, at even steps over `spectrum_span` round the centre.
    std::vector<float> spectrum;
    double spectrum_span = 0;

    //! Up to 1,024 symbols, each times the conjugate of the one before, at a usual size of 1.
    std::vector<modem::sample> steps;
};

//! A frame whose header was heard.
struct received_frame {
    std::optional<link::mode> mode; //!< none in the older format
    double start = 0;               //!< from the first sample of the stream
    size_t symbols = 0;

    //! Both lie inside the frame, so of a failed one they are unknown.
    std::optional<int> sender;
    std::optional<uint32_t> sequence;

    //! In a trial, it takes their place. It lies in the header. See trial::rounds.
    std::optional<uint16_t> turn;

    //! Frames just before it of which nothing was heard.
    uint64_t missed = 0;

    //! If it is the first heard of its sender: those that went out before the receiver listened.
    uint64_t sent_earlier = 0;

    bool intact = false;
    bool cut = false;      //!< the samples began or ended within it, which says nothing of the path
    bool given_up = false; //!< it failed for lack of time, and more passes might have saved it
    size_t iterations = 0;
    std::vector<bytes> packets; //!< those that end in this frame

    size_t coded_bits = 0;
    size_t data_bits = 0;

    //! The coded bits that differential detection got wrong. Unknown if it failed, unless it was
    //! a test frame.
    std::optional<std::vector<uint32_t>> errors;
    size_t data_errors = 0; //!< bits still wrong after decoding, where `errors` is known

    channel_report channel;

    //! What decoding left, from which a trace is made if one is wanted. None in the older format.
    std::shared_ptr<const heard_burst> burst;
    std::vector<uint8_t> coded; //!< the bits that were sent, where `errors` is known
};

struct receiver_counts {
    uint64_t intact = 0;
    uint64_t failed = 0;
    uint64_t missed = 0;
    uint64_t unfinished = 0; //!< frames that are due, and join the missed if the samples end
    uint64_t corrected_bits = 0;
    uint64_t other_code = 0;     //!< frames that were sent with another spec
    uint64_t unread_headers = 0; //!< places where the pilots were clear, but the header was not
    uint64_t unplanned = 0;      //!< markers of a trial whose plan the receiver does not have
};

} // namespace gr::burstfec::link
