// SPDX-License-Identifier: GPL-3.0-or-later
#include "conv/viterbi/plain_search.h"

#include <algorithm>

namespace gr::burstfec::conv {
namespace {

//! Times the limit of a value, more than any path can gain on another before all states are joined.
size_t values_to_join(const trellis& code) { return code.n * (code.state_bits / code.k + 1); }

} // namespace

int32_t plain_search::value_limit(const trellis& code)
{
    // A metric stays within six such gains of zero.
    return std::min<int64_t>(INT16_MAX,
                             (INT32_MAX >> code.state_bits) / (8 * values_to_join(code)));
}

plain_search::plain_search(const trellis& code, size_t most_steps)
    : d_code(code),
      d_group_steps(code.state_bits / code.k),
      d_metrics(aligned_array<int32_t>((ceil_div(most_steps, d_group_steps) + 2) * code.states()))
{
}

void plain_search::run(const int16_t* costs, size_t steps, pinned from)
{
    const auto barrier =
        static_cast<int32_t>(d_code.value_limit * values_to_join(d_code) << d_code.state_bits);
    int32_t* row = d_metrics.get();
    std::fill_n(row, d_code.states(), from ? barrier : 0);
    row[from.value_or(0)] = 0;
    // The first group is the short one.
    for (size_t left = steps; left > 0; row += d_code.states()) {
        const size_t count = (left - 1) % d_group_steps + 1;
        run_group(costs, count, row);
        costs += count * d_code.n;
        left -= count;
    }
    d_last_row = row;
    d_steps = steps;
}

//! Fills the row after \p row.
void plain_search::run_group(const int16_t* costs, size_t steps, int32_t* row) const
{
    const size_t states = d_code.states();
    const size_t fan = size_t{ 1 } << d_code.k;
    const auto unit = static_cast<int32_t>(states);
    // The next two rows take turns, so that the last step lands in the first of them.
    int32_t* from = row + (1 + steps % 2) * states;
    int32_t* to = row + (2 - steps % 2) * states;
    for (size_t state = 0; state < states; state++) {
        from[state] = (row[state] & -unit) - (row[0] & -unit) + static_cast<int>(state);
    }
    std::array<int32_t, 1 << max_outputs> block_costs;
    block_costs[0] = 0;
    for (size_t step = 0; step < steps; step++, costs += d_code.n) {
        for (size_t output = 0, known = 1; output < d_code.n; output++, known *= 2) {
            for (size_t block = 0; block < known; block++) {
                block_costs[known + block] = block_costs[block] + costs[output] * unit;
            }
        }
        const uint8_t* blocks = d_code.blocks.data();
        for (size_t state = 0; state < states; state++, blocks += fan) {
            const int32_t* origins = from + (state * fan & (states - 1));
            int32_t best = INT32_MAX;
            for (size_t way = 0; way < fan; way += 2) {
                best = std::min({ best,
                                  origins[way] + block_costs[blocks[way]],
                                  origins[way + 1] + block_costs[blocks[way + 1]] });
            }
            to[state] = best;
        }
        std::swap(from, to);
    }
}

size_t plain_search::best_state() const
{
    size_t best = 0;
    for (size_t state = 1; state < d_code.states(); state++) {
        best = cost(state) < cost(best) ? state : best;
    }
    return best;
}

void plain_search::trace_back(size_t state, size_t first, path& data)
{
    const int32_t* row = d_last_row;
    const size_t states = d_code.states();
    const size_t group_bits = d_group_steps * d_code.k;
    const size_t older_bits = d_code.state_bits - group_bits;
    for (size_t left = d_steps * d_code.k; left > 0;) {
        uint64_t bits = 0;
        size_t count = 0;
        for (; count < left && count + group_bits <= 64; count += group_bits, row -= states) {
            bits = bits << group_bits | state >> older_bits;
            state = row[state] & (states - 1);
        }
        const size_t wanted = std::min(count, left);
        left -= wanted;
        data.write(first * d_code.k + left, bits >> (count - wanted), wanted);
    }
}

} // namespace gr::burstfec::conv
