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
    //! Fills in the frame's sender, sequence, missed and packets.
    void take(const bytes& body, received_frame& frame);

    //! A failed frame has no known sender. It is taken to be the next that is missing.
    void note_failure() { d_unexplained_failures++; }

private:
    struct station {
        uint8_t sender;
        uint16_t last;
        unpacker packets;
    };

    std::deque<station> d_stations; //!< the one heard last comes first
    int64_t d_unexplained_failures = 0;
};

} // namespace gr::burstfec::link
