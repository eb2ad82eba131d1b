// SPDX-License-Identifier: GPL-3.0-or-later
#include "interleave/shortening_stage.h"

#include <cstring>
#include <numeric>

namespace gr::burstfec {
namespace {

//! Item i of a block is sent at place i * stride, modulo the size. This is a stored format.
uint64_t stride_of(uint64_t size)
{
    // Two Fibonacci numbers, whose ratio is the golden section to seven digits.
    uint64_t stride = size * 610 / 1597;
    while (std::gcd(stride, size) != 1) {
        stride++;
    }
    return stride;
}

//! The stride that undoes stride_of(), by Euclid's algorithm.
uint64_t inverse_stride_of(uint64_t size)
{
    int64_t remainder = size;
    int64_t next_remainder = stride_of(size);
    int64_t factor = 0;
    int64_t next_factor = 1;
    while (next_remainder != 0) {
        const int64_t quotient = remainder / next_remainder;
        remainder = std::exchange(next_remainder, remainder - quotient * next_remainder);
        factor = std::exchange(next_factor, factor - quotient * next_factor);
    }
    return (factor + size) % size;
}

template <class Size>
void gather(const uint8_t* from, size_t count, size_t stride, Size size, uint8_t* to)
{
#pragma GCC unroll 4
    for (size_t i = 0, cell = 0; i < count; i++, to += size) {
        std::memcpy(to, from + cell * size, size);
        cell += cell + stride < count ? stride : stride - count;
    }
}

class strider : public block_permuter
{
public:
    strider(size_t size, direction way, size_t cell_size)
        : block_permuter(size, cell_size), d_way(way)
    {
    }

private:
    void permute(const uint8_t* from, size_t count, byte_queue& out) const override
    {
        const size_t stride =
            d_way == direction::forward ? inverse_stride_of(count) : stride_of(count);
        uint8_t* to = out.extend(count * d_cell);
        with_cell_size(d_cell, [&](auto size) { gather(from, count, stride, size, to); });
    }

    direction d_way;
};

class golden_stage : public shortening_stage
{
public:
    explicit golden_stage(size_t size) : shortening_stage(size) {}

    std::unique_ptr<permuter> make_permuter(direction way, size_t cell_size) const override
    {
        return std::make_unique<strider>(d_size, way, cell_size);
    }

    uint64_t coded_position_in(uint64_t position, uint64_t frame) const override
    {
        return moved(position, frame, stride_of);
    }

    uint64_t source_position_in(uint64_t position, uint64_t frame) const override
    {
        return moved(position, frame, inverse_stride_of);
    }

    void sources(uint64_t first, size_t count, uint64_t frame, uint64_t* out) const override
    {
        for (uint64_t at = first; at < first + count; at++) {
            *out++ = at < frame ? source_position_in(at, frame) : no_source;
        }
    }

private:
    uint64_t moved(uint64_t position, uint64_t frame, uint64_t (*stride)(uint64_t)) const
    {
        if (position >= frame) {
            return position;
        }
        const uint64_t start = position - position % d_size;
        const uint64_t size = std::min<uint64_t>(d_size, frame - start);
        return start + (position - start) * stride(size) % size;
    }
};

const registration<stage> golden(
    { "golden",
      "Golden",
      "Interleavers",
      "Spreads a burst evenly over a packet of any length, with no fill and no table",
      "Choose it for packets under `conv`. A burst that covers a fifth of the packet then takes "
      "about one coded bit in five, wherever it falls.\n\n"
      "In a block of n bits, bit i (from 0) is sent at place i * P mod n. The stride P starts as "
      "610 * n / 1597, rounded down, and grows by one until it has no factor in common with n.\n\n"
      "A frame shorter than `size` is one block of its own length, so by default a whole packet "
      "is one block. An endless stream needs a smaller `size`. The chain has no guarantee; "
      "`matrix` gives one.",
      "S. Crozier, J. Lodge, P. Guinand and A. Hunt, Performance of turbo codes with relative "
      "prime and golden interleaving strategies, Int. Mobile Satellite Conf., 1999.",
      { "golden(size=1024)", "golden(size=45)" },
      { parameter::integer("size", 1, max_interleaver_items, "Most bits (or items) in a block.")
            .defaults_to("16777216") } },
    [](arguments& values) { return std::make_shared<golden_stage>(values.size("size")); });

} // namespace
} // namespace gr::burstfec
