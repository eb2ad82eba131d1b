// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/air/format2.h"
#include "link/air/packing.h"
#include "link/receiver/reports.h"

#include <deque>

namespace gr::burstfec::link {

//! Turns the bodies of format 2 into packets, and counts what each sender's numbers show as lost.
class stations
{
public:
    //! Fills in the frame's sender, sequence, losses and packets.
    void take(const bytes& body, received_frame& frame);

    //! A failed frame has no known sender. It is taken to be the next that is missing.
    void note_failure() { d_unexplained_failures++; }

    //! When the stream ends: a frame for each sender that owes one, less those that failed.
    size_t unfinished() const;

private:
    struct station {
        uint8_t sender;
        uint16_t last;             //!< the number of its last frame
        double start;              //!< of that frame
        double period;             //!< from there to the next, if that follows at once
        bool is_streaming = false; //!< it followed the one before at once
        unpacker packets = {};
        uint16_t check = 0;    //!< of its last frame
        bool has_more = false; //!< as that frame's stream_mark said

        bool owes_a_frame() const { return has_more || packets.is_amid_packet(); }
        int64_t lost_before(uint16_t sequence, double time) const;
    };

    std::deque<station> d_stations; //!< the one heard last comes first
    int64_t d_unexplained_failures = 0;
};

} // namespace gr::burstfec::link
