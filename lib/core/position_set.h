// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/bits.h"
#include "core/item_queue.h"

namespace gr::burstfec {

//! Places in an endless stream, as a bitmap that starts at the oldest one still of interest.
class position_set
{
public:
    static constexpr uint64_t none = ~uint64_t{ 0 };

    //! A place that is already forgotten is ignored.
    void insert(uint64_t position)
    {
        if (position < d_start) {
            return;
        }
        const size_t word = position / 64 - d_start / 64;
        if (word >= d_words.size()) {
            d_words.append_zeros(word + 1 - d_words.size());
        }
        d_words.data()[word] |= uint64_t{ 1 } << position % 64;
    }

    void remove(uint64_t position)
    {
        if (position >= d_start && position / 64 - d_start / 64 < d_words.size()) {
            d_words.data()[position / 64 - d_start / 64] &= ~(uint64_t{ 1 } << position % 64);
        }
    }

    //! The first place from \p position on, or `none`.
    uint64_t next(uint64_t position) const
    {
        position = std::max(position, d_start);
        uint64_t wanted = ~uint64_t{ 0 } << position % 64;
        for (size_t word = position / 64 - d_start / 64; word < d_words.size(); word++) {
            if (const uint64_t found = d_words.data()[word] & wanted) {
                return (d_start / 64 + word) * 64 + count_ones((found - 1) & ~found);
            }
            wanted = ~uint64_t{ 0 };
        }
        return none;
    }

    void forget_before(uint64_t position)
    {
        if (position > d_start) {
            d_words.drop(std::min<uint64_t>(d_words.size(), position / 64 - d_start / 64));
            d_start = position;
        }
    }

    void clear()
    {
        d_words.clear();
        d_start = 0;
    }

private:
    item_queue<uint64_t> d_words;
    uint64_t d_start = 0;
};

} // namespace gr::burstfec
