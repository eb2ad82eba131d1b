// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/puncturing_map.h"

#include <cmath>
#include <deque>
#include <numeric>

namespace gr::burstfec {
namespace {

//! Whether any stretch as long as a word, in each of its rows, has few enough symbols at such
//! places.
bool within_symbols(const std::vector<uint64_t>& places,
                    const protection& held,
                    uint64_t most,
                    uint64_t depth)
{
    std::vector<std::deque<uint64_t>> rows(depth);
    for (const uint64_t place : places) {
        const uint64_t index = place / held.symbol;
        std::deque<uint64_t>& recent = rows[index % depth];
        if (recent.empty() || recent.back() != index) {
            recent.push_back(index);
        }
        while (index - recent.front() >= held.word / held.symbol) {
            recent.pop_front();
        }
        if (recent.size() > most) {
            return false;
        }
    }
    return true;
}

} // namespace

puncturing_map::puncturing_map(std::vector<const stage*> stages) : d_stages(std::move(stages))
{
    for (size_t i = d_stages.size(); i-- > 0;) {
        const stage& each = *d_stages[i];
        if (!each.describe().keeps_errors) {
            const uint64_t cycle = each.cycle();
            const auto sent =
                static_cast<uint64_t>(std::llround(static_cast<double>(cycle) / each.rate()));
            period = std::min(period / std::gcd(period, sent) * cycle, longest_period);
        }
    }
}

bool puncturing_map::at(uint64_t position) const
{
    for (const stage* each : d_stages) {
        const uint64_t sent = each->coded_position(position);
        if (each->source_position(sent) != position) {
            return true;
        }
        position = sent;
    }
    return false;
}

std::string puncturing_map::why_beyond(const stage& code, uint64_t erasures, uint64_t depth) const
{
    if (const std::optional<protection> held = code.protect({})) {
        std::vector<uint64_t> places;
        // Whole periods, so that the deleted bits meet the code's symbols and blocks in every way.
        const uint64_t turn = std::lcm(period, held->symbol * held->alignment);
        const uint64_t end = std::min(turn, longest_period) + held->burst + 2 * held->guard;
        for (uint64_t place = 0; place < std::min(end, 4 * longest_period); place++) {
            if (at(place)) {
                places.push_back(place);
            }
        }
        if (within_bursts(places, *held) ||
            (held->errors &&
             within_symbols(places, *held, std::max(held->errors, erasures), depth))) {
            return {};
        }
    }
    return "the code before it is not sure to restore the bits that this pattern leaves out; "
           "puncture is made to follow conv";
}

} // namespace gr::burstfec
