// SPDX-License-Identifier: GPL-3.0-or-later
#include "soft/sliding/code.h"

#include <algorithm>

namespace gr::burstfec::sliding {

size_t check::feedback() const
{
    size_t back = 0;
    for (const tap& bit : taps) {
        back += bit.lane == parity_lane ? bit.back : 0;
    }
    return back;
}

size_t code::max_skew() const { return *std::max_element(skew.begin(), skew.end()); }

bool code::is_information(size_t lane) const
{
    return std::count(information.begin(), information.end(), lane) > 0;
}

uint64_t code::check_span() const
{
    uint64_t first = UINT64_MAX, last = 0;
    for (const check& each : checks) {
        for (const tap& bit : each.taps) {
            first = std::min(first, position(bit.lane, tail - bit.back));
            last = std::max(last, position(bit.lane, tail - bit.back));
        }
    }
    return last - first;
}

} // namespace gr::burstfec::sliding
