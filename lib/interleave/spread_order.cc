// SPDX-License-Identifier: GPL-3.0-or-later
#include "interleave/spread_order.h"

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

} // namespace

size_t spread_of(size_t size)
{
    size_t spread = 1;
    while (spread < most_spread && 4 * (spread + 1) * (spread + 1) <= size) {
        spread++;
    }
    return spread;
}

// A regular order has the spread to begin with, and no swap may spoil it. So it always holds,
// where drawing the items one by one would run out of candidates near the end.
std::vector<uint32_t> spread_order(size_t size, uint64_t seed)
{
    const size_t spread = spread_of(size);
    size_t stride = spread;
    while (std::gcd(stride, size) > 1) {
        stride++;
    }
    std::vector<uint32_t> order(size);
    for (size_t place = 0; place < size; place++) {
        order[place] = place * stride % size;
    }
    // The first item stays, and with it whatever marks the start of a frame.
    place_source random(seed);
    for (size_t place = 1; place < size; place++) {
        for (int tried = 0; tried < tries_per_place; tried++) {
            const size_t other = 1 + random.below(size - 1);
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
