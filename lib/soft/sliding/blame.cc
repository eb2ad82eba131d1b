// SPDX-License-Identifier: GPL-3.0-or-later
#include "soft/sliding/blame.h"

#include <cmath>
#include <numeric>

namespace gr::burstfec::sliding {

explanation explain(const std::vector<flip>& flips, const code& design)
{
    // One burst in e^10 bits, and each of its bits is a toss of a coin.
    constexpr double burst_cost = 10;
    const double bit_cost = std::log(2);

    const auto add = [](double sum, const flip& each) { return sum + each.cost; };
    if (const double plain = std::accumulate(flips.begin(), flips.end(), 0.0, add);
        plain <= burst_cost) {
        return { static_cast<float>(plain), {} };
    }

    //! What the first so many flips cost, and the most that bursts save of it.
    struct account {
        double cost, saved;
        size_t start;  //!< the first flip of the burst that ends at the last, if that saves most
        size_t before; //!< the flips that lie a guard space ahead of the next
    };
    constexpr size_t none = SIZE_MAX;
    std::vector<account> accounts(flips.size() + 1, { 0, 0, none, 0 });
    // The flips at which a burst may start, with what that is worth; the best is in front.
    std::vector<std::pair<size_t, double>> starts;
    starts.reserve(flips.size());
    for (size_t i = 0, before = 0, front = 0; i < flips.size(); i++) {
        const uint64_t at = flips[i].position;
        while (flips[before].position + design.promise.guard < at) {
            before++;
        }
        accounts[i].before = before;
        const double along = bit_cost * static_cast<double>(at);
        const double worth = accounts[before].saved - accounts[i].cost + along;
        while (starts.size() > front && starts.back().second <= worth) {
            starts.pop_back();
        }
        starts.emplace_back(i, worth);
        while (flips[starts[front].first].position + design.likely_burst <= at) {
            front++;
        }
        const double cost = accounts[i].cost + flips[i].cost;
        const double saved = starts[front].second + cost - along - burst_cost;
        accounts[i + 1] = saved > accounts[i].saved ? account{ cost, saved, starts[front].first, 0 }
                                                    : account{ cost, accounts[i].saved, none, 0 };
    }
    explanation best{ static_cast<float>(accounts.back().cost - accounts.back().saved), {} };
    for (size_t end = flips.size(); end > 0;) {
        const size_t start = accounts[end].start;
        if (start != none) {
            best.bursts.emplace_back(flips[start].position, flips[end - 1].position);
        }
        end = start != none ? accounts[start].before : end - 1;
    }
    return best;
}

} // namespace gr::burstfec::sliding
