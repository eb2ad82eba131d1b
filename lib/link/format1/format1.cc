// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/format1/format1.h"

#include "core/packing.h"

namespace gr::burstfec::link {
namespace {

constexpr size_t groups = 256;
constexpr size_t group_steps = 34; //!< a pilot, two header bits and 64 coded bits
constexpr size_t most_slots = 128;
constexpr size_t fewest_bytes = 64;
constexpr size_t header_size = 12;
constexpr uint8_t version = 1;
constexpr uint8_t pattern_flag = 0x80;

const std::vector<uint8_t>& whitening()
{
    static const std::vector<uint8_t> bits = recurrence({ 14, 15 }, 2 * groups * group_steps);
    return bits;
}

signature make_marks()
{
    // A false alarm costs the reading of a whole slot, so they must be rare.
    constexpr float threshold = 13;
    signature marks{ {},          {},
                     {},          frame_code("conv(octal=[175, 131, 135, 135, 147])"),
                     header_size, 197,
                     threshold,   group_steps + echo_reach };
    const std::vector<uint8_t> pilots = recurrence({ 4, 5, 6, 8 }, groups);
    for (uint32_t step = 0; step < groups * group_steps; step += group_steps) {
        marks.pilots.push_back({ step, static_cast<uint8_t>(2 * pilots[step / group_steps]) });
        marks.header_steps.push_back(step + 1);
        const uint8_t* pair = &whitening()[2 * size_t{ step + 1 }];
        marks.header_whitening.insert(marks.header_whitening.end(), pair, pair + 2);
    }
    return marks;
}

} // namespace

bytes format1::header::packed() const
{
    bytes fields{ version, static_cast<uint8_t>(index | (pattern ? pattern_flag : 0)) };
    append_number(fields, code_id, 2);
    append_number(fields, sequence, 4);
    return sealed(fields);
}

std::optional<format1::header> format1::header::unpacked(const bytes& fields)
{
    if (fields.size() != header_size || !seal_holds(fields) || fields[0] != version) {
        return std::nullopt;
    }
    return header{ static_cast<uint8_t>(fields[1] % pattern_flag),
                   fields[1] >= pattern_flag,
                   static_cast<uint16_t>(read_number(&fields[2], 2)),
                   static_cast<uint32_t>(read_number(&fields[4], 4)) };
}

const signature& format1::marks()
{
    static const signature made = make_marks();
    return made;
}

air_plan format1::plan(const header& slot)
{
    const std::vector<uint8_t> header_bits = marks().header_bits(slot.packed());
    air_plan plan;
    for (size_t group = 0; group < groups; group++) {
        const uint8_t pilot = marks().pilots[group].quarters / 2;
        plan.add_known(pilot, pilot);
        plan.add_known(header_bits[2 * group], header_bits[2 * group + 1]);
        plan.add_data(&whitening()[plan.mask.size()], group_steps - 2);
    }
    return plan;
}

// The fewest slots in which the code keeps four fifths of its rate.
std::optional<format1> format1::with(const frame_code& code)
{
    for (size_t slots = 1; slots <= most_slots; slots++) {
        const size_t room = slots * slot_bits;
        const size_t size = code.stages().decoded_length(room) / 8;
        if (size >= fewest_bytes &&
            static_cast<double>(10 * size) >= code.stages().rate() * static_cast<double>(room)) {
            return format1(code, slots, size - seal_size);
        }
    }
    return std::nullopt;
}

format1::format1(frame_code code, size_t slots, size_t capacity)
    : d_code(std::move(code)), d_slots(slots), d_capacity(capacity)
{
    // From what is sent and not from the spec's text, so that decoders may differ.
    const std::vector<uint8_t> coded = d_code.encode(test_body(0));
    bit_queue packed;
    pack_bits(coded.data(), coded.size(), packed);
    packed.append_zeros(round_up(coded.size(), 8) - coded.size());
    bytes sent(packed.size() / 8);
    packed.take_bytes(sent.data(), sent.size());
    d_code_id = crc32(sent.data(), sent.size());
}

bytes format1::context(uint32_t sequence)
{
    bytes number;
    append_number(number, sequence, 4);
    return number;
}

bytes format1::test_body(uint32_t sequence) const
{
    return sealed(shake128(context(sequence), d_capacity), context(sequence));
}

} // namespace gr::burstfec::link
