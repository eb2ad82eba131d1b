// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/bits.h"
#include "soft/sliding/weights.h"

#include <algorithm>
#include <type_traits>

namespace gr::burstfec::sliding {

//! A row of items for each lane or check, with `slack` past its end.
template <class Item>
class planes
{
public:
    void resize(size_t rows, size_t length)
    {
        d_pitch = round_up(length + slack, slack);
        d_items.resize(rows * d_pitch);
    }
    void fill(Item value) { std::fill(d_items.begin(), d_items.end(), value); }

    Item* operator[](size_t row) { return &d_items[row * d_pitch]; }
    const Item* operator[](size_t row) const { return &d_items[row * d_pitch]; }

private:
    std::vector<Item> d_items;
    size_t d_pitch = 0;
};

//! Calls \p act with \p stride, as a constant if it is small, so that its loop becomes vectors.
template <class Act>
void with_stride(size_t stride, const Act& act)
{
    stride == 1   ? act(std::integral_constant<size_t, 1>())
    : stride == 2 ? act(std::integral_constant<size_t, 2>())
    : stride == 4 ? act(std::integral_constant<size_t, 4>())
                  : act(stride);
}

template <class Item>
void gather(const Item* __restrict from, size_t stride, size_t count, Item* __restrict to)
{
    with_stride(stride, [=](auto step) {
        for (size_t i = 0; i < count; i++) {
            to[i] = from[i * step];
        }
    });
}

//! For bits that lie one to a byte, as do those below.
inline void add_bits(const uint8_t* __restrict from, size_t count, uint8_t* __restrict to)
{
    for (size_t i = 0; i < count; i++) {
        to[i] ^= from[i];
    }
}

//! Calls \p take with the place of each 1 from \p first to \p end. It reads 7 bytes further.
template <class Take>
void for_each_one(const uint8_t* bits, size_t first, size_t end, const Take& take)
{
    for (; first < end; first += 64) {
        uint64_t ones = 0;
        for (size_t i = 0; i < 64 && first + i < end; i += 8) {
            // The product gathers the low bits of the eight bytes.
            ones |=
                (load_word(bits + first + i) & 0x0101010101010101) * 0x8040201008040201 >> 56 << i;
        }
        for (ones &= low_mask(end - first); ones != 0; ones &= ones - 1) {
            take(first + trailing_zeros(ones));
        }
    }
}

} // namespace gr::burstfec::sliding
