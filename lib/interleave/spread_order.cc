// SPDX-License-Identifier: GPL-3.0-or-later
#include "interleave/spread_order.h"

#include "core/bits.h"

#include <algorithm>
#include <numeric>

namespace gr::burstfec {
namespace {

//! Longer than the likely error events of the usual convolutional codes.
constexpr size_t most_spread = 32;

//! In a short block about one swap in eight keeps the spread, so this moves nearly every item.
constexpr int tries_per_place = 16;

//! Knuth's linear congruential generator for MMIX. Only its high half is any good.
class place_source
{
public:
    explicit place_source(uint64_t seed) : d_state(seed) {}

    size_t below(size_t count)
    {
        d_state = d_state * 6364136223846793005U + 1442695040888963407U;
        return (d_state >> 32) * count >> 32;
    }

private:
    uint64_t d_state;
};

bool keeps_spread(const std::vector<uint32_t>& order, size_t place, uint32_t spread)
{
    const size_t first = place - std::min<size_t>(place, spread - 1);
    const size_t end = std::min(order.size(), place + spread);
    const uint32_t lowest = order[place] - (spread - 1); // may wrap, as the differences do
    uint32_t close = 0;
    for (size_t other = first; other < end; other++) {
        close += order[other] - lowest < 2 * spread - 1;
    }
    return close == 1;
}

bool is_good_stride(size_t stride, size_t size, size_t spread)
{
    for (size_t apart = 1; apart < spread; apart++) {
        const size_t places = apart * stride % size;
        if (std::min(places, size - places) < spread) {
            return false;
        }
    }
    return std::gcd(stride, size) == 1;
}

//! Items that are sent fewer than so many places apart come from at least so many apart.
size_t spread_of(size_t size)
{
    size_t spread = 1;
    while (spread < most_spread && 4 * (spread + 1) * (spread + 1) <= size) {
        spread++;
    }
    return spread;
}

} // namespace

/*
 * Steps of the golden section put items that are close far apart, so one long burst takes an even
 * scatter of them. A purely random order would now and then lose a whole run. Swaps within
 * sections then break up the regularity, which would give a turbo code words of low weight. No
 * swap may spoil the spread, so it always holds.
 */
std::vector<uint32_t> spread_order(size_t size, uint64_t seed)
{
    const size_t spread = spread_of(size);
    size_t stride = size * 382 / 1000;
    while (!is_good_stride(stride, size, spread)) {
        stride++;
    }
    std::vector<uint32_t> order(size);
    for (size_t item = 0; item < size; item++) {
        order[item * stride % size] = item;
    }
    const size_t section = ceil_div(size, ceil_div(spread, 2));
    place_source random(seed);
    // The first item stays, and with it whatever marks the start of a frame.
    for (size_t place = 1; place < size; place++) {
        const size_t start = place - place % section;
        const size_t first = std::max<size_t>(start, 1), end = std::min(start + section, size);
        for (int tried = 0; tried < tries_per_place; tried++) {
            const size_t other = first + random.below(end - first);
            std::swap(order[place], order[other]);
            if (keeps_spread(order, place, spread) && keeps_spread(order, other, spread)) {
                break;
            }
            std::swap(order[place], order[other]);
        }
    }
    return order;
}

} // namespace gr::burstfec
