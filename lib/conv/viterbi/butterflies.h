// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "conv/viterbi/prefetcher.h"
#include "conv/viterbi/trellis.h"

#include <algorithm>

/*
 * The vector kernel of Viterbi's algorithm, with a 16-bit lane for each state.
 *
 * Metrics stay in place. A step puts the new bit where the oldest one was, so in phase p the two
 * branches into a lane come from that lane and from the one whose index differs in bit p. After a
 * round of `state_bits` phases, each index is a state again. This needs one shuffle at most for a
 * vector, whatever its width.
 *
 * The low bits of a metric are a tag: the bits of the index that the current group of phases
 * replaces, as they were before it. Taking the lesser metric thus also keeps the survivor, with no
 * decisions to extract. A row of metrics is stored after each group, for tracing back.
 */

namespace gr::burstfec::conv {

constexpr size_t fewest_vector_bits = 2;
constexpr size_t most_vector_bits = 8;

//! Phases in a group. More would store fewer rows, and leave less of a lane for the cost.
constexpr size_t tag_bits = 3;
constexpr int tag_mask = (1 << tag_bits) - 1;

//! A branch is charged half of a cost for a 1 and paid half for a 0, so a half must clear the tag.
constexpr int half_cost = 1 << tag_bits;

//! A byte shuffle picks from 128 bits: the costs of all the blocks of three outputs.
constexpr size_t table_outputs = 3;
constexpr size_t table_entries = 1 << table_outputs;

//! Entries that the kernel may touch past the last table, and past the last cost.
constexpr size_t table_slack = 64;

constexpr size_t rows_per_round(size_t state_bits) { return ceil_div(state_bits, tag_bits); }

//! Each round takes off lane 0 of a row that is so many steps old, so that it need not wait for it.
constexpr size_t level_age(size_t state_bits) { return (state_bits - 2) % tag_bits + 2; }

//! A small trellis is repeated to fill the narrowest vector.
constexpr size_t row_lanes(size_t state_bits) { return std::max<size_t>(1 << state_bits, 8); }

constexpr size_t tables_per_step(size_t n) { return ceil_div(n, table_outputs); }

//! Two outputs need half a table.
constexpr size_t entries_per_step(size_t n)
{
    return n == 2 ? table_entries / 2 : tables_per_step(n) * table_entries;
}

//! Where a block's cost is in its table. Two outputs have the order that is quickest to write.
constexpr size_t table_entry(size_t n, size_t block) { return n == 2 ? block ^ block >> 1 : block; }

//! Whether the instruction set in use has the kernel.
bool has_butterflies();

/*!
 * Runs \p steps steps, so that they end with a round; the first round is the short one.
 * The first of \p rows holds the start, and each group fills one more. \p tables is scratch.
 */
void run_butterflies(const trellis& code,
                     const int16_t* costs,
                     size_t steps,
                     int16_t* tables,
                     int16_t* rows,
                     prefetcher& ahead);

} // namespace gr::burstfec::conv
