// SPDX-License-Identifier: GPL-3.0-or-later
#include "soft/sliding/contest.h"

#include "core/stage.h"
#include "soft/sizes.h"

#include <cfloat>
#include <cmath>
#include <cstring>
#include <numeric>

namespace gr::burstfec::sliding {
namespace {

//! The values that noise turns have a mean log-likelihood ratio below this. Blaming a burst costs
//! about as much for each wrong bit, and so saves nothing on them.
constexpr int cheap = 2;

} // namespace

block_range contest::decide()
{
    d_heard.take_hard_answer(d_rival);
    const block_range doubt = find_likeliest(d_heard, d_answer);
    const bool differ = mark_differences();
    if (!differ && doubt.first >= doubt.second) {
        return {};
    }
    if (is_within_guarantee()) {
        std::swap(d_answer, d_rival);
        return {};
    }
    if (!differ) {
        return doubt;
    }
    fit_unit();
    if (noise_explains_all()) {
        return doubt;
    }
    d_heard.derive_parity(d_rival);
    const std::vector<stretch> bursts = keep_the_likelier();
    if (bursts.empty()) {
        return doubt;
    }
    // A burst with an error nearby defeats both answers, but they show where it lies.
    for (const stretch& each : bursts) {
        distrust(each);
    }
    std::swap(d_answer, d_rival);
    const block_range left = find_likeliest(d_heard, d_answer);
    mark_differences();
    keep_the_likelier();
    return left;
}

//! Returns whether the answers differ in the information that is to be decided.
bool contest::mark_differences()
{
    const size_t length = d_input.length;
    d_differs.assign(length + slack, 0);
    for (const size_t lane : d_code.information) {
        const uint8_t *answer = d_answer[lane], *rival = d_rival[lane];
        uint8_t* __restrict marks = d_differs.data();
        for (size_t i = 0; i < length; i++) {
            marks[i] |= answer[i] ^ rival[i];
        }
    }
    return std::memchr(&d_differs[d_input.first], 1, d_input.end - d_input.first);
}

/*
 * Sizes that spread for another reason, such as a changing gain behind an interleaver, look like
 * strong noise. But noise would turn a quarter of the cheap values. While hardly any of them are
 * wrong, they are worth more.
 */
void contest::fit_unit()
{
    for (; d_heard.unit > 1; d_heard.unit /= 2) {
        const auto limit = static_cast<weight>(cheap * d_heard.unit);
        uint32_t all = 0, turned = 0;
        for (size_t lane = 0; lane < d_code.lanes(); lane++) {
            const uint8_t* wrong = d_answer[lane];
            const weight* weights = d_heard.beliefs.weights[lane];
            // Of a long window, every other piece is enough.
            const size_t gap = d_input.length > 1024 ? 512 : 256;
            for (size_t first = 0; first < d_input.length; first += gap) {
                uint16_t some = 0, some_turned = 0;
                for (size_t i = first, end = std::min(d_input.length, first + 256); i < end; i++) {
                    const uint16_t is_cheap = (weights[i] > 0) & (weights[i] < limit);
                    some += is_cheap;
                    some_turned += is_cheap & wrong[i];
                }
                all += some;
                turned += some_turned;
                // So many already bear the noise out.
                if (turned >= 8 && 8 * turned > all) {
                    return;
                }
            }
        }
        if (16 * (turned + 1) > all) {
            return;
        }
    }
}

//! Whether the answer agrees with every value that arrived, which no other can better.
bool contest::only_fills() const
{
    bool agrees = d_heard.has_erasures;
    for (size_t lane = 0; lane < d_code.lanes() && agrees; lane++) {
        for_each_one(d_answer[lane], 0, d_input.length, [&](size_t block) {
            agrees &= d_heard.beliefs.weights[lane][block] == 0;
        });
    }
    return agrees;
}

//! Whether the hard decoder's flips and the faint values together are bursts that it must correct.
bool contest::is_within_guarantee()
{
    const size_t n = d_code.lanes(), length = d_input.length;
    // In noise, the flips in one lane already show that they are not.
    std::vector<uint64_t> places;
    add_places(d_code.information[0], places);
    if (!within_bursts(places, d_code.promise) || only_fills()) {
        return false;
    }
    d_heard.derive_parity(d_rival);
    places.clear();
    for (size_t lane = 0; lane < n; lane++) {
        add_places(lane, places);
    }
    std::sort(places.begin(), places.end());
    if (!within_bursts(places, d_code.promise)) {
        return false;
    }
    const size_t before = n * d_input.opening, count = n * (length + d_code.max_skew()) - before;
    const float* values = d_input.values + before;
    d_sizes.assign(values, values + count);
    d_sizes.resize(count + sizes_slack);
    take_sizes(d_sizes.data(), count, FLT_MAX);
    // Bursts are under half of a window, so its lower quartile is at most the median of the rest.
    const float faint = select_size(d_sizes.data(), count, count / 4) / 2;
    for (size_t i = 0; i < count; i++) {
        if (!(std::abs(values[i]) > 0) || std::abs(values[i]) < faint) {
            places.push_back(before + i);
        }
    }
    std::sort(places.begin(), places.end());
    return within_bursts(places, d_code.promise);
}

//! Of the rival's flips in a lane.
void contest::add_places(size_t lane, std::vector<uint64_t>& places) const
{
    for_each_one(d_rival[lane], d_code.tail, d_input.length, [&](size_t block) {
        places.push_back(d_code.position(lane, block));
    });
}

//! Whether noise has overwhelmed the hard decoder, while the answer flips only what noise would.
bool contest::noise_explains_all() const
{
    const size_t length = d_input.length;
    if (std::accumulate(d_differs.begin(), d_differs.end(), 0U) < length / 128 + 4) {
        return false;
    }
    int64_t excess = 0;
    const auto allowed = static_cast<weight>(cheap * d_heard.unit);
    for (size_t lane = 0; lane < d_code.lanes(); lane++) {
        const uint8_t* wrong = d_answer[lane];
        const weight* weights = d_heard.beliefs.weights[lane];
        for (size_t first = 0; first < length; first += 1 << 15) {
            int32_t sum = 0;
            for (size_t i = first, end = std::min(length, first + (1 << 15)); i < end; i++) {
                sum += static_cast<weight>(weights[i] - allowed) * weight{ wrong[i] };
            }
            excess += sum;
        }
    }
    return excess < 0;
}

//! Takes the rival's flips where they are likelier. Returns the bursts that the winners blame.
std::vector<stretch> contest::keep_the_likelier()
{
    std::vector<stretch> bursts;
    size_t first = 0, end = 0;
    const auto judge = [&] {
        if (end == 0) {
            return;
        }
        const explanation own = explain_flips(d_answer, first, end, end);
        // In strong noise, a part of the rival already costs more than the whole answer.
        explanation other = explain_flips(d_rival, first, end, first + (end - first) / 4);
        other = other.cost < own.cost ? explain_flips(d_rival, first, end, end) : other;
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
    d_heard.derive_parity(d_answer);
    return bursts;
}

explanation contest::explain_flips(const flips& wrong, size_t first, size_t end, size_t stop)
{
    // Flips that both answers share may be part of the same burst.
    const size_t context = d_code.tail + d_code.max_skew();
    const float per_unit = 1 / static_cast<float>(d_heard.unit);
    float rest = 0;
    d_flips.clear();
    for (size_t lane = 0; lane < d_code.lanes(); lane++) {
        const auto take = [&](size_t block) {
            const uint64_t position = d_code.position(lane, block);
            const float cost = static_cast<float>(std::abs(d_heard.sent[position])) * per_unit;
            if (cost > cheap) {
                d_flips.push_back({ position, cost });
            } else {
                rest += cost;
            }
        };
        for_each_one(d_answer[lane], minus_or_zero(first, context), first, take);
        for_each_one(wrong[lane], first, stop, take);
        for_each_one(d_answer[lane], end, std::min(d_input.length, end + d_code.max_skew()), take);
    }
    std::sort(d_flips.begin(), d_flips.end());
    explanation best = explain(d_flips, d_code);
    best.cost += rest;
    return best;
}

void contest::distrust(stretch burst)
{
    // Its ends may have come out right by chance.
    const uint64_t edge = 1 + d_code.promise.burst / 4, n = d_code.lanes();
    for (uint64_t at = minus_or_zero(burst.first, edge); at <= burst.second + edge; at++) {
        const uint64_t block = at / n - d_code.skew[at % n];
        if (block < d_input.length) {
            weight& own = d_heard.beliefs.weights[at % n][block];
            own = static_cast<weight>(ceil_div(own, burst_discount));
        }
    }
}

} // namespace gr::burstfec::sliding
