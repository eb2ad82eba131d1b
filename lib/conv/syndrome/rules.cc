// SPDX-License-Identifier: GPL-3.0-or-later
#include "conv/syndrome/rules.h"

namespace gr::burstfec {

// A window reaches `delay` ahead of a slice, and what a correction feeds back as far again.
syndrome_window::syndrome_window(const syndrome_tables& tables, stage_log& log)
    : cells(tables.design.taps.size(), bit_ring(tables.slice_blocks + 2 * tables.design.delay)),
      fixes((tables.slice_blocks + tables.design.delay + 1) * tables.design.k()),
      d_rank(tables.design.n, -1),
      d_k(tables.design.k()),
      d_delay(tables.design.delay),
      d_first_block(tables.design.latency()),
      d_first_data(d_first_block + tables.design.lead_in),
      d_log(log)
{
    int rank = 0;
    for (const size_t lane : tables.design.information_lanes()) {
        d_rank[lane] = rank++;
    }
}

void syndrome_window::correct(size_t lane, uint64_t block)
{
    if (block < d_first_block) {
        return;
    }
    uint64_t at = position(block);
    if (block >= d_first_data && d_rank[lane] >= 0) {
        at += d_rank[lane];
        fixes.flip_one(at);
    }
    if (d_lists) {
        d_log.corrected(at, 1);
    } else {
        d_unreported++;
    }
}

void syndrome_window::correct_blocks(size_t lane, uint64_t first, uint64_t blocks)
{
    d_unreported += count_ones(blocks);
    if (d_rank[lane] < 0) {
        return;
    }
    if (d_k == 1) {
        return fixes.flip(position(first), blocks);
    }
    for (const uint64_t start = position(first) + d_rank[lane]; blocks; blocks &= blocks - 1) {
        fixes.flip_one(start + trailing_zeros(blocks) * d_k);
    }
}

void syndrome_window::report_mode(uint64_t step, bool burst_mode)
{
    d_log.burst_mode(position(step), burst_mode);
}

void syndrome_window::close_slice(uint64_t step)
{
    if (d_unreported > 0) {
        d_log.corrected(position(step), std::exchange(d_unreported, 0));
    }
}

void syndrome_window::clear()
{
    for (bit_ring& check : cells) {
        check.clear();
    }
    fixes.clear();
    busy_until = 0;
}

} // namespace gr::burstfec
