// SPDX-License-Identifier: GPL-3.0-or-later
#include "conv/viterbi/viterbi.h"

#include "conv/viterbi/soft_values.h"
#include "soft/sizes.h"

#include <algorithm>

namespace gr::burstfec::conv {

static_assert(quantiser_slack >= table_slack);

viterbi::viterbi(std::shared_ptr<const trellis> code, size_t most_steps)
    : d_code(std::move(code)),
      d_most_steps(most_steps),
      d_costs(aligned_array<int16_t>(most_steps * d_code->n + quantiser_slack))
{
}

void viterbi::load(const float* soft, size_t steps, bool mostly_clean)
{
    d_soft = soft;
    d_costed = 0;
    d_ceiling = find_ceiling(soft, steps * d_code->n, mostly_clean ? 8 : 16, d_code->headroom);
}

void viterbi::decode(size_t first, size_t end, pinned from, pinned to, path& data)
{
    set_costs(first, end);
    find_path(first, end, from, to, data);
}

// Only high rates need the whole look-ahead, and puncturing shows as erased or faint values.
void viterbi::decode_ahead(size_t kept, size_t end, pinned from, path& data)
{
    const size_t halfway = (kept + end) / 2;
    set_costs(0, halfway);
    const int16_t* costs = d_costs.get() + kept * d_code->n;
    const size_t count = (halfway - kept) * d_code->n;
    uint16_t erased = 0;
    uint16_t faint = 0;
    for (size_t i = 0; i < count; i++) {
        erased += costs[i] == 0;
        faint += costs[i] == 1 || costs[i] == -1;
    }
    // Fewer than this leave a rate of 4/7 at most.
    constexpr size_t values_per_faint = 8;
    if (d_code->n >= 2 * d_code->k && erased == 0 && faint * values_per_faint < count) {
        find_path(0, halfway, from, std::nullopt, data);
        return;
    }
    const size_t done = halfway * d_code->n;
    quantise(*d_code, d_soft + done, end * d_code->n - done, d_ceiling, d_costs.get() + done);
    find_path(0, end, from, std::nullopt, data);
}

void viterbi::decode_burst(size_t first, size_t end, pinned from, pinned to, path& data)
{
    set_costs(first, end);
    favour_the_middle(d_costs.get(), (end - first) * d_code->n);
    find_path(first, end, from, to, data);
}

void viterbi::set_costs(size_t first, size_t end)
{
    const trellis& code = *d_code;
    quantise(code, d_soft + first * code.n, (end - first) * code.n, d_ceiling, d_costs.get());
    d_costed = first == 0 ? end : 0;
}

size_t viterbi::count_errors(const path& data, size_t first, size_t end)
{
    if (d_costed < end) {
        set_costs(0, end);
    }
    return count_opposed(*d_code, d_costs.get(), data, first, end);
}

void viterbi::find_path(size_t first, size_t end, pinned from, pinned to, path& data)
{
    path_search& search = run(end - first, from);
    search.trace_back(to ? *to : search.best_state(), first, data);
}

void viterbi::decode_with_tail(size_t end, size_t zero_steps, pinned from, path& data)
{
    const trellis& code = *d_code;
    set_costs(0, end);
    path_search& search = run(end, from);
    set_costs(end, end + zero_steps);
    std::pair<int64_t, size_t> best{ INT64_MAX, 0 };
    for (size_t state = 0; state < code.states(); state++) {
        int64_t cost = search.cost(state);
        for (size_t step = 0; step < zero_steps; step++) {
            for (size_t output = 0; output < code.n; output++) {
                const bool sends_one = code.blocks[state >> step * code.k] >> output & 1;
                cost += sends_one ? d_costs[step * code.n + output] : 0;
            }
        }
        best = std::min(best, { cost, state });
    }
    search.trace_back(best.second, 0, data);
    data.write(end * code.k, 0, zero_steps * code.k);
}

path_search& viterbi::run(size_t steps, pinned from)
{
    const bool is_narrow = d_code->branch_picks && has_butterflies();
    if (is_narrow && !d_narrow) {
        d_narrow.emplace(*d_code, d_most_steps, d_ahead);
    } else if (!is_narrow && !d_plain) {
        d_plain.emplace(*d_code, d_most_steps);
    }
    path_search& search = is_narrow ? static_cast<path_search&>(*d_narrow) : *d_plain;
    search.run(d_costs.get(), steps, from);
    return search;
}

} // namespace gr::burstfec::conv
