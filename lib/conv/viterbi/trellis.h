// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "conv/conv_code.h"
#include "conv/linear_map.h"

#include <hwy/aligned_allocator.h>

#include <new>
#include <optional>

namespace gr::burstfec::conv {

//! A state of the trellis, or nothing where any will do.
using pinned = std::optional<uint32_t>;

//! Uninitialised items on a vector's boundary.
template <class Item>
hwy::AlignedFreeUniquePtr<Item[]> aligned_array(size_t count)
{
    auto items = hwy::AllocateAligned<Item>(count);
    if (!items) {
        throw std::bad_alloc();
    }
    return items;
}

/*!
 * What Viterbi decoders of one code share.
 * A state holds the last `state_bits` information bits, the newest highest.
 */
struct trellis {
    explicit trellis(const conv_code& code);

    size_t states() const { return size_t{ 1 } << state_bits; }

    size_t k;
    size_t n;
    size_t state_bits;
    bool antipodal; //!< the two branches into a state, or out of one, send opposite blocks

    //! For each branch (new state << k | oldest bits), its block, first bit lowest.
    std::vector<uint8_t> blocks;

    //! For narrow_search; null if the code does not suit it.
    hwy::AlignedFreeUniquePtr<int16_t[]> branch_picks;

    //! Of a quantised soft value, so that no metric overflows. It is the same on every processor.
    int32_t value_limit;

    //! Values are clipped at this multiple of their usual size.
    float headroom;

    //! Encodes `word_steps` steps of a path, from `memory` bits before them.
    size_t memory;
    size_t word_steps;
    linear_map encode;
    uint64_t inversions;
};

} // namespace gr::burstfec::conv
