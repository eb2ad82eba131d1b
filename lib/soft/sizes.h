// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/bit_queue.h"

#include <gnuradio/burstfec/api.h>

// The scale of soft values, which may come at any gain, with erasures and impulses among them.

namespace gr::burstfec {

//! Sizes are cut to this, so that sums of them stay finite.
constexpr float largest_size = 1e30F;

//! Writes +1 or -1 for each bit.
void soften(bit_view bits, size_t count, float* soft);

//! The most that find_ceiling() looks at.
constexpr size_t most_runs = 32;

//! An impulse that is clipped at this multiple of the usual size counts for under half of the
//! distance of a rate-1/2 code, and noise is hardly clipped.
constexpr float usual_headroom = 2.2F;

/*!
 * The size at which values are clipped, so that an impulse cannot overrule its neighbours. It is
 * \p headroom times the usual size, which neither erasures, faint values nor outliers move much.
 * It is judged from so many \p runs of 16 values.
 */
float find_ceiling(const float* soft, size_t count, size_t runs, float headroom = usual_headroom);

//! The median size of the values that are not erased, or 0. It overwrites them.
float median_size(float* values, size_t count);

//! The value that so large a share of them lies below; 0 if there are none.
float quantile(std::vector<float> values, double share);

/*!
 * Writes log-likelihood ratios of at most \p largest, with gain and noise measured against the
 * bits that were probably \p sent, one to a byte.
 */
BURSTFEC_API void
calibrate(const float* soft, const uint8_t* sent, size_t count, float largest, float* ratios);

//! Sizes that the functions below may touch past the last.
constexpr size_t sizes_slack = 64;

//! Replaces soft values by their sizes. NaN is erased, and sums of infinities stay comparable.
void take_sizes(float* values, size_t count, float most = largest_size);

//! Such values have overflowed, and their signs prove nothing even if every check holds.
bool all_infinite(const float* soft, size_t count);

//! Appends a bit for each size: 1 if it is at most \p largest.
void mark_small(const float* sizes, size_t count, float largest, bit_queue& marks);

//! The size that would be at \p rank if they were sorted. It disorders them.
float select_size(float* sizes, size_t count, size_t rank);

} // namespace gr::burstfec
