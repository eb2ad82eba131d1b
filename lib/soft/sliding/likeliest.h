// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "soft/sliding/window.h"

namespace gr::burstfec::sliding {

//! Blocks from the first to past the last; none if the first is not the less.
using block_range = std::pair<size_t, size_t>;

/*!
 * Finds the errors that the weights make likeliest. Returns the blocks, of those to be decided,
 * whose information is little better than a guess.
 */
block_range find_likeliest(window& heard, flips& answer);

} // namespace gr::burstfec::sliding
