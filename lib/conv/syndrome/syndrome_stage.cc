// SPDX-License-Identifier: GPL-3.0-or-later
#include "conv/syndrome/syndrome_stage.h"

#include "soft/sliding/decoder.h"
#include "soft/sliding/erasures.h"

namespace gr::burstfec {

syndrome_stage::syndrome_stage(syndrome_design design, std::optional<protection> promise, bool soft)
    : d_design(std::move(design)),
      d_information_lanes(d_design.information_lanes()),
      d_promise(promise),
      d_soft(soft && promise && d_design.latency() * d_design.n <= sliding::max_soft_latency)
{
}

shared_syndrome_tables syndrome_stage::tables() const
{
    return d_tables.get([&] { return std::make_shared<syndrome_tables>(d_design); });
}

double syndrome_stage::rate() const
{
    return static_cast<double>(d_design.k()) / static_cast<double>(d_design.n);
}

uint64_t syndrome_stage::soft_latency() const
{
    return d_soft ? sliding::added_latency(sliding_checks()) : 0;
}

uint64_t syndrome_stage::encoded_length(uint64_t bits) const
{
    return (d_design.lead_in + ceil_div(bits, d_design.k()) + d_design.latency()) * d_design.n;
}

// Skew is left out of both positions, so that tags keep their order.
uint64_t syndrome_stage::coded_position(uint64_t position) const
{
    if (position == 0) {
        return 0;
    }
    const uint64_t block = d_design.lead_in + position / d_design.k();
    return block * d_design.n + d_information_lanes[position % d_design.k()];
}

uint64_t syndrome_stage::source_position(uint64_t position) const
{
    position = minus_or_zero(position, d_design.lead_in * d_design.n);
    const auto& lanes = d_information_lanes;
    const size_t begun =
        std::upper_bound(lanes.begin(), lanes.end(), position % d_design.n) - lanes.begin();
    return minus_or_zero(position / d_design.n * d_design.k() + begun, 1);
}

std::optional<protection> syndrome_stage::protect(const std::optional<protection>&) const
{
    std::optional<protection> own = d_promise;
    if (own && d_soft) {
        const sliding::code checks = sliding_checks();
        own->erasures = sliding::longest_erasure_run(checks);
        own->erasure_guard = checks.check_span();
    }
    return own;
}

sliding::code syndrome_stage::sliding_checks() const
{
    sliding::code own;
    for (size_t i = 0; i < d_design.taps.size(); i++) {
        sliding::check& check =
            own.checks.emplace_back(sliding::check{ d_design.parity_lanes[i], {} });
        for (size_t lane = 0; lane < d_design.n; lane++) {
            for (const size_t tap : d_design.taps[i][lane]) {
                check.taps.push_back({ lane, tap });
            }
        }
    }
    own.information = d_information_lanes;
    own.skew = d_design.skew;
    // Those in which the hard decoder repairs.
    own.counted.assign(d_design.n, d_design.gates.empty());
    for (const gate& each : d_design.gates) {
        own.counted[each.lane] = true;
    }
    own.tail = d_design.delay;
    own.stride = d_design.stride;
    own.promise = d_promise.value_or(protection{});
    own.likely_burst = d_design.rule == rule_kind::adaptive
                           ? d_design.n * (d_design.delay - d_design.quiet_span)
                           : own.promise.burst;
    return own;
}

erasure_model syndrome_stage::erasures() const
{
    // The longest run that the soft decoder fills may begin and end within a block.
    const size_t blocks = d_design.latency() + (d_soft ? 2 : 0);
    return { erasure_handling::sliding,
             std::min(d_design.k(), d_design.parity_lanes.size()) * blocks };
}

description syndrome_stage::describe() const
{
    description own;
    own.n = d_design.n;
    own.k = d_design.k();
    own.syndrome = std::make_shared<syndrome_design>(d_design);
    return own;
}

std::unique_ptr<stage_coder> syndrome_stage::encoder() const
{
    return make_syndrome_encoder(tables());
}

std::unique_ptr<stage_coder> syndrome_stage::decoder(carrier in, carrier, stage_log& log) const
{
    if (in == carrier::bits) {
        return hard_decoder(log);
    }
    return sliding::make_decoder(
        sliding_checks(), [this](stage_log& own) { return hard_decoder(own); }, log);
}

std::unique_ptr<stage_coder> syndrome_stage::hard_decoder(stage_log& log) const
{
    return make_syndrome_decoder(tables(), log);
}

protection burst_promise(uint64_t burst, uint64_t guard, uint64_t alignment)
{
    protection promise;
    promise.burst = promise.detects = burst;
    promise.guard = guard;
    promise.alignment = alignment;
    return promise;
}

parameter block_length_parameter(int64_t most)
{
    return parameter::integer("n", 2, most, "Bits in a block, of which one is parity.");
}

std::vector<parameter> with_depth_parameters(std::vector<parameter> own)
{
    own.push_back(parameter::integer("depth",
                                     1,
                                     1 << 20,
                                     "Copies of the code that take turns. It multiplies the burst, "
                                     "the guard space and the latency.")
                      .defaults_to("1"));
    own.push_back(parameter::choice(
        "interleave",
        { "block", "bit" },
        "What they take turns by. `bit` gains the full factor, but n must divide depth - 1."));
    own.push_back(soft_parameter());
    return own;
}

bool interleaves_bits(const arguments& values) { return values.word("interleave") == "bit"; }

std::shared_ptr<const stage>
build_interleaved(const arguments& values, syndrome_design design, protection promise)
{
    const size_t n = design.n;
    const size_t depth = values.size("depth");
    if (interleaves_bits(values) && (depth - 1) % n != 0) {
        const size_t below = depth - (depth - 1) % n;
        values.refuse("depth",
                      "with interleave=bit, n must divide depth - 1; the nearest depths are ",
                      below,
                      " and ",
                      below + n);
    }
    const bool skewed = design.max_skew() > 0;
    design.interleave(depth);
    if (interleaves_bits(values)) {
        for (size_t lane = 0; lane < n; lane++) {
            design.skew[lane] += lane * (depth - 1) / n;
        }
        promise = burst_promise(promise.burst * depth, promise.guard * depth);
    } else {
        // Each block boundary within a burst or guard space now holds the other codes' blocks.
        const uint64_t guard_blocks = skewed ? ceil_div(promise.guard, n) : promise.guard / n;
        promise = burst_promise(promise.burst + n * (depth - 1) * (promise.burst / n),
                                promise.guard + n * (depth - 1) * guard_blocks,
                                promise.alignment);
    }
    return std::make_shared<syndrome_stage>(std::move(design), promise, values.flag("soft"));
}

} // namespace gr::burstfec
