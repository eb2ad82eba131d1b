// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/air/checksums.h"
#include "link/air/mode.h"
#include "modem/samples.h"

#include <optional>

// What the receiver tells of each frame. Times are in symbols, and frequencies in symbol rates.

namespace gr::burstfec::link {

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
    double snr_db = 0;    //!< Es/N0 outside bursts
    double margin_db = 0; //!< an estimate of how much weaker the signal could be
    double burst_share = 0;
    double offset = 0; //!< of the carrier, in the middle of the frame
    double clock_ppm = 0;
    bool swapped = false; //!< I and Q
    std::vector<echo> echoes;
    std::vector<interfering_carrier> carriers;

    //! Up to 1,024 symbols, each times the conjugate of the one before, at a usual size of 1.
    std::vector<modem::sample> steps;
};

//! A frame whose header was heard.
struct received_frame {
    link::mode mode = mode::format1;
    double start = 0; //!< from the first sample of the stream
    size_t symbols = 0;

    //! Format 2 has both inside the frame, so of a failed one they are unknown. Format 1 has no
    //! sender.
    std::optional<int> sender;
    std::optional<uint32_t> sequence;

    //! Frames before it of which nothing was heard. Negative where earlier ones were counted
    //! as missed, but turn out to have been the turn of another sender of format 1.
    int64_t missed = 0;

    bool intact = false;
    bool given_up = false; //!< it failed for lack of time, and more passes might have saved it
    size_t iterations = 0;
    std::vector<bytes> packets; //!< those that end in this frame

    size_t coded_bits = 0;
    size_t data_bits = 0;

    //! The coded bits that differential detection got wrong. Unknown if it failed, unless it was
    //! a test frame of format 1.
    std::optional<std::vector<uint32_t>> errors;
    size_t data_errors = 0; //!< bits still wrong after decoding, where `errors` is known

    channel_report channel;
};

struct receiver_counts {
    uint64_t intact = 0;
    uint64_t failed = 0;
    uint64_t given_up = 0; //!< of those that failed
    int64_t missed = 0;
    uint64_t corrected_bits = 0;
    uint64_t other_code = 0;     //!< slots or custom frames that were sent with another spec
    uint64_t other_version = 0;  //!< slots
    uint64_t unread_headers = 0; //!< places where the pilots were clear, but the header was not
};

} // namespace gr::burstfec::link
