// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/bits.h"

#include <algorithm>
#include <vector>

namespace gr::burstfec {

//! A moving part of an endless row of bits, which start as zeros. Earlier bits are lower in a word.
class bit_ring
{
public:
    //! \param reach the most bits in use at once
    explicit bit_ring(size_t reach)
        : d_words(size_t{ 1 } << bit_length(reach / 64 + spare_words)), d_last(d_words.size() - 1)
    {
    }

    //! The word of positions 64 * \p index on.
    uint64_t& aligned(uint64_t index) { return d_words[index & d_last]; }

    uint64_t word(uint64_t position) const
    {
        const uint64_t first = d_words[position / 64 & d_last];
        const uint64_t second = d_words[(position / 64 + 1) & d_last];
        return first >> position % 64 | second << 1 << (63 - position % 64);
    }

    void flip(uint64_t position, uint64_t bits)
    {
        aligned(position / 64) ^= bits << position % 64;
        aligned(position / 64 + 1) ^= bits >> 1 >> (63 - position % 64);
    }

    void flip_one(uint64_t position) { aligned(position / 64) ^= uint64_t{ 1 } << position % 64; }

    //! Frees the words that are left behind as its start moves from \p first to \p end.
    void release(uint64_t first, uint64_t end)
    {
        const size_t from = first / 64 & d_last;
        const size_t count = end / 64 - first / 64;
        const size_t before_wrap = std::min(count, d_words.size() - from);
        std::fill_n(&d_words[from], before_wrap, 0);
        std::fill_n(d_words.data(), count - before_wrap, 0);
    }

    void clear() { std::fill(d_words.begin(), d_words.end(), 0); }

private:
    //! For the partial words at the ends, and a word that is read across the end.
    static constexpr size_t spare_words = 4;

    std::vector<uint64_t> d_words;
    size_t d_last;
};

} // namespace gr::burstfec
