// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "iterative/planes.h"

#include <array>

/*
 * Forward-backward over 32 values of the received phase, carrier and data together (Peleg, Shamai
 * and Galán, 2000). A pair of bits turns it by quarters, and the carrier's wander by a few cells.
 */

namespace gr::burstfec::iterative {

constexpr size_t phase_cells = 4 * row_size;

//! The carrier is taken to move only between groups of so many symbols, which costs next to
//! nothing and leaves the cells of a row independent within a group.
constexpr size_t group_symbols = 4;

//! Planes of symbols are filled with zeros to a multiple of this, and for one row more.
constexpr size_t batch_symbols = 32;

constexpr size_t padded_symbols(size_t count) { return round_up(count, batch_symbols) + row_size; }

//! Symbols, and for each its weight: twice the gain over the noise power.
struct weighted_symbols {
    const float* re;
    const float* im;
    const float* weight;
    size_t count;
};

//! What a pass saw of the carrier's moves between groups, in cells. Each is a sum over groups.
struct carrier_moves {
    double groups = 0;
    double mean = 0;
    double squared_mean = 0;
    double variance = 0;
};

struct phase_pass {
    weighted_symbols symbols;
    std::array<float, 3> move_chance; //!< of no move, of one cell either way, and of two

    //! Two LLRs for each symbol, padding included: the turn to the next. Replaced by extrinsics.
    float* bits;

    //! If not null, they get the mean of each unit symbol as received, and `moves` is filled in.
    float* mean_re = nullptr;
    float* mean_im = nullptr;
    bool mean_includes_own = false; //!< else only the other symbols and the priors speak
    carrier_moves moves = {};
};

//! Floats of work space for each symbol, padding included.
constexpr size_t phase_work = 12;

void run_phase_trellis(phase_pass& pass, float* work);

//! Two LLRs for each symbol, padding included, from that symbol and the next alone.
void detect_differentially(const weighted_symbols& symbols, float* bits);

} // namespace gr::burstfec::iterative
