// SPDX-License-Identifier: GPL-3.0-or-later
#include "interleave/holes.h"

#include "block_codes/reed_solomon/family.h"
#include "conv/puncturing.h"

#include <cmath>
#include <deque>
#include <numeric>

namespace gr::burstfec {
namespace {

//! Whether the holes are bursts and guard spaces that the guarantee allows.
bool within_bursts(const std::vector<uint64_t>& places, const guarantee& held)
{
    uint64_t start = 0;
    uint64_t end = 0;
    for (const uint64_t place : places) {
        const uint64_t block = place / held.alignment * held.alignment;
        start = end == 0 || block >= end + held.guard ? block : start;
        end = block + held.alignment;
        if (end - start > held.burst) {
            return false;
        }
    }
    return true;
}

//! Whether any stretch as long as a word, in each of its rows, has few enough symbols with holes.
bool within_symbols(const std::vector<uint64_t>& places, const stage& code, const protection& held)
{
    const auto* reed_solomon = dynamic_cast<const rs_stage*>(&code);
    const uint64_t most =
        std::max<uint64_t>(held.errors, reed_solomon ? reed_solomon->most_erasures() : 0);
    const uint64_t depth = reed_solomon ? *code.describe().depth : 1;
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

holes::holes(std::vector<const stage*> stages) : d_stages(std::move(stages))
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

bool holes::at(uint64_t position) const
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

std::string why_holes_harm(const std::vector<const stage*>& stages)
{
    const auto last_code = std::find_if(
        stages.rbegin(), stages.rend(), [](const stage* each) { return !each->passes_soft(); });
    if (last_code == stages.rend() || stages.back()->rate() == 1) {
        return {};
    }
    if (std::any_of(last_code.base(), stages.end(), [](const stage* each) {
            return each->shortened_block() > 0;
        })) {
        return "this interleaver gives a short last block an order of its own, so any of the "
               "code's bits could be left out; put puncture before the interleaver";
    }
    const stage& code = **last_code;
    const holes left_out({ last_code.base(), stages.end() });
    if (const auto* convolutional = dynamic_cast<const conv::conv_stage*>(&code)) {
        return conv::why_not_punctured(*convolutional, left_out);
    }
    if (const std::optional<protection> held = code.protect({})) {
        std::vector<uint64_t> places;
        // Whole periods, so that the holes meet the code's symbols and blocks in every way.
        const uint64_t turn = std::lcm(left_out.period, held->symbol * held->alignment);
        const uint64_t end = std::min(turn, holes::longest_period) + held->burst + 2 * held->guard;
        for (uint64_t place = 0; place < std::min(end, 4 * holes::longest_period); place++) {
            if (left_out.at(place)) {
                places.push_back(place);
            }
        }
        if (within_bursts(places, *held) || (held->errors && within_symbols(places, code, *held))) {
            return {};
        }
    }
    return "the code before it is not sure to restore the bits that this pattern leaves out; "
           "puncture is made to follow conv";
}

} // namespace gr::burstfec
