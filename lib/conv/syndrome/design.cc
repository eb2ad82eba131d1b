// SPDX-License-Identifier: GPL-3.0-or-later
#include "conv/syndrome/design.h"

namespace gr::burstfec {

syndrome_design::syndrome_design(size_t lanes, rule_kind kind)
    : n(lanes),
      rule(kind),
      parity_lanes{ lanes - 1 },
      taps(1, std::vector<tap_set>(lanes)),
      skew(lanes)
{
    taps[0].back() = { 0 };
}

std::vector<size_t> syndrome_design::information_lanes() const
{
    std::vector<size_t> lanes;
    for (size_t lane = 0; lane < n; lane++) {
        if (std::count(parity_lanes.begin(), parity_lanes.end(), lane) == 0) {
            lanes.push_back(lane);
        }
    }
    return lanes;
}

size_t syndrome_design::max_skew() const { return *std::max_element(skew.begin(), skew.end()); }

uint64_t syndrome_design::column(size_t lane) const
{
    uint64_t bits = 0;
    for (const size_t tap : taps[0][lane]) {
        bits |= uint64_t{ 1 } << tap / stride;
    }
    return bits;
}

void syndrome_design::interleave(size_t degree)
{
    for (auto& check : taps) {
        for (tap_set& lane : check) {
            for (size_t& tap : lane) {
                tap *= degree;
            }
        }
    }
    for (size_t& late : skew) {
        late *= degree;
    }
    for (gate& each : gates) {
        each.block *= degree;
        for (vote& cast : each.votes) {
            cast.first.at *= degree;
            if (cast.second) {
                cast.second->at *= degree;
            }
        }
    }
    delay *= degree;
    stride *= degree;
}

size_t syndrome_design::decoder_memory() const
{
    // Each information lane waits out the latency, beside a register for each check.
    size_t memory = parity_lanes.size() * (delay + 1);
    for (size_t lane = 0; lane < n; lane++) {
        memory += max_skew() - skew[lane];
    }
    return memory + k() * delay;
}

} // namespace gr::burstfec
