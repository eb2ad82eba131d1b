// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "conv/viterbi/path.h"
#include "conv/viterbi/prefetcher.h"

#include <array>

// Kernels on the two outputs of a rate-1/2 code, each packed as a path is.

namespace gr::burstfec::conv {

using rails = std::array<path, 2>;

//! A value is weak below this share of the strong ones.
constexpr float weak_share = 0.1F;

struct slicing {
    float peak;        //!< the size of the strong values
    bool has_erasures; //!< or values that may be
};

/*!
 * Writes the hard bits of \p steps steps, at least 8, and flags the weak values.
 * The bits beyond the steps are left undefined.
 * Meanwhile it fetches half as many values from \p ahead.
 */
slicing slice_rails(const float* soft, size_t steps, rails& hard, rails& flags, prefetcher& ahead);

//! Writes first * polys[0] + second * polys[1]. Bit i of a polynomial is a delay of i steps.
void filter(const rails& in, const std::array<uint32_t, 2>& polys, size_t words, path& out);

//! Sets in \p marks each pair of neighbouring bytes that holds \p least flags or more.
void mark_crowds(const rails& flags, size_t least, size_t words, path& marks);

//! How many bits of the first \p steps steps of \p hard differ from the code word of \p data.
size_t count_differences(const rails& hard,
                         const std::array<uint32_t, 2>& polys,
                         const path& data,
                         size_t steps);

} // namespace gr::burstfec::conv
