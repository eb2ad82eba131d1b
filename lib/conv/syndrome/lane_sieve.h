// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/bit_queue.h"

#include <array>

namespace gr::burstfec {

//! Moves bits between chosen lanes of whole blocks and a dense stream, a word at a time.
class lane_sieve
{
public:
    lane_sieve(size_t n, const std::vector<size_t>& lanes);

    //! Appends the chosen lanes of \p bits bits of blocks.
    void gather(bit_view blocks, size_t bits, bit_queue& out) const;

    //! Fills \p bits bits of blocks, and the rest of the last word; other lanes get zeros.
    void scatter(bit_view dense, size_t bits, uint8_t* blocks) const;

    //! Each chosen bit moves up by a sum of powers of two: round r moves some by 2^r.
    struct word_plan {
        uint64_t chosen = 0;
        size_t count = 0;
        std::array<uint64_t, 6> movers{};

        //! The chosen bits, at the top.
        uint64_t sift(uint64_t word) const
        {
            word &= chosen;
            for (size_t round = 0; round < movers.size(); round++) {
                const uint64_t moving = word & movers[round];
                word = (word ^ moving) | moving << (1U << round);
            }
            return word;
        }
    };

    //! For the word of blocks that starts at bit 64 * \p index.
    const word_plan& plan(uint32_t index) const
    {
        return d_plans[index % static_cast<uint32_t>(d_plans.size())];
    }

private:
    std::vector<word_plan> d_plans; //!< until words and blocks start together again
};

} // namespace gr::burstfec
