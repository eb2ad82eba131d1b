// SPDX-License-Identifier: GPL-3.0-or-later
#include "soft/sliding/likeliest.h"

#include "soft/sliding/erasures.h"

#include <tuple>

namespace gr::burstfec::sliding {
namespace {

//! Terms that may be merged for each value, in solving for erasures. It bounds the time.
constexpr uint64_t work_per_value = 256;

//! Writes a 1 for each belief whose size is below \p limit.
void mark_below(const weight* __restrict beliefs,
                size_t count,
                weight limit,
                uint8_t* __restrict marks)
{
    const auto lowest = static_cast<weight>(-limit);
    for (size_t i = 0; i < count; i++) {
        marks[i] = (beliefs[i] < limit) & (beliefs[i] > lowest);
    }
}

struct unknown {
    size_t lane, block;
    int certainty; //!< 0 for an erasure that no check has filled
};

//! The bits of which neither their own values nor the checks say much, the least certain last.
std::vector<unknown> doubtful_bits(const window& heard)
{
    // The less noise, the fewer values are small, and the more of them it can afford to doubt.
    const auto doubtful =
        static_cast<weight>(std::clamp(usual_weight * usual_weight / 96 / heard.unit,
                                       2 * usual_weight / burst_discount,
                                       usual_weight / 2));
    const size_t length = heard.input.length;
    std::vector<unknown> unknowns;
    std::vector<uint8_t> marks(length + slack);
    for (size_t lane = 0; lane < heard.design.lanes(); lane++) {
        const weight* totals = heard.beliefs.totals[lane];
        mark_below(totals, length, doubtful, marks.data());
        for_each_one(marks.data(), 0, length, [&](size_t block) {
            if (const weight own = heard.beliefs.weights[lane][block]; own < doubtful) {
                unknowns.push_back({ lane, block, std::abs(totals[block]) + own });
            }
        });
    }
    std::sort(unknowns.begin(), unknowns.end(), [](const unknown& a, const unknown& b) {
        return std::tie(b.certainty, a.block, a.lane) < std::tie(a.certainty, b.block, b.lane);
    });
    return unknowns;
}

//! What the checks ask of the \p unknowns, if the rest of the answer is right.
equations
equations_of(const window& heard, const flips& answer, const std::vector<unknown>& unknowns)
{
    const code& design = heard.design;
    const size_t checks = design.checks.size(), length = heard.input.length;
    std::vector<std::pair<size_t, uint32_t>> terms; // the number of a check, and of an unknown
    for (uint32_t number = 0; number < unknowns.size(); number++) {
        for (size_t i = 0; i < checks; i++) {
            for (const tap& bit : design.checks[i].taps) {
                if (const size_t block = unknowns[number].block + bit.back;
                    bit.lane == unknowns[number].lane && block >= design.tail && block < length) {
                    terms.emplace_back(block * checks + i, number);
                }
            }
        }
    }
    std::sort(terms.begin(), terms.end());
    equations system;
    const uint64_t most_work = work_per_value * design.lanes() * length;
    for (auto term = terms.begin(); term != terms.end() && system.work() < most_work;) {
        const size_t block = term->first / checks, i = term->first % checks;
        equations::row row{ {}, heard.syndrome[i][block] == 1 };
        for (const tap& bit : design.checks[i].taps) {
            row.sum ^= answer[bit.lane][block - bit.back];
        }
        for (; term != terms.end() && term->first == block * checks + i; ++term) {
            row.unknowns.push_back(term->second);
        }
        system.add(std::move(row));
    }
    return system;
}

/*
 * Belief propagation fills an erasure only from a check that has no other, and can stall on faint
 * values in the same way. So the checks are solved for those, the least certain first.
 */
void solve_for_doubtful_bits(window& heard, flips& answer)
{
    const std::vector<unknown> unknowns = doubtful_bits(heard);
    const equations system = equations_of(heard, answer, unknowns);
    const size_t arrived = std::count_if(
        unknowns.begin(), unknowns.end(), [](const unknown& each) { return each.certainty > 0; });
    const std::vector<uint8_t> values = system.solve(unknowns.size());
    const std::vector<bool> open = system.unsettled(arrived, unknowns.size());
    for (size_t i = 0; i < unknowns.size(); i++) {
        const auto [lane, block, certainty] = unknowns[i];
        answer[lane][block] ^= values[i];
        if (certainty == 0 && !open[i]) {
            heard.beliefs.totals[lane][block] = certain;
        }
    }
}

block_range find_doubt(const window& heard)
{
    block_range doubt{ heard.input.end, heard.input.first };
    const size_t count = heard.input.end - heard.input.first;
    std::vector<uint8_t> marks(count + slack);
    for (const size_t lane : heard.design.information) {
        mark_below(heard.beliefs.totals[lane] + heard.input.first, count, heard.unit, marks.data());
        for_each_one(marks.data(), 0, count, [&](size_t at) {
            const size_t block = heard.input.first + at;
            doubt = { std::min(doubt.first, block), std::max(doubt.second, block + 1) };
        });
    }
    return doubt;
}

} // namespace

block_range find_likeliest(window& heard, flips& answer)
{
    answer.resize(heard.design.lanes(), heard.input.length);
    const size_t length = heard.input.length;
    const bool has_settled = heard.beliefs.propagate(
        heard.design, heard.input.first, std::min(length, heard.input.end + heard.design.tail));
    for (size_t lane = 0; lane < heard.design.lanes(); lane++) {
        const weight* totals = heard.beliefs.totals[lane];
        uint8_t* __restrict wrong = answer[lane];
        for (size_t i = 0; i < length; i++) {
            wrong[i] = totals[i] < 0;
        }
    }
    if (heard.has_erasures || !has_settled) {
        solve_for_doubtful_bits(heard, answer);
    }
    heard.derive_parity(answer);
    return find_doubt(heard);
}

} // namespace gr::burstfec::sliding
