// SPDX-License-Identifier: GPL-3.0-or-later
#include "soft/ordered_statistics.h"

#include <array>
#include <cmath>
#include <numeric>

namespace gr::burstfec {
namespace {

//! Beyond the basis, the weakest eighth of the bits are flipped alone, within these limits, and so
//! many in pairs. Errors seldom lie in stronger ones.
constexpr size_t least_singles = 96, most_singles = 1024;
constexpr size_t paired_flips = 32;

constexpr size_t most_syndrome_words = max_polynomial_degree / 64 + 1;

//! Eight steps to an octave.
uint32_t step_of(float size)
{
    uint32_t bits = 0;
    std::memcpy(&bits, &size, sizeof bits);
    return bits >> 20;
}

} // namespace

ordered_statistics::ordered_statistics(std::shared_ptr<const parity_checks> checks, size_t kept)
    : d_checks(std::move(checks)),
      d_kept(kept),
      d_basis(d_checks->count()),
      d_byte_costs(256 * ceil_div(d_checks->count(), 8))
{
    if (kept == 0 || d_checks->words() > most_syndrome_words) {
        throw std::invalid_argument(
            concat("a search lists at least one candidate, and takes up to ",
                   64 * most_syndrome_words,
                   " checks"));
    }
}

const std::vector<ordered_statistics::candidate>& ordered_statistics::search(
    const float* sizes, size_t length, const uint64_t* syndrome, uint64_t most_guesses)
{
    d_sizes = sizes;
    d_length = length;
    const size_t words = d_checks->words(), checks = d_checks->count();
    const size_t singles = std::clamp(length / 8, least_singles, most_singles);
    sort_weakest(std::min(length, checks + singles));
    d_columns.resize((d_order.size() + 2) * words);
    uint64_t* next = d_columns.data();
    for (const uint32_t place : d_order) {
        const uint64_t* column = d_checks->column(place, length);
        for (size_t i = 0; i < words; i++) {
            *next++ = column[i];
        }
    }
    std::copy_n(syndrome, words, next);
    words == 1 ? eliminate<1>() : eliminate<0>();
    tabulate_costs();
    words == 1 ? try_flips<1>() : try_flips<0>();

    if (most_guesses != unbounded) {
        d_sorted.assign(sizes, sizes + length);
        std::sort(d_sorted.begin(), d_sorted.end());
        // The margin covers the rounding of sums in another order.
        const auto is_within = [&](const candidate& each) {
            return count_patterns(length, each.cost * 1.00001F, most_guesses) <= most_guesses;
        };
        d_best.erase(std::find_if_not(d_best.begin(), d_best.end(), is_within), d_best.end());
    }
    return d_best;
}

// A counting sort: the order within a step hardly matters, and comparisons would take most of the
// time. Erasures have a step of their own.
void ordered_statistics::sort_weakest(size_t count)
{
    constexpr uint32_t steps = 256;
    uint32_t top = 0;
    for (size_t i = 0; i < d_length; i++) {
        top = std::max(top, step_of(d_sizes[i]));
    }
    const uint32_t bottom = minus_or_zero(top, steps - 2);
    const auto bucket = [&](float size) {
        return std::max(step_of(size), bottom) - bottom + (size > 0);
    };
    std::array<group, steps> all{};
    for (size_t i = 0; i < d_length; i++) {
        group& own = all[bucket(d_sizes[i])];
        own.count++;
        own.size += d_sizes[i];
    }
    d_groups.clear();
    uint32_t before = 0;
    for (group& each : all) {
        if (each.count > 0) {
            d_groups.push_back({ each.count, each.size / static_cast<float>(each.count) });
            before += std::exchange(each.count, before);
        }
    }
    d_order.resize(d_length);
    for (size_t i = 0; i < d_length; i++) {
        d_order[all[bucket(d_sizes[i])].count++] = i;
    }
    d_order.resize(count);
}

// The basis starts as the check bits, and each independent column takes the place of one.
template <size_t Words>
void ordered_statistics::eliminate()
{
    const size_t words = Words ? Words : d_checks->words();
    for (size_t check = 0; check < d_basis.size(); check++) {
        d_basis[check] = d_checks->place_of(check, d_length);
    }
    std::array<uint64_t, Words ? Words : most_syndrome_words> taken{}, pivot{};
    uint64_t* column = d_columns.data();
    uint64_t* kept = column;
    const uint64_t* syndrome = column + d_order.size() * words;
    d_others.clear();
    for (const uint32_t place : d_order) {
        size_t word = 0;
        while (word < words && !(column[word] & ~taken[word])) {
            word++;
        }
        for (size_t i = 0; i < words; i++) {
            pivot[i] = kept[i] = column[i];
        }
        column += words;
        if (word == words) {
            d_others.push_back(place);
            kept += words;
            continue;
        }
        const size_t bit = trailing_zeros(pivot[word] & ~taken[word]);
        taken[word] |= uint64_t{ 1 } << bit;
        pivot[word] ^= uint64_t{ 1 } << bit;
        d_basis[64 * word + bit] = place;
        for (uint64_t* later = column; later <= syndrome; later += words) {
            const uint64_t mask = -(later[Words == 1 ? 0 : word] >> bit & 1);
            for (size_t i = 0; i < words; i++) {
                later[i] ^= pivot[i] & mask;
            }
        }
    }
    std::copy_n(syndrome, words, kept);
    std::fill_n(kept + words, words, 0);
}

void ordered_statistics::tabulate_costs()
{
    for (size_t check = 0; check < d_basis.size(); check++) {
        float* table = &d_byte_costs[check / 8 * 256];
        const size_t known = size_t{ 1 } << check % 8;
        const float size = d_sizes[d_basis[check]];
        for (size_t lower = 0; lower < known; lower++) {
            table[known + lower] = table[lower] + size;
        }
    }
}

template <size_t Words>
void ordered_statistics::try_flips()
{
    const size_t words = Words ? Words : d_checks->words();
    const size_t bytes = d_byte_costs.size() / 256;
    const auto count = static_cast<uint32_t>(d_others.size());
    const uint32_t none = count + 1;
    const uint64_t* columns = d_columns.data();
    const uint64_t* syndrome = columns + count * words;
    float limit = INFINITY;
    d_best.clear();
    const auto consider = [&](uint32_t first, uint32_t second, float cost) {
        const float* table = d_byte_costs.data();
        for (size_t i = 0; i < words && cost < limit; i++) {
            uint64_t rest = syndrome[i] ^ columns[first * words + i] ^ columns[second * words + i];
            for (size_t left = std::min<size_t>(8, bytes - 8 * i); left > 0; left--) {
                cost += table[rest & 255];
                rest >>= 8;
                table += 256;
            }
        }
        if (cost < limit || d_best.empty()) {
            const auto is_dearer = [&](const candidate& other) { return other.cost > cost; };
            d_best.insert(std::find_if(d_best.begin(), d_best.end(), is_dearer),
                          { cost, first, second });
            if (d_best.size() >= d_kept) {
                d_best.resize(d_kept);
                limit = d_best.back().cost;
            }
        }
    };
    consider(none, none, 0);
    for (uint32_t first = 0; first < count && d_sizes[d_others[first]] < limit; first++) {
        const float size = d_sizes[d_others[first]];
        consider(first, none, size);
        for (uint32_t second = 0; first < paired_flips && second < first; second++) {
            consider(first, second, size + d_sizes[d_others[second]]);
        }
    }
}

void ordered_statistics::flips(const candidate& chosen, place_list& places) const
{
    const size_t words = d_checks->words(), count = d_others.size();
    places.clear();
    for (const uint32_t other : { chosen.first, chosen.second }) {
        if (other < count) {
            places.push_back(d_others[other]);
        }
    }
    for (size_t i = 0; i < words; i++) {
        uint64_t rest = d_columns[count * words + i] ^ d_columns[chosen.first * words + i] ^
                        d_columns[chosen.second * words + i];
        for (; rest; rest &= rest - 1) {
            places.push_back(d_basis[64 * i + trailing_zeros(rest)]);
        }
    }
    std::sort(places.begin(), places.end());
}

float ordered_statistics::horizon() const
{
    const auto size = [&](size_t rank) {
        return rank < d_others.size() ? d_sizes[d_others[rank]] : INFINITY;
    };
    const float unlisted = d_order.size() < d_length ? d_sizes[d_order.back()] : INFINITY;
    return std::min({ size(0) + size(1) + size(2), size(0) + size(paired_flips), unlisted });
}

//! The sets of the \p weakest values within the \p budget. It stops beyond \p most.
uint64_t ordered_statistics::count_patterns(size_t weakest, float budget, uint64_t most) const
{
    uint64_t found = 1;
    for (size_t i = 0; i < weakest && d_sorted[i] <= budget && found <= most; i++) {
        found += count_patterns(i, budget - d_sorted[i], most - found);
    }
    return found;
}

ordered_statistics::expectation ordered_statistics::expect(double weight) const
{
    expectation sum{};
    // Stronger values are wrong too seldom to count, even in the longest word.
    constexpr double certain = 24;
    for (size_t i = 0; i < d_groups.size() && weight * d_groups[i].size < certain; i++) {
        const auto [count, size] = d_groups[i];
        const float odds = std::exp(static_cast<float>(-weight * size));
        const double wrong = odds / (1 + odds);
        sum.log_all_right -= count * double{ std::log(1 + odds) };
        sum.cost += count * wrong * size;
        sum.variance += count * wrong * (1 - wrong) * size * size;
    }
    return sum;
}

// Newton's method on the logarithms of the weight and of the expected cost. Between a fade and the
// signal that cost is flat, so a step that overshoots halves the next.
double ordered_statistics::fitted_weight(double cost) const
{
    constexpr int most_steps = 32;
    constexpr double close_enough = 0.1;
    if (!(cost > 0)) {
        return INFINITY;
    }
    double weight = static_cast<double>(d_basis.size()) / 4 / cost;
    double longest = 1.5, last = 0;
    for (int step = 0; step < most_steps; step++) {
        const expectation now = expect(weight);
        const double change = now.cost > 0
                                  ? std::log(now.cost / cost) * now.cost / (weight * now.variance)
                                  : -longest;
        longest = change * last < 0 ? std::abs(last) / 2 : longest;
        last = std::clamp(change, -longest, longest);
        weight *= std::exp(last);
        if (std::abs(last) < close_enough) {
            break;
        }
    }
    return weight;
}

// Chernoff's bound, less most of what the saddle-point method takes off it.
double ordered_statistics::log_guesses(double cost, double weight) const
{
    if (!(cost > 0)) {
        return d_groups[0].size > 0 ? 0 : d_groups[0].count * M_LN2;
    }
    const expectation at = expect(weight);
    return weight * cost - at.log_all_right - std::log(1 + weight * std::sqrt(at.variance));
}

} // namespace gr::burstfec
