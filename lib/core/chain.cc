// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/chain.h"

#include <cmath>
#include <utility>

namespace gr::burstfec {
namespace {

void check_frame_size(uint64_t bits)
{
    if (bits > max_frame_bits) {
        throw std::invalid_argument(concat("a frame may hold at most 2^50 bits, not ", bits));
    }
}

//! What a guarantee in whole blocks says of bursts that may lie anywhere.
protection unaligned(protection held)
{
    const uint64_t slack = std::exchange(held.alignment, 1) - 1;
    held.burst = minus_or_zero(held.burst, slack);
    held.detects = minus_or_zero(held.detects, slack);
    held.guard += slack;
    return held;
}

//! Whether its decoder fills each pattern that is two correctable ones together.
bool fills_double(const protection& held) { return held.erasures >= 2 * held.burst; }

//! A stage that only reorders or maps spreads a run of erasures as it would a burst that long.
protection spread_erasures(const stage& next, const protection& outer)
{
    protection erased = unaligned(outer);
    erased.guard = std::max(erased.guard, outer.erasure_guard);
    // Only a Reed-Solomon code that is held to fewer erasures fills less than double.
    const auto symbols = [&](uint64_t run) { return ceil_div(run, outer.symbol); };
    erased.errors = fills_double(outer)
                        ? 2 * outer.errors
                        : outer.errors * symbols(outer.erasures) / symbols(outer.burst);
    erased.after_dqpsk.reset();
    // An interleaver that is too small for the longest runs may keep shorter ones apart.
    protection spread;
    uint64_t low = 0, high = outer.erasures + 1;
    for (uint64_t run = outer.erasures; run > low; run = (low + high) / 2) {
        erased.burst = erased.detects = run;
        const std::optional<protection> found = next.protect(erased);
        (found ? low : high) = run;
        spread = found.value_or(spread);
    }
    return spread;
}

std::optional<protection> protected_by(const stage& next, const std::optional<protection>& outer)
{
    std::optional<protection> own = next.protect(outer);
    if (!own && outer && outer->alignment > 1) {
        own = next.protect(unaligned(*outer));
    }
    if (!own) {
        return own;
    }
    if (next.passes_soft() && outer && outer->erasures > outer->burst) {
        const protection spread = spread_erasures(next, *outer);
        // Two correctable bursts never add up to a codeword, in whatever order it is sent.
        const uint64_t doubled = fills_double(*outer) ? 2 * own->burst : 0;
        own->erasures = std::max(spread.burst, doubled);
        own->erasure_guard = spread.burst > doubled ? spread.guard : 0;
    }
    // Any decoder can take erased values for errors.
    own->erasures = std::max(own->erasures, unaligned(*own).burst);
    return own;
}

} // namespace

chain::chain(const std::string& spec) : d_links(stage::families().build(spec))
{
    for (size_t i = 0; i + 1 < size(); i++) {
        if ((*this)[i].sends_symbols()) {
            refuse_spec(spec,
                        d_links[i].offset,
                        d_links[i].family->name + " makes symbols, so it must be the last stage");
        }
    }
    std::vector<const stage*> outer;
    for (const link& each : d_links) {
        if (const std::string cause = each.product->objection(outer); !cause.empty()) {
            refuse_spec(spec, each.offset, cause);
        }
        outer.push_back(each.product.get());
    }
    const auto first_code = std::find_if(outer.begin(), outer.end(), [](const stage* each) {
        return !each->passes_soft() || each->rate() > 1;
    });
    // Alone it is accepted, as a block to put behind another encoder.
    if (size() > 1 && first_code != outer.end() && (*first_code)->rate() > 1) {
        const link& lossy = d_links[first_code - outer.begin()];
        refuse_spec(spec,
                    lossy.offset,
                    lossy.family->name + " leaves bits out, so it needs a code before it");
    }
    const size_t last = d_links.back().offset;
    for (const joint_rule* rule : joint_rule::all()) {
        if (const std::string cause = rule->objection ? rule->objection(outer) : "";
            !cause.empty()) {
            refuse_spec(spec, last, cause);
        }
    }
    join_stages(outer);
    if (rate() * max_expansion < 1) {
        refuse_spec(spec, last, concat("the rate of a chain must be at least 1/", max_expansion));
    }
    if (latency(false) > max_latency) {
        refuse_spec(
            spec,
            last,
            concat(
                "this chain would hold ", latency(false), " bits, and the limit is ", max_latency));
    }
}

void chain::join_stages(const std::vector<const stage*>& all)
{
    d_joints.resize(size());
    for (size_t i = 0; i < size(); i += d_joints[i] ? d_joints[i]->stages() : 1) {
        const std::vector<const stage*> rest(all.begin() + static_cast<ptrdiff_t>(i), all.end());
        for (const joint_rule* rule : joint_rule::all()) {
            d_joints[i] = d_joints[i] ? d_joints[i] : rule->match(rest);
        }
    }
}

std::string chain::spec() const
{
    std::string text;
    for (const link& each : d_links) {
        text += (text.empty() ? "" : " | ") + each.spec;
    }
    return text;
}

std::string chain::wire_spec() const
{
    std::string text;
    for (const link& each : d_links) {
        text += (text.empty() ? "" : " | ") + each.wire_spec;
    }
    return text;
}

double chain::rate() const
{
    double product = 1;
    for (const link& each : d_links) {
        product *= each.product->rate();
    }
    return product;
}

uint64_t chain::latency(bool from_soft) const
{
    double bits = 0;
    // Only the last code gets the soft values.
    size_t last_code = size() - 1;
    while (last_code > 0 && (*this)[last_code].passes_soft()) {
        last_code--;
    }
    for (size_t i = 0; i < size(); i++) {
        const stage& each = (*this)[i];
        bits = bits / each.rate() +
               static_cast<double>(joint(i) ? joint(i)->latency() : each.latency());
        bits += static_cast<double>(from_soft && i == last_code ? each.soft_latency() : 0);
    }
    return std::llround(bits);
}

std::optional<guarantee> chain::guarantee() const
{
    std::optional<protection> so_far;
    bool is_judged = false;
    for (size_t i = 0; i < size(); i += joint(i) ? joint(i)->stages() : 1) {
        so_far = joint(i) ? std::nullopt : protected_by((*this)[i], so_far);
        // What this code only detects, an outer one may take for good.
        if (so_far && is_judged && !(*this)[i].passes_soft()) {
            so_far->detects = so_far->burst;
        }
        is_judged |= (*this)[i].detects_failure();
    }
    if (so_far && so_far->detects == 0) {
        return std::nullopt;
    }
    return so_far;
}

bool chain::detects_failure() const
{
    return std::any_of(d_links.begin(), d_links.end(), [](const link& each) {
        return each.product->detects_failure();
    });
}

bool chain::wants_soft(size_t stages, bool only_gaps) const
{
    for (size_t i = stages; i-- > 0;) {
        if (joint(i) || (only_gaps ? (*this)[i].uses_gaps() : (*this)[i].uses_soft())) {
            return true;
        }
        if (!(*this)[i].passes_soft()) {
            return false;
        }
    }
    return false;
}

uint64_t chain::encoded_length(uint64_t bits) const
{
    check_frame_size(bits);
    for (const link& each : d_links) {
        bits = bits ? each.product->encoded_length(bits) : 0;
    }
    return bits;
}

uint64_t chain::decoded_length(uint64_t items) const { return room(0, items); }

uint64_t chain::room(size_t index, uint64_t sent) const
{
    for (size_t i = size(); i-- > index;) {
        sent = (*this)[i].capacity(sent);
    }
    return sent;
}

// Fill comes in blocks, so if it can ever hide a length it does so among the first few.
// The PDU format depends on this answer: it must never change for an existing spec.
bool chain::keeps_length(item_format data) const
{
    constexpr uint64_t lengths_tried = 1024;
    const uint64_t unit = data == item_format::bytes ? 8 : 1;
    const uint64_t wire_unit = sends_symbols() ? 1 : unit;
    uint64_t before = 0;
    for (uint64_t length = 1; length <= lengths_tried; length++) {
        const uint64_t sent = ceil_div(encoded_length(length * unit), wire_unit);
        if (sent == before) {
            return false;
        }
        before = sent;
    }
    return true;
}

uint64_t chain::frame_at(size_t index, uint64_t sent) const
{
    return sent != endless && (*this)[index].shortened_block() > 0 ? room(index, sent) : endless;
}

uint64_t chain::coded_position(uint64_t bit, size_t stages, uint64_t sent) const
{
    for (size_t i = 0; i < stages; i++) {
        bit = (*this)[i].coded_position_in(bit, frame_at(i, sent));
    }
    return bit;
}

uint64_t chain::source_position(uint64_t position, size_t stages, uint64_t sent) const
{
    for (size_t i = stages; i-- > 0;) {
        position = (*this)[i].source_position_in(position, frame_at(i, sent));
    }
    return position;
}

void chain::check_formats(item_format data, item_format wire) const
{
    if (sends_symbols() && wire != item_format::symbols) {
        throw std::invalid_argument(
            "this spec ends in dqpsk(), so its channel side carries complex symbols");
    }
    if (!sends_symbols() && wire == item_format::symbols) {
        throw std::invalid_argument("complex symbols need a spec that ends in '| dqpsk()'");
    }
    if (data == item_format::symbols) {
        throw std::invalid_argument("information is bits or bytes, not complex symbols");
    }
    if (wire == item_format::bytes && data != item_format::bytes) {
        throw std::invalid_argument("packed channel bits need packed information");
    }
}

} // namespace gr::burstfec
