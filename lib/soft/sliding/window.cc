// SPDX-License-Identifier: GPL-3.0-or-later
#include "soft/sliding/window.h"

#include "core/stage.h"
#include "soft/sizes.h"
#include "soft/sliding/erasures.h"

#include <cmath>
#include <cstring>
#include <deque>

namespace gr::burstfec::sliding {
namespace {

//! The weight of a known bit. The usual value weighs 1.
constexpr float certain = 1e4F;

//! Terms that may be merged for each value, in solving for erasures. It bounds the time.
constexpr uint64_t work_per_value = 256;

void add_bits(const uint8_t* __restrict from, size_t count, uint8_t* __restrict to)
{
    for (size_t i = 0; i < count; i++) {
        to[i] ^= from[i];
    }
}

//! Calls \p take with the place of each 1 from \p first to \p end.
template <class Take>
void for_each_one(const uint8_t* bits, size_t first, size_t end, const Take& take)
{
    while (const void* found = first < end ? std::memchr(bits + first, 1, end - first) : nullptr) {
        first = static_cast<const uint8_t*>(found) - bits;
        take(first++);
    }
}

} // namespace

void window_decoder::decode(const window_input& input)
{
    d_input = input;
    load();
    take_hard_answer();
    find_soft_answer();
    if (!mark_differences() && d_doubt.first >= d_doubt.second) {
        return;
    }
    derive_parity(d_rival);
    if (!only_fills() && is_within_guarantee()) {
        std::swap(d_answer, d_rival);
        d_doubt = {};
        return;
    }
    // A burst with an error nearby defeats both answers, but they show where it lies.
    if (const std::vector<stretch> bursts = keep_the_likelier(); !bursts.empty()) {
        std::for_each(bursts.begin(), bursts.end(), [&](stretch each) { distrust(each); });
        std::swap(d_answer, d_rival);
        find_soft_answer();
        mark_differences();
        keep_the_likelier();
    }
}

void window_decoder::load()
{
    const size_t n = d_code.lanes(), length = d_input.length;
    const size_t before = n * d_input.opening, count = n * (length + d_code.max_skew());
    d_weights.resize(count + sizes_slack);
    d_unit = d_weigher.weigh(d_input.values + before, count - before, &d_weights[before]);
    for (planes<uint8_t>* each : { &d_received, &d_answer, &d_rival }) {
        each->resize(n, length);
    }
    d_beliefs.length = length;
    d_beliefs.weights.resize(n, length);
    uint32_t erased = 0;
    for (size_t lane = 0; lane < n; lane++) {
        const float* sent = &d_weights[d_code.position(lane, 0)];
        float* weights = d_beliefs.weights[lane];
        uint8_t* received = d_received[lane];
        for (size_t i = 0; i < length; i++) {
            weights[i] = sent[i * n];
        }
        std::fill_n(weights, d_input.opening, -certain);
        if (d_code.is_information(lane)) {
            std::fill_n(weights + length - d_input.closing, d_input.closing, -certain);
        }
        for (size_t i = 0; i < length; i++) {
            received[i] = weights[i] > 0;
            erased |= weights[i] == 0;
            weights[i] = std::abs(weights[i]);
        }
    }
    d_has_erasures = erased;
    d_syndrome.resize(d_code.checks.size(), length);
    d_beliefs.syndrome.resize(d_code.checks.size(), length);
    for (size_t i = 0; i < d_code.checks.size(); i++) {
        const uint8_t* broken = d_syndrome[i];
        float* signs = d_beliefs.syndrome[i];
        std::fill_n(d_syndrome[i], length, 0);
        sum_checks(d_received, d_code.checks[i], d_syndrome[i]);
        for (size_t at = 0; at < length; at++) {
            const uint32_t sign = uint32_t{ broken[at] } << 31;
            std::memcpy(signs + at, &sign, sizeof sign);
        }
    }
}

void window_decoder::sum_checks(const planes<uint8_t>& bits, const check& one, uint8_t* sums) const
{
    for (const tap& bit : one.taps) {
        add_bits(bits[bit.lane] + d_code.tail - bit.back,
                 d_input.length - d_code.tail,
                 sums + d_code.tail);
    }
}

void window_decoder::find_soft_answer()
{
    const size_t length = d_input.length;
    const bool has_settled =
        d_beliefs.propagate(d_code, d_input.first, std::min(length, d_input.end + d_code.tail));
    for (size_t lane = 0; lane < d_code.lanes(); lane++) {
        const float* totals = d_beliefs.totals[lane];
        uint8_t* flips = d_answer[lane];
        for (size_t i = 0; i < length; i++) {
            flips[i] = totals[i] < 0;
        }
    }
    if (d_has_erasures || !has_settled) {
        solve_for_doubtful_bits();
    }
    derive_parity(d_answer);
    find_doubt();
}

void window_decoder::find_doubt()
{
    d_doubt = { d_input.end, d_input.first };
    const auto is_open = [unit = d_unit](float total) { return std::abs(total) < unit; };
    for (const size_t lane : d_code.information) {
        const float* totals = d_beliefs.totals[lane];
        if (std::count_if(totals + d_input.first, totals + d_input.end, is_open) == 0) {
            continue;
        }
        for (size_t block = d_input.first; block < d_input.end; block++) {
            if (is_open(totals[block])) {
                d_doubt = { std::min(d_doubt.first, block), std::max(d_doubt.second, block + 1) };
            }
        }
    }
}

/*
 * Belief propagation fills an erasure only from a check that has no other, and can stall on faint
 * values in the same way. So the checks are solved for those, the least certain first.
 */
void window_decoder::solve_for_doubtful_bits()
{
    constexpr float doubtful = 2 * in_burst;
    constexpr uint32_t none = UINT32_MAX;
    const size_t n = d_code.lanes(), length = d_input.length;
    struct unknown {
        size_t lane, block;
        float certainty;
    };
    std::vector<unknown> unknowns;
    for (size_t block = 0; block < length; block++) {
        for (size_t lane = 0; lane < n; lane++) {
            const float weight = d_beliefs.weights[lane][block];
            if (const float certainty = std::abs(d_beliefs.totals[lane][block]);
                certainty < doubtful && weight < doubtful) {
                unknowns.push_back({ lane, block, certainty + weight });
            }
        }
    }
    if (unknowns.empty()) {
        return;
    }
    const size_t first = std::max(d_code.tail, unknowns.front().block);
    const size_t end = std::min(length, unknowns.back().block + d_code.tail + 1);
    std::stable_sort(unknowns.begin(), unknowns.end(), [](const unknown& a, const unknown& b) {
        return a.certainty > b.certainty;
    });
    d_numbers.assign(n * length, none);
    size_t erased_from = 0;
    for (size_t i = 0; i < unknowns.size(); i++) {
        d_numbers[unknowns[i].block * n + unknowns[i].lane] = i;
        erased_from += unknowns[i].certainty > 0;
    }
    equations system;
    for (size_t block = first; block < end && system.work() < work_per_value * n * length;
         block++) {
        for (size_t i = 0; i < d_code.checks.size(); i++) {
            equations::row row{ {}, d_syndrome[i][block] == 1 };
            for (const tap& bit : d_code.checks[i].taps) {
                row.sum ^= d_answer[bit.lane][block - bit.back];
                if (const uint32_t number = d_numbers[(block - bit.back) * n + bit.lane];
                    number != none) {
                    row.unknowns.push_back(number);
                }
            }
            std::sort(row.unknowns.begin(), row.unknowns.end());
            system.add(std::move(row));
        }
    }
    const std::vector<uint8_t> values = system.solve(unknowns.size());
    const std::vector<bool> open = system.unsettled(erased_from, unknowns.size());
    for (size_t i = 0; i < unknowns.size(); i++) {
        const auto [lane, block, certainty] = unknowns[i];
        d_answer[lane][block] ^= values[i];
        if (certainty == 0 && !open[i]) {
            d_beliefs.totals[lane][block] = certain;
        }
    }
}

//! Makes an answer a codeword: its information settles which parity bits were wrong.
void window_decoder::derive_parity(planes<uint8_t>& flips)
{
    const size_t length = d_input.length;
    for (size_t i = 0; i < d_code.checks.size(); i++) {
        const check& each = d_code.checks[i];
        uint8_t* parity = flips[each.parity_lane];
        std::fill_n(parity, length, 0);
        d_row.assign(d_syndrome[i], d_syndrome[i] + length);
        sum_checks(flips, each, d_row.data());
        std::copy(d_row.begin(), d_row.end(), parity);
        const size_t feedback = each.feedback();
        // The window does not hold the encoder's state, so each bit of it is put to a vote.
        for (size_t first = 0; first < feedback; first++) {
            size_t wrong = 0, all = 0;
            for (size_t at = first + feedback; at < length; at += feedback, all++) {
                wrong += parity[at] ^= parity[at - feedback];
            }
            for (size_t at = first; 2 * wrong > all && at < length; at += feedback) {
                parity[at] ^= 1;
            }
        }
    }
}

void window_decoder::take_hard_answer()
{
    const size_t k = d_code.information.size(), known = d_input.length - d_input.closing;
    for (size_t i = 0; i < k; i++) {
        uint8_t* flips = d_rival[d_code.information[i]];
        const uint8_t* bits = d_input.hard_bits + i;
        for (size_t block = 0; block < known; block++) {
            flips[block] = bits[block * k];
        }
        std::fill_n(flips + known, d_input.closing, 0);
        add_bits(d_received[d_code.information[i]], known, flips);
    }
}

//! Returns whether the answers differ in the information that is to be decided.
bool window_decoder::mark_differences()
{
    const size_t length = d_input.length;
    d_differs.assign(length, 0);
    for (const size_t lane : d_code.information) {
        const uint8_t *answer = d_answer[lane], *rival = d_rival[lane];
        uint8_t* marks = d_differs.data();
        for (size_t i = 0; i < length; i++) {
            marks[i] |= answer[i] ^ rival[i];
        }
    }
    return std::memchr(&d_differs[d_input.first], 1, d_input.end - d_input.first);
}

//! Whether the answer agrees with every value that arrived, which no other can better.
bool window_decoder::only_fills() const
{
    bool agrees = d_has_erasures;
    for (size_t lane = 0; lane < d_code.lanes() && agrees; lane++) {
        for_each_one(d_answer[lane], 0, d_input.length, [&](size_t block) {
            agrees &= d_beliefs.weights[lane][block] == 0;
        });
    }
    return agrees;
}

//! Whether the hard decoder's flips and the faint values together are bursts that it must correct.
bool window_decoder::is_within_guarantee()
{
    std::vector<uint64_t> places;
    const auto fit = [&] {
        std::sort(places.begin(), places.end());
        return within_bursts(places, d_code.promise);
    };
    const size_t n = d_code.lanes(), length = d_input.length;
    for (size_t lane = 0; lane < n; lane++) {
        for_each_one(d_rival[lane], d_code.tail, length, [&](size_t block) {
            places.push_back(d_code.position(lane, block));
        });
    }
    if (!fit()) {
        return false;
    }
    const size_t before = n * d_input.opening, count = n * (length + d_code.max_skew()) - before;
    const float* values = d_input.values + before;
    d_sizes.assign(values, values + count);
    d_sizes.resize(count + sizes_slack);
    take_sizes(d_sizes.data(), count);
    // Bursts are under half of a window, so its lower quartile is at most the median of the rest.
    const float faint = select_size(d_sizes.data(), count, count / 4) / 2;
    for (size_t i = 0; i < count; i++) {
        if (!(std::abs(values[i]) > 0) || std::abs(values[i]) < faint) {
            places.push_back(before + i);
        }
    }
    return fit();
}

//! Takes the rival's flips where they are likelier. Returns the bursts that the winners blame.
std::vector<stretch> window_decoder::keep_the_likelier()
{
    std::vector<stretch> bursts;
    size_t first = 0, end = 0;
    const auto judge = [&] {
        if (end == 0) {
            return;
        }
        const explanation own = explain_flips(d_answer, first, end);
        const explanation other = explain_flips(d_rival, first, end);
        const bool rival_wins = other.cost < own.cost;
        const explanation& best = rival_wins ? other : own;
        bursts.insert(bursts.end(), best.bursts.begin(), best.bursts.end());
        for (size_t lane = 0; lane < d_code.lanes() && rival_wins; lane++) {
            std::copy(d_rival[lane] + first, d_rival[lane] + end, d_answer[lane] + first);
        }
    };
    // Differences that share no check are judged apart.
    for_each_one(d_differs.data(), 0, d_input.length, [&](size_t block) {
        if (block >= end) {
            judge();
            first = block;
        }
        end = std::min(d_input.length, block + d_code.tail + 1);
    });
    judge();
    derive_parity(d_answer);
    return bursts;
}

explanation window_decoder::explain_flips(const planes<uint8_t>& flips, size_t first, size_t end)
{
    // Flips that both answers share may be part of the same burst.
    const size_t context = d_code.tail + d_code.max_skew();
    d_flips.clear();
    for (size_t lane = 0; lane < d_code.lanes(); lane++) {
        const auto take = [&](size_t block) {
            const uint64_t position = d_code.position(lane, block);
            d_flips.push_back({ position, std::abs(d_weights[position]) / d_unit });
        };
        for_each_one(d_answer[lane], minus_or_zero(first, context), first, take);
        for_each_one(flips[lane], first, end, take);
        for_each_one(d_answer[lane], end, std::min(d_input.length, end + d_code.max_skew()), take);
    }
    std::sort(d_flips.begin(), d_flips.end());
    return explain(d_flips, d_code);
}

void window_decoder::distrust(stretch burst)
{
    // Its ends may have come out right by chance.
    const uint64_t edge = 1 + d_code.promise.burst / 4, n = d_code.lanes();
    for (uint64_t at = minus_or_zero(burst.first, edge); at <= burst.second + edge; at++) {
        const uint64_t block = at / n - d_code.skew[at % n];
        if (block < d_input.length) {
            d_beliefs.weights[at % n][block] *= in_burst;
        }
    }
}

} // namespace gr::burstfec::sliding
