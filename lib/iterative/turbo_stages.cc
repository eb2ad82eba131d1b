// SPDX-License-Identifier: GPL-3.0-or-later
#include "iterative/turbo_stages.h"

#include "core/puncturing_map.h"
#include "iterative/conv_siso.h"

namespace gr::burstfec::iterative {
namespace {

//! The decoder needs about 100 bytes for each bit that the interleaver holds.
constexpr uint64_t max_interleaved_bits = uint64_t{ 1 } << 20;

} // namespace

std::optional<turbo_stages> turbo_stages::at_end_of(const std::vector<const stage*>& stages)
{
    turbo_stages found;
    auto next = stages.rbegin();
    if (next != stages.rend()) {
        found.order = dynamic_cast<const interleaver_stage*>(*next);
        next += found.order != nullptr;
    }
    if (next != stages.rend() && (*next)->passes_soft() && (*next)->makes_soft()) {
        found.puncture = *next++;
    }
    if (next != stages.rend()) {
        found.code = dynamic_cast<const conv::conv_stage*>(*next);
    }
    return found.code ? std::optional(found) : std::nullopt;
}

std::string turbo_stages::objection() const
{
    if (const std::string cause = why_no_siso(code->code()); !cause.empty()) {
        return "the code is too large: " + cause;
    }
    if (const uint64_t held = std::max(block(), span()); held > max_interleaved_bits) {
        return concat(
            "the interleaver holds ", held, " bits, and the limit is ", max_interleaved_bits);
    }
    // Round a short punctured frame, a wrong path that takes several laps can fit as well.
    if (code->ending() == conv::termination::tailbiting && puncture) {
        return "a tail-biting code must not be punctured";
    }
    // The decoder's windows start in an unknown state, and must find it from the values alone.
    if (puncture && conv::is_catastrophic(code->code(), puncturing_map({ puncture }))) {
        return "this pattern makes the code catastrophic";
    }
    if (code->ending() == conv::termination::tailbiting && code->frame() < code->code().length) {
        return "a tail-biting frame must be at least as long as the register";
    }
    return {};
}

double turbo_stages::rate() const
{
    const conv::conv_code& own = code->code();
    return (puncture ? puncture->rate() : 1) * own.k / own.n();
}

uint64_t turbo_stages::steps_in(uint64_t bits) const
{
    bits = order ? order->capacity(bits) : bits;
    bits = code->capacity(puncture ? puncture->capacity(bits) : bits);
    return bits ? code->encoded_length(bits) / code->code().n() : 0;
}

} // namespace gr::burstfec::iterative
