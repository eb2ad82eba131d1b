// SPDX-License-Identifier: GPL-3.0-or-later
#include "conv/syndrome/trap_matcher.h"

namespace gr::burstfec {
namespace {

constexpr size_t longest_tabulated_window = 14;

size_t window_blocks(const syndrome_design& design) { return design.delay / design.stride + 1; }

//! The window that an error in each position of it would give.
std::vector<uint64_t> position_columns(const syndrome_design& design)
{
    std::vector<uint64_t> columns;
    for (size_t block = 0; block < window_blocks(design); block++) {
        for (size_t lane = 0; lane < design.n; lane++) {
            columns.push_back(design.column(lane) << block & low_mask(window_blocks(design)));
        }
    }
    return columns;
}

} // namespace

bool extend_basis(std::vector<uint64_t>& basis, uint64_t column)
{
    for (const uint64_t known : basis) {
        column = std::min(column, column ^ known);
    }
    if (column) {
        basis.push_back(column);
    }
    return column != 0;
}

trap_matcher::trap_matcher(const syndrome_design& design) : d_columns(position_columns(design))
{
    for (size_t start = 0; start < (design.trap_aligned ? 1 : design.n); start++) {
        span& bursts = d_spans.emplace_back();
        for (size_t at = start; at < std::min(start + design.trap_burst, d_columns.size()); at++) {
            basis_vector next{ 0, d_columns[at], at < design.n ? uint64_t{ 1 } << at : 0 };
            bursts.support |= next.syndrome;
            for (const basis_vector& known : bursts.basis) {
                if (next.syndrome & known.pivot) {
                    next.syndrome ^= known.syndrome;
                    next.lanes ^= known.lanes;
                }
            }
            next.pivot = next.syndrome & (~next.syndrome + 1);
            if (next.pivot) {
                bursts.basis.push_back(next);
            }
        }
    }
    if (window_blocks(design) <= longest_tabulated_window && design.n <= 16) {
        d_table.resize(size_t{ 1 } << window_blocks(design));
        for (size_t window = 0; window < d_table.size(); window++) {
            const auto [lanes, rest] = search(window);
            d_table[window] = { static_cast<uint16_t>(lanes), static_cast<uint16_t>(rest) };
        }
    }
}

trap_matcher::outcome<uint64_t> trap_matcher::search(uint64_t window) const
{
    const uint64_t lanes = find_lanes(window);
    for (uint64_t left = lanes; left; left &= left - 1) {
        window ^= d_columns[trailing_zeros(left)];
    }
    return { lanes, window };
}

uint64_t trap_matcher::find_lanes(uint64_t window) const
{
    for (const span& bursts : d_spans) {
        if (window == 0 || (window & ~bursts.support)) {
            continue;
        }
        uint64_t rest = window;
        uint64_t lanes = 0;
        for (const basis_vector& known : bursts.basis) {
            const uint64_t taken = rest & known.pivot ? ~uint64_t{ 0 } : 0;
            rest ^= known.syndrome & taken;
            lanes ^= known.lanes & taken;
        }
        if (rest == 0) {
            return lanes;
        }
    }
    return 0;
}

bool trap_matcher::dies_out(uint64_t window) const
{
    // Brent's cycle finding: compare with the state at the last power of two.
    uint64_t mark = 0;
    for (uint64_t step = 1; window != 0; step++) {
        if (window == mark) {
            return false;
        }
        mark = count_ones(step) == 1 ? window : mark;
        window = match(window).rest >> 1;
    }
    return true;
}

// A cycle must flip something, so it passes through the window of an allowed burst.
std::optional<bool> trap_matcher::comes_to_rest() const
{
    constexpr size_t most_basis_vectors = 12;
    for (const span& bursts : d_spans) {
        if (bursts.basis.size() > most_basis_vectors) {
            return std::nullopt;
        }
        uint64_t window = 0;
        for (uint64_t gray = 1; gray >> bursts.basis.size() == 0; gray++) {
            window ^= bursts.basis[trailing_zeros(gray)].syndrome;
            if (!dies_out(window)) {
                return false;
            }
        }
    }
    return true;
}

bool traps_bursts(const syndrome_design& design, size_t burst)
{
    const std::vector<uint64_t> columns = position_columns(design);
    std::vector<uint64_t> basis;
    for (size_t first = 0; first < design.n; first++) {
        for (size_t second = first; second < columns.size(); second++) {
            // From the end, so that the oldest block is tested against all the others.
            basis.clear();
            for (size_t at = std::min(second + burst, columns.size()); at-- > first;) {
                if (at < second) {
                    at = std::min(at, first + burst - 1);
                }
                if (!extend_basis(basis, columns[at]) && at < design.n) {
                    return false;
                }
            }
        }
    }
    return true;
}

} // namespace gr::burstfec
