// SPDX-License-Identifier: GPL-3.0-or-later
#include "soft/sliding/min_sum.h"

#include <cfloat>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "soft/sliding/min_sum.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::burstfec::sliding::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using floats = hn::CappedTag<float, planes<float>::slack>;

//! More passes gain nothing that can be measured.
constexpr size_t most_passes = 16;

//! The least of the others' sizes overrates what they imply, so a message is this share of it.
constexpr float share = 0.875F;

/*!
 * One check tells its bits, at every block, what the others imply. \p fixed_taps lets the loops
 * unroll, or is 0. Returns whether it was broken anywhere from \p first to \p end.
 */
template <size_t fixed_taps>
HWY_INLINE bool update_check(const float* const* totals,
                             float* const* messages,
                             size_t any_taps,
                             const float* syndrome,
                             size_t count,
                             std::pair<size_t, size_t> watched)
{
    const floats d;
    const size_t taps = fixed_taps ? fixed_taps : any_taps;
    const auto sign = hn::SignBit(d);
    auto broken = hn::Zero(d);
    for (size_t at = 0; at < count; at += hn::Lanes(d)) {
        auto least = hn::Set(d, FLT_MAX), second = least;
        auto signs = hn::LoadU(d, syndrome + at), decided = signs;
#pragma GCC unroll 8
        for (size_t i = 0; i < taps; i++) {
            const auto total = hn::LoadU(d, totals[i] + at);
            const auto input = hn::Sub(total, hn::LoadU(d, messages[i] + at));
            const auto size = hn::Abs(input);
            second = hn::Min(second, hn::Max(least, size));
            least = hn::Min(least, size);
            signs = hn::Xor(signs, input);
            decided = hn::Xor(decided, total);
        }
        if (at >= watched.first && at < watched.second) {
            broken = hn::Or(broken, hn::IfThenElseZero(hn::FirstN(d, count - at), decided));
        }
        const auto usual = hn::Mul(least, hn::Set(d, share));
        const auto to_weakest = hn::Mul(second, hn::Set(d, share));
#pragma GCC unroll 8
        for (size_t i = 0; i < taps; i++) {
            const auto input =
                hn::Sub(hn::LoadU(d, totals[i] + at), hn::LoadU(d, messages[i] + at));
            const auto size = hn::IfThenElse(hn::Eq(hn::Abs(input), least), to_weakest, usual);
            hn::StoreU(hn::Or(size, hn::And(hn::Xor(signs, input), sign)), d, messages[i] + at);
        }
    }
    const hn::RebindToSigned<floats> di;
    return !hn::AllFalse(di, hn::Lt(hn::BitCast(di, broken), hn::Zero(di)));
}

/*
 * Message j of a tap is that of the check at block `tail` + j. All checks speak, and then all bits
 * listen, so the width of a vector changes nothing.
 */
bool run_passes(beliefs& window, const code& design, size_t first, size_t end)
{
    const floats d;
    constexpr size_t grain = planes<float>::slack;
    const size_t count = window.length - design.tail;
    const std::pair watched{ (first - design.tail) / grain * grain,
                             (end - design.tail + grain - 1) / grain * grain };
    std::vector<float*> totals, messages;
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
            const float* syndrome = window.syndrome[i] + design.tail;
            is_broken |= update(&totals[done], &messages[done], taps, syndrome, count, watched);
            done += taps;
        }
        window.totals = window.weights;
        for (size_t i = 0; i < totals.size(); i++) {
            float* const total = totals[i];
            float* const message = messages[i];
            std::fill_n(message + count, grain, 0);
            for (size_t at = 0; at < count; at += hn::Lanes(d)) {
                hn::StoreU(
                    hn::Add(hn::LoadU(d, total + at), hn::LoadU(d, message + at)), d, total + at);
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
