// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "conv/viterbi/path.h"
#include "conv/viterbi/trellis.h"
#include "core/bit_queue.h"

namespace gr::burstfec::conv {

//! Costs that may be touched past the last.
constexpr size_t quantiser_slack = 64;

/*!
 * Writes the cost of sending a 1 for each value. Only an erasure costs nothing. Where all values
 * are faint for long, they are amplified, so that rounding does not make hard bits of them.
 */
void quantise(const trellis& code, const float* soft, size_t count, float ceiling, int16_t* costs);

/*!
 * Lowers the costs of hard bits by up to a quarter towards the middle. They often leave two paths
 * equally likely, and around a burst the right one has its errors close together.
 */
void favour_the_middle(int16_t* costs, size_t count);

//! How many costs of steps \p first to \p end oppose the code word of \p data.
size_t count_opposed(
    const trellis& code, const int16_t* costs, const path& data, size_t first, size_t end);

//! Turns the first \p count bits of \p data into packed bytes, in place, and appends them.
void append_path(path& data, size_t count, bit_queue& out);

} // namespace gr::burstfec::conv
