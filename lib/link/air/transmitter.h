// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/air/format2.h"
#include "link/air/packing.h"

namespace gr::burstfec::link {

struct transmitter_settings {
    std::string spec; //!< of mode::custom
    link::mode mode = mode::standard;
    double sps = 4;
    double level = 0.5; //!< the RMS size of the samples
    int sender = 0;
    std::shared_ptr<const link::trial> trial = {};
};

//! Packets to samples. Each burst rises from silence and falls back to it.
class BURSTFEC_API transmitter
{
public:
    //! \throws std::invalid_argument
    explicit transmitter(const transmitter_settings& settings);

    //! For the frames that follow. \throws std::invalid_argument
    void set_mode(link::mode which);
    link::mode mode() const { return d_mode; }

    //! \throws std::invalid_argument for an empty or overlong packet
    void add(bytes packet);

    //! Bytes that wait for a frame.
    size_t waiting() const { return d_packer.waiting(); }

    //! A packet of this size fills the longest frame.
    size_t packet_size() const;

    //! The same, beside a stream_mark.
    size_t stream_packet_size() const;

    //! The frames that follow are a byte stream's. \p has_more: bytes wait that were not yet added.
    void mark_stream(bool has_more) { d_stream_has_more = has_more; }

    //! Makes a frame of what waits, or a test frame, and puts it behind any unread samples.
    void send_frame(bool pattern = false);

    //! The same for a frame of the trial. \throws std::invalid_argument if it has no such entry
    void send_turn(uint16_t turn);

    //! Adds enough silence to carry the last frame through a receiver that hears nothing else.
    void send_silence();

    size_t available() const;
    size_t read(sample* samples, size_t limit);

    //! The next frame's sequence number follows from it.
    uint64_t frames_sent() const { return d_frames; }
    void set_frames_sent(uint64_t count) { d_frames = count; }

private:
    void send(const format2::header& frame, const bytes& body);

    format2 d_format;
    link::mode d_mode = mode::standard;
    size_t d_sps;
    uint8_t d_sender;
    std::vector<float> d_taps; //!< a row of them for each sample of a symbol
    packer d_packer;
    std::optional<bool> d_stream_has_more;
    uint16_t d_last_check = 0;
    uint64_t d_frames = 0;
    size_t d_last_burst = 0; //!< in symbols

    std::vector<sample>
        d_symbols;     //!< with zeros for silence, from a pulse's length before the next
    size_t d_read = 0; //!< samples
};

} // namespace gr::burstfec::link
