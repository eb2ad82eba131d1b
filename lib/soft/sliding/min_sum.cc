// SPDX-License-Identifier: GPL-3.0-or-later
#include "soft/sliding/min_sum.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "soft/sliding/min_sum.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

#include <array>

HWY_BEFORE_NAMESPACE();
namespace gr::burstfec::sliding::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using weights = hn::CappedTag<weight, slack>;

//! More passes gain little, and the checks are solved for what these leave open.
constexpr size_t most_passes = 6;

/*!
 * One check tells its bits, at every block, what the others imply. \p fixed_taps lets the loops
 * unroll, or is 0. Returns whether it was broken in the \p watched blocks.
 */
template <size_t fixed_taps>
bool update_check(const weight* const* totals,
                  weight* const* messages,
                  size_t any_taps,
                  const weight* syndrome,
                  size_t count,
                  std::pair<size_t, size_t> watched)
{
    const weights d;
    const hn::RebindToUnsigned<weights> du;
    const size_t taps = fixed_taps ? fixed_taps : any_taps;
    // Of a message. Seven of them and a weight still fit a total.
    const auto largest = hn::Set(du, 4 * usual_weight);
    auto broken = hn::Zero(d);
    for (size_t at = 0; at < count; at += hn::Lanes(d)) {
        std::array<hn::Vec<weights>, fixed_taps + 1> kept;
        const auto input_of = [&](size_t i) {
            return hn::SaturatedSub(hn::LoadU(d, totals[i] + at), hn::LoadU(d, messages[i] + at));
        };
        auto least = largest, second = largest;
        auto signs = hn::LoadU(d, syndrome + at), decided = signs;
#pragma GCC unroll 8
        for (size_t i = 0; i < taps; i++) {
            const auto input = kept[fixed_taps ? i : 0] = input_of(i);
            const auto size = hn::BitCast(du, hn::Abs(input));
            second = hn::Min(second, hn::Max(least, size));
            least = hn::Min(least, size);
            signs = hn::Xor(signs, input);
            decided = hn::Xor(decided, hn::LoadU(d, totals[i] + at));
        }
        if (at >= watched.first && at < watched.second) {
            const bool is_last = at + hn::Lanes(d) > count;
            broken = hn::Or(
                broken, is_last ? hn::IfThenElseZero(hn::FirstN(d, count - at), decided) : decided);
        }
        // The least of the others' sizes overrates what they imply, by about an eighth.
        const auto usual = hn::Sub(least, hn::ShiftRight<3>(least));
        const auto to_weakest = hn::Sub(second, hn::ShiftRight<3>(second));
#pragma GCC unroll 8
        for (size_t i = 0; i < taps; i++) {
            const auto input = fixed_taps ? kept[i] : input_of(i);
            const auto is_weakest = hn::Eq(hn::BitCast(du, hn::Abs(input)), least);
            const auto size = hn::BitCast(d, hn::IfThenElse(is_weakest, to_weakest, usual));
            const auto negate = hn::BroadcastSignBit(hn::Xor(signs, input));
            hn::StoreU(hn::Sub(hn::Xor(size, negate), negate), d, messages[i] + at);
        }
    }
    return !hn::AllFalse(d, hn::Lt(broken, hn::Zero(d)));
}

/*
 * Message j of a tap is that of the check at block `tail` + j. All checks speak, and then all bits
 * listen, so the width of a vector changes nothing.
 */
bool run_passes(beliefs& window, const code& design, size_t first, size_t end)
{
    const weights d;
    const size_t count = window.length - design.tail;
    const std::pair watched{ (first - design.tail) / slack * slack,
                             (end - design.tail + slack - 1) / slack * slack };
    std::vector<weight*> totals, messages;
    for (const check& each : design.checks) {
        for (const tap& bit : each.taps) {
            totals.push_back(window.totals[bit.lane] + design.tail - bit.back);
            messages.push_back(window.messages[messages.size()]);
        }
    }
    for (size_t pass = 0;; pass++) {
        bool is_broken = false;
        for (size_t i = 0, done = 0; i < design.checks.size(); i++) {
            const size_t taps = design.checks[i].taps.size();
            const auto update = taps == 3   ? update_check<3>
                                : taps == 5 ? update_check<5>
                                : taps == 6 ? update_check<6>
                                : taps == 7 ? update_check<7>
                                            : update_check<0>;
            const weight* syndrome = window.syndrome[i] + design.tail;
            is_broken |= update(&totals[done], &messages[done], taps, syndrome, count, watched);
            done += taps;
        }
        window.totals = window.weights;
        for (size_t i = 0; i < totals.size(); i++) {
            weight* const total = totals[i];
            weight* const message = messages[i];
            std::fill_n(message + count, slack, 0);
            for (size_t at = 0; at < count; at += hn::Lanes(d)) {
                hn::StoreU(hn::SaturatedAdd(hn::LoadU(d, total + at), hn::LoadU(d, message + at)),
                           d,
                           total + at);
            }
        }
        if (!is_broken || pass == most_passes) {
            return !is_broken;
        }
    }
}

} // namespace gr::burstfec::sliding::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::burstfec::sliding {

HWY_EXPORT(run_passes);

bool beliefs::propagate(const code& design, size_t first, size_t end)
{
    size_t taps = 0;
    for (const check& each : design.checks) {
        taps += each.taps.size();
    }
    totals = weights;
    messages.resize(taps, length);
    messages.fill(0);
    return HWY_DYNAMIC_DISPATCH(run_passes)(*this, design, first, end);
}

} // namespace gr::burstfec::sliding
#endif
