// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/air/air_plan.h"

#include <optional>

namespace gr::burstfec::link {

//! Air format 1: frames of one size, in slots of one size. docs/air-formats.md states it.
class format1
{
public:
    static constexpr size_t slot_bits = 16384;   //!< coded bits
    static constexpr size_t slot_symbols = 8720; //!< from the start of one slot to the next

    struct header {
        uint8_t index; //!< of the slot in its frame
        bool pattern;
        uint16_t code_id;
        uint32_t sequence; //!< of the frame

        bytes packed() const;
        static std::optional<header> unpacked(const bytes& fields);
    };

    static const signature& marks();
    static air_plan plan(const header& slot);

    //! Both ends work the frames out from the spec alone. None if it is too large.
    static std::optional<format1> with(const frame_code& code);

    const frame_code& code() const { return d_code; }
    size_t slots() const { return d_slots; }
    size_t capacity() const { return d_capacity; } //!< bytes of content
    uint16_t code_id() const { return d_code_id; }

    //! What a frame's checksum covers besides its content.
    static bytes context(uint32_t sequence);

    //! Content and checksum.
    bytes test_body(uint32_t sequence) const;

private:
    format1(frame_code code, size_t slots, size_t capacity);

    frame_code d_code;
    size_t d_slots;
    size_t d_capacity;
    uint16_t d_code_id = 0;
};

} // namespace gr::burstfec::link
