// SPDX-License-Identifier: GPL-3.0-or-later
#include "conv/syndrome/rules.h"

/*
 * Each vote is taken for 64 steps at once, a step to a bit. The earliest step at which a gate is
 * met acts, its feedback is added to the later votes, and they are counted again. So the work goes
 * with the corrections, and the result is that of one step at a time.
 */

namespace gr::burstfec {
namespace {

uint64_t lowest_bit(uint64_t bits) { return bits & (~bits + 1); }

//! The steps after that of \p bit.
uint64_t after(uint64_t bit) { return ~bit + 1 - bit; }

template <size_t Gates, size_t Votes>
class ballot_box
{
public:
    ballot_box(const ballots& plan, const syndrome_window& window, uint64_t step)
        : d_plan(plan.gates.data()), d_gates(plan.gates.size())
    {
        const auto read = [&](const cell& each) {
            return window.cells[each.check].word(step + each.at);
        };
        for (size_t gate = 0; gate < gates(); gate++) {
            for (size_t i = 0; i < Votes; i++) {
                const vote& cast = d_plan[gate].votes[i];
                d_against[gate][i] = read(cast.first) ^ (cast.second ? read(*cast.second) : 0) ^
                                     (cast.inverted ? 0 : ~uint64_t{ 0 });
            }
        }
    }

    size_t gates() const { return Gates == ballots::most_gates ? d_gates : Gates; }

    //! The steps at which at most \p slack of a gate's votes are 0.
    uint64_t met(size_t gate, size_t slack) const
    {
        static_assert(ballots::most_slack == 2);
        uint64_t one = 0;
        uint64_t two = 0;
        uint64_t three = 0;
        for (const uint64_t against : d_against[gate]) {
            three |= two & against;
            two |= one & against;
            one |= against;
        }
        return ~(slack == 0 ? one : slack == 1 ? two : three);
    }

    //! Feeds back a flip at the step of \p bit.
    void note_flip(size_t flipping, uint64_t bit)
    {
        const auto& changes = d_plan[flipping].changes;
        for (size_t gate = 0; gate < gates(); gate++) {
            for (size_t i = 0; i < Votes; i++) {
                d_against[gate][i] ^= changes[gate][i] * bit;
            }
        }
    }

private:
    const ballots::ballot* d_plan;
    size_t d_gates;
    std::array<std::array<uint64_t, Votes>, Gates> d_against;
};

//! Takes out of the syndrome what a gate flipped at step \p first + i, for each bit i of \p steps.
void feed_back(syndrome_window& window, const ballots::ballot& gate, uint64_t first, uint64_t steps)
{
    for (const cell& each : gate.feedback) {
        window.cells[each.check].flip(first + each.at, steps);
    }
    window.stir(first + 63 + gate.block);
}

//! \tparam InTurn whether later gates may act at the same step, or else only a unanimous first one
template <size_t Gates, size_t Votes, bool InTurn>
class gate_rule : public syndrome_rule
{
public:
    explicit gate_rule(const ballots& plan) : d_plan(plan) {}

    void run(syndrome_window& window, uint64_t step, uint64_t end) override
    {
        for (; step < std::min(end, window.busy_until); step += 64) {
            run_word(window, step, low_mask(end - step));
        }
    }

private:
    void run_word(syndrome_window& window, uint64_t first, uint64_t open)
    {
        ballot_box<Gates, Votes> box(d_plan, window, first);
        const bool wants_each = window.wants_each(first);
        std::array<uint64_t, Gates> flips{};
        size_t acting = 0;
        for (uint64_t bit = 0;;) {
            const size_t last = acting;
            const uint64_t last_bit = std::exchange(bit, 0);
            for (size_t gate = 0; gate < box.gates(); gate++) {
                const uint64_t own_steps = InTurn && gate > last ? open | last_bit : open;
                const uint64_t own =
                    lowest_bit(box.met(gate, InTurn ? d_plan.gates[gate].slack : 0) & own_steps);
                const bool is_earlier = Gates == 1 || own - 1 < bit - 1;
                acting = is_earlier ? gate : acting;
                bit = is_earlier ? own : bit;
            }
            if (bit == 0) {
                break;
            }
            box.note_flip(acting, bit);
            flips[acting] |= bit;
            open &= after(bit);
            if (wants_each) {
                const auto& gate = d_plan.gates[acting];
                window.correct(gate.lane, first + trailing_zeros(bit) + gate.block);
            }
        }
        for (size_t i = 0; i < box.gates(); i++) {
            const auto& gate = d_plan.gates[i];
            if (flips[i] != 0) {
                feed_back(window, gate, first, flips[i]);
            }
            if (flips[i] != 0 && !wants_each) {
                window.correct_blocks(gate.lane, first + gate.block, flips[i]);
            }
        }
    }

