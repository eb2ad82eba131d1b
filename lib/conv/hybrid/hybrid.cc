// SPDX-License-Identifier: GPL-3.0-or-later
#include "conv/hybrid/hybrid.h"

#include "conv/viterbi/soft_values.h"

#include <algorithm>
#include <cmath>
#include <functional>

namespace gr::burstfec::conv {
namespace {

//! With more ones than this in 64 bits of syndrome, Viterbi alone is as quick. The more errors
//! the table repairs, the later that comes.
size_t dense_ones(const hybrid_settings& settings)
{
    return settings.errors == 0 ? 2 : settings.errors == 1 ? 8 : 17;
}

//! Where they crowd, errors leave about four ones each. A window has so many for a one in 64 bits.
constexpr size_t errors_per_one = window_steps / 64 / 4;

/*!
 * Errors are faint if their sizes add up to less than this share of the peak, or about one usual
 * value. Wrong values seldom reach that, and the right ones that a false repair flips seldom fail
 * to.
 */
constexpr float faint_share = 0.45F;

//! About as many cache lines as a CPU can wait for at once.
constexpr size_t lines_per_pause = 10;

void clear_from(path& bits, size_t position)
{
    bits.words()[position / 64] &= low_mask(position % 64);
    std::fill_n(bits.words() + position / 64 + 1, 2, 0);
}

} // namespace

hybrid_solver::hybrid_solver(std::shared_ptr<const trellis> code,
                             std::shared_ptr<const repair_table> table,
                             size_t most_steps,
                             bool gives_way)
    : window_solver(std::move(code), most_steps),
      d_table(std::move(table)),
      d_gives_way(gives_way),
      d_ahead(plain().ahead()),
      d_hard{ path(most_steps), path(most_steps) },
      d_weak{ path(most_steps), path(most_steps) },
      d_syndrome(most_steps)
{
    d_stretches.reserve(most_steps / d_table->settings.margin + 1);
}

size_t hybrid_solver::solve(const window& given, path& data)
{
    const repair_table& table = *d_table;
    if (given.steps < 2 * max_length || d_was_dense) {
        return solve_whole(given, data);
    }
    const bool has_erasures = read_rails(given, data);
    d_ahead.fetch(lines_per_pause);
    const size_t length = given.steps + (given.end ? table.memory : 0);
    find_syndrome(length);
    d_ahead.fetch(lines_per_pause);
    const bool dense = is_dense(given.steps);
    if (dense && d_gives_way) {
        return solve_whole(given, data);
    }
    filter(d_hard, table.decoding, ceil_div(given.steps, 64), data);
    d_ahead.fetch(lines_per_pause);
    plan(given, length, data);
    d_ahead.fetch(lines_per_pause);
    if (d_stretches.empty() && !d_repair_straddles && !has_erasures) {
        return d_repaired;
    }
    viterbi& full = plain();
    full.load(given.soft, given.steps, !dense && !has_erasures);
    for (const auto [first, end] : d_stretches) {
        d_ahead.fetch(lines_per_pause);
        const pinned to = end == given.steps ? given.end : full.state_at(data, end);
        full.decode_burst(first, end, full.state_at(data, first), to, data);
    }
    d_ahead.fetch(lines_per_pause);
    return has_erasures ? full.count_errors(data, 0, given.kept)
                        : count_differences(d_hard, table.encoding, data, given.kept);
}

size_t hybrid_solver::solve_whole(const window& given, path& data)
{
    const size_t errors = window_solver::solve(given, data);
    d_was_dense = d_gives_way && errors > errors_per_one * dense_ones(d_table->settings);
    return errors;
}

// The known states at the two ends stand in for the steps beyond them, as errorless code bits.
bool hybrid_solver::read_rails(const window& given, const path& data)
{
    const repair_table& table = *d_table;
    const auto [peak, has_erasures] = slice_rails(given.soft, given.steps, d_hard, d_weak, d_ahead);
    d_faint_sum = faint_share * peak;
    for (size_t rail = 0; rail < 2; rail++) {
        uint64_t* words = d_hard[rail].words();
        if (table.inverted[rail]) {
            std::transform(words, words + ceil_div(given.steps, 64), words, std::bit_not<>());
        }
        clear_from(d_hard[rail], given.steps);
        clear_from(d_weak[rail], given.steps);
        d_hard[rail].start_from(multiply(data.before(0, 64), table.encoding[rail]), 64);
        d_hard[rail].flip(given.steps,
                          multiply(given.end.value_or(0), table.encoding[rail]) >> table.memory);
    }
    return has_erasures;
}

void hybrid_solver::find_syndrome(size_t length)
{
    const size_t words = ceil_div(length, 64);
    filter(d_hard, d_table->checking, words, d_syndrome);
    mark_crowds(d_weak, d_table->settings.crowd, words, d_syndrome);
    clear_from(d_syndrome, length);
}

// Half of the syndrome is enough, since a wrong guess costs only time.
bool hybrid_solver::is_dense(size_t steps) const
{
    size_t ones = 0;
    size_t words = 0;
    for (size_t word = 0; 64 * word < steps; word += 2, words++) {
        ones += count_ones(d_syndrome.words()[word]);
    }
    return ones > dense_ones(d_table->settings) * words;
}

//! \p length if there is none.
inline size_t hybrid_solver::next_one(size_t from, size_t length) const
{
    const uint64_t* words = d_syndrome.words();
    uint64_t bits = words[from / 64] & ~low_mask(from % 64);
    for (size_t word = from / 64; 64 * word < length; bits = words[++word]) {
        if (bits != 0) {
            return 64 * word + trailing_zeros(bits);
        }
    }
    return length;
}

inline size_t hybrid_solver::cluster_end(size_t first) const
{
    const size_t gap = d_table->settings.gap;
    for (size_t one = first;;) {
        const uint64_t bits = d_syndrome.around(one);
        // K=7, the usual code, gets shifts by constants.
        if (const uint64_t past = ~(gap == 8 ? smeared(bits, 8) : smeared(bits, gap))) {
            return one + trailing_zeros(past) - gap + 1;
        }
        one += bit_length(bits) - 1;
    }
}

inline bool hybrid_solver::repair(size_t first, size_t end, const window& given, path& data)
{
    // Near an open end, too little of the syndrome is known to tell light damage from heavy.
    const bool cut_short = !given.end && end + d_table->settings.margin > given.steps;
    if (cut_short || end - first > repair_table::longest_cluster) {
        return false;
    }
    const auto* found = d_table->find(d_syndrome.around(first) & low_mask(end - first));
    if (!found || found->lead > first || first - found->lead + found->span > given.steps) {
        return false;
    }
    const size_t start = first - found->lead;
    if (found->errors > d_table->settings.errors) {
        float sum = 0;
        for (size_t i = 0; i < found->errors; i++) {
            sum += std::fabs(given.soft[2 * start + found->values[i]]);
        }
        if (!(sum < d_faint_sum)) {
            return false;
        }
    }
    data.flip(start, found->fix);
    d_table_hits++;
    if (start < given.kept) {
        d_repaired += found->errors;
        d_repair_straddles |= start + found->span > given.kept;
    }
    return true;
}

void hybrid_solver::plan(const window& given, size_t length, path& data)
{
    const size_t margin = d_table->settings.margin;
    d_stretches.clear();
    d_table_hits = 0;
    d_repaired = 0;
    d_repair_straddles = false;
    size_t needed = given.kept; // steps that must come out right
    size_t end = 0;
    for (size_t first = 0; (first = next_one(end, length)) < std::min(length, needed + margin);) {
        d_ahead.fetch(2);
        end = cluster_end(first);
        if (repair(first, end, given, data)) {
            continue;
        }
        const stretch around{ minus_or_zero(first, margin), std::min(given.steps, end + margin) };
        if (!d_stretches.empty() && around.first <= d_stretches.back().end) {
            d_stretches.back().end = around.end;
        } else {
            d_stretches.push_back(around);
        }
        needed = std::max(needed, around.end + 1);
    }
}

} // namespace gr::burstfec::conv
