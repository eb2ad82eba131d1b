// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/air/packing.h"
#include "link/format1/format1.h"
#include "link/format1/slot_sequences.h"
#include "link/receiver/frame_decoder.h"
#include "link/receiver/header_reader.h"

namespace gr::burstfec::link {

//! Collects the slots of format 1 into frames, and the frames into packets.
class slot_assembler
{
public:
    //! Without \p format it only counts the slots, as being of another code.
    slot_assembler(std::optional<format1> format,
                   std::function<bool()> is_overloaded,
                   excerpt& cutting,
                   receiver_counts& counts);

    //! A slot is sighted when it has ended.
    void take(const sighting& seen, std::vector<received_frame>& out);

    //! No further slot starts before \p time.
    void wait_until(double time, std::vector<received_frame>& out);

    //! The end of the last slot that was ours, or 0.
    double heard_until() const { return d_last ? d_last->start + format1::slot_symbols : 0; }

private:
    struct heard_slot {
        double start;
        format1::header header;
    };

    bool is_ours(const format1::header& header);
    bool is_found_twice(double start, const format1::header& header) const;
    void close(std::vector<received_frame>& out);
    void give_up(std::vector<received_frame>& out);

    std::optional<format1> d_format;
    std::optional<frame_decoder> d_decoder;
    header_reader d_headers;
    excerpt& d_cutting;
    receiver_counts& d_counts;
    std::vector<heard_burst> d_slots; //!< of the frame in hand; empty if there is none
    std::optional<heard_slot> d_last;
    double d_last_sighting = -HUGE_VAL;
    slot_sequences d_sequences;
    unpacker d_unpacker;

    //! Held back, since after a transmitter's underrun its tail may yet come and decode.
    std::optional<received_frame> d_failed;
};

} // namespace gr::burstfec::link
