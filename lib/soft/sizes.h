// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/bit_queue.h"

namespace gr::burstfec {

//! Sizes that the functions below may touch past the last.
constexpr size_t sizes_slack = 64;

//! Replaces soft values by their sizes. NaN is erased, and sums of infinities stay comparable.
void take_sizes(float* values, size_t count);

//! Appends a bit for each size: 1 if it is at most \p largest.
void mark_small(const float* sizes, size_t count, float largest, bit_queue& marks);

//! The size that would be at \p rank if they were sorted. It disorders them.
float select_size(float* sizes, size_t count, size_t rank);

} // namespace gr::burstfec