    const ballots& d_plan;
};

template <size_t Votes>
class adaptive_rule : public syndrome_rule
{
public:
    adaptive_rule(const ballots& plan, size_t quiet_span) : d_plan(plan), d_quiet_span(quiet_span)
    {
    }

    void run(syndrome_window& window, uint64_t step, uint64_t end) override
    {
        for (; step < std::min(end, window.busy_until); step += 64) {
            run_word(window, step, std::min<uint64_t>(64, end - step));
        }
    }

    void clear() override { d_burst_mode = false; }

private:
    static constexpr size_t random_gate = 0;
    static constexpr size_t burst_gate = 1;

    void run_word(syndrome_window& window, uint64_t first, size_t count)
    {
        ballot_box<2, Votes> box(d_plan, window, first);
        const auto next_met = [&](size_t gate, size_t more_slack, size_t from) -> size_t {
            const uint64_t steps = box.met(gate, d_plan.gates[gate].slack + more_slack) >> from;
            return steps ? std::min(count, from + trailing_zeros(steps)) : count;
        };
        const auto flip = [&](size_t gate, size_t at) {
            const auto& own = d_plan.gates[gate];
            box.note_flip(gate, uint64_t{ 1 } << at);
            feed_back(window, own, first, uint64_t{ 1 } << at);
            window.correct(own.lane, first + at + own.block);
        };
        for (size_t at = 0; at < count; at++) {
            if (!d_burst_mode) {
                if (at = next_met(random_gate, 1, at); at == count) {
                    return;
                }
                if (next_met(random_gate, 0, at) == at) {
                    flip(random_gate, at);
                    continue;
                }
                // The vote was split.
                window.report_mode(first + at, d_burst_mode = true);
            }
            const size_t next = next_met(burst_gate, 0, at);
            at = first_quiet(window, first + at, first + next) - first;
            if (at == count) {
                return;
            }
            if (at == next) {
                flip(burst_gate, at);
                if (first_quiet(window, first + at, first + at + 1) != first + at) {
                    continue;
                }
            }
            window.report_mode(first + at, d_burst_mode = false);
        }
    }

    //! The first step from \p step on whose quiet span is zero, or else \p end.
    uint64_t first_quiet(const syndrome_window& window, uint64_t step, uint64_t end) const
    {
        for (size_t left = d_quiet_span; step < end && left > 0;) {
            const size_t count = std::min<size_t>(left, 64);
            left -= count;
            uint64_t ones = 0;
            for (const bit_ring& check : window.cells) {
                ones |= check.word(step + left) & low_mask(count);
            }
            if (ones != 0) {
                step += left + bit_length(ones);
                left = d_quiet_span;
            }
        }
        return std::min(step, end);
    }

    const ballots& d_plan;
    const size_t d_quiet_span;
    bool d_burst_mode = false;
};

template <size_t Votes, bool InTurn>
std::unique_ptr<syndrome_rule> make_gate_rule(const ballots& plan)
{
    // The votes of a single gate stay in registers.
    if (plan.gates.size() == 1) {
        return std::make_unique<gate_rule<1, Votes, InTurn>>(plan);
    }
    return std::make_unique<gate_rule<ballots::most_gates, Votes, InTurn>>(plan);
}

template <size_t Votes = 1>
std::unique_ptr<syndrome_rule> make_sized(const syndrome_design& design, const ballots& plan)
{
    if constexpr (Votes < ballots::most_votes) {
        if (plan.votes > Votes) {
            return make_sized<Votes + 1>(design, plan);
        }
    }
    if (design.rule == rule_kind::adaptive) {
        return std::make_unique<adaptive_rule<Votes>>(plan, design.quiet_span);
    }
    return design.rule == rule_kind::majority ? make_gate_rule<Votes, true>(plan)
                                              : make_gate_rule<Votes, false>(plan);
}

} // namespace

std::unique_ptr<syndrome_rule> make_voting_rule(const syndrome_tables& tables)
{
    return make_sized(tables.design, *tables.voting);
}

} // namespace gr::burstfec
