// SPDX-License-Identifier: GPL-3.0-or-later
#include "framing/dibit_mapping.h"

#include <algorithm>
#include <cmath>

namespace gr::burstfec::framing {
namespace {

using dibit_costs = std::array<float, 4>;

unsigned add_step(unsigned state, unsigned dibit) { return (state + (dibit ^ dibit >> 1)) % 4; }

dibit_costs only_state(unsigned state)
{
    dibit_costs costs{ INFINITY, INFINITY, INFINITY, INFINITY };
    costs[state] = 0;
    return costs;
}

//! What it costs to take a soft value for a 0. NaN costs nothing, and no sum overflows.
float cost_of_zero(float value) { return value > 0 ? std::min(value, 1e30F) : 0; }

} // namespace

uint64_t dibit_mapping::apply(uint64_t bits, size_t count, unsigned state) const
{
    uint64_t received = 0;
    for (; count > 0; count -= 2) {
        const auto& row = sent[state];
        const unsigned dibit =
            std::find(row.begin(), row.end() - 1, bits >> (count - 2) & 3) - row.begin();
        received = received << 2 | dibit;
        state = sums_steps ? add_step(state, dibit) : dibit;
    }
    return received;
}

void dibit_mapping::undo(const float* soft, size_t count, unsigned state, float* out) const
{
    dibit_costs before = only_state(state);
    for (size_t at = 0; at + 1 < count; at += 2) {
        dibit_costs now;
        for (unsigned dibit = 0; dibit < 4; dibit++) {
            now[dibit] = cost_of_zero(dibit & 2 ? -soft[at] : soft[at]) +
                         cost_of_zero(dibit & 1 ? -soft[at + 1] : soft[at + 1]);
        }
        dibit_costs best{ INFINITY, INFINITY, INFINITY, INFINITY };
        for (unsigned from = 0; from < 4; from++) {
            for (unsigned dibit = 0; dibit < 4; dibit++) {
                float& cost = best[sent[from][dibit] & 3];
                cost = std::min(cost, before[from] + now[dibit]);
            }
        }
        state = add_step(state, 2 * (soft[at] > 0) + (soft[at + 1] > 0));
        before = sums_steps ? only_state(state) : now;
        out[at] = std::min(best[0], best[1]) - std::min(best[2], best[3]);
        out[at + 1] = std::min(best[0], best[2]) - std::min(best[1], best[3]);
    }
    std::fill(out + count / 2 * 2, out + count, 0.0F);
}

} // namespace gr::burstfec::framing
