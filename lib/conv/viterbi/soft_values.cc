// SPDX-License-Identifier: GPL-3.0-or-later
#include "conv/viterbi/soft_values.h"

#include <algorithm>
#include <cfloat>
#include <cmath>
#include <numeric>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "conv/viterbi/soft_values.cc"
#include <hwy/foreach_target.h>

#include "core/vector_ops-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::burstfec::conv::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using burstfec::HWY_NAMESPACE::padded;

constexpr size_t run = 16;
using floats = hn::CappedTag<float, run>;

//! Values that share a gain. No code bridges a fade this long, so its weight beside others is moot.
constexpr size_t gain_run = 64;

//! \p scale, or more if that leaves the whole run below \p least_peak.
HWY_INLINE float scale_of_run(const float* values, float scale, float least_peak)
{
    const floats d;
    auto peak = hn::Zero(d);
    for (size_t lane = 0; lane < gain_run; lane += hn::Lanes(d)) {
        const auto size = hn::Abs(hn::LoadU(d, values + lane));
        const auto loud = hn::Gt(hn::Mul(size, hn::Set(d, scale)), hn::Set(d, least_peak));
        if (HWY_LIKELY(!hn::AllFalse(d, loud))) {
            return scale;
        }
        peak = hn::IfThenElse(hn::Gt(size, peak), size, peak);
    }
    return std::min(least_peak / std::max(hn::GetLane(hn::MaxOfLanes(d, peak)), FLT_MIN), FLT_MAX);
}

HWY_INLINE void convert_run(const float* values, float scale, float limit, int16_t* costs)
{
    const floats d;
    // Floats of this size are whole numbers, which their low bits spell.
    const auto rounder = hn::Set(d, 0x1.8p23F);
    const auto rounded_cost = [&](size_t lane) HWY_ATTR {
        const auto value = hn::LoadU(d, values + lane);
        const auto known = hn::Gt(hn::Abs(value), hn::Zero(d));
        const auto size = hn::Min(hn::Mul(hn::Abs(value), hn::Set(d, scale)), hn::Set(d, limit));
        const auto gain = hn::CopySignToAbs(hn::Max(size, hn::Set(d, 1)), value);
        return hn::Sub(rounder, hn::IfThenElseZero(known, gain));
    };
#if HWY_TARGET == HWY_SCALAR
    for (size_t lane = 0; lane < gain_run; lane++) {
        costs[lane] = static_cast<int16_t>(hn::GetLane(hn::Sub(rounded_cost(lane), rounder)));
    }
#else
    const hn::Repartition<int16_t, floats> halves;
    for (size_t lane = 0; lane < gain_run; lane += hn::Lanes(halves)) {
        const auto early = hn::BitCast(halves, rounded_cost(lane));
        const auto late = hn::BitCast(halves, rounded_cost(lane + hn::Lanes(d)));
        hn::StoreU(hn::ConcatEven(halves, late, early), halves, costs + lane);
    }
#endif
}

void to_costs(const trellis& code, const float* soft, size_t count, float ceiling, int16_t* costs)
{
    const auto limit = static_cast<float>(code.value_limit);
    const float usual_scale = std::min(limit / ceiling, FLT_MAX);
    // Five bits are as good as any number, and a fade must still count for less than the rest.
    const float least_peak = std::min(limit / 4, 32.0F);
    std::array<float, gain_run> spare;
    size_t last_fade_end = 0;
    for (size_t at = 0; at < count;) {
        size_t end = at + gain_run;
        const float scale =
            end <= count ? scale_of_run(soft + at, usual_scale, least_peak) : usual_scale;
        if (HWY_UNLIKELY(scale > usual_scale)) {
            // A fade begins and ends anywhere, and its edges may pass the peak of one run.
            const auto is_faded = [&](size_t i) {
                return !(std::fabs(soft[i]) * scale > 1.5F * least_peak);
            };
            const size_t first_allowed = std::max(last_fade_end, minus_or_zero(at, gain_run));
            for (const size_t stop = std::min(count, end + gain_run);
                 end < stop && is_faded(end);) {
                end++;
            }
            while (at > first_allowed && is_faded(at - 1)) {
                at--;
            }
            last_fade_end = end;
        }
        for (; at < end; at += gain_run) {
            convert_run(padded(soft, at, count, spare), scale, limit, costs + at);
        }
        at = end;
    }
}

void lower_the_middle(int16_t* costs, size_t count)
{
    const hn::CappedTag<int16_t, run> d;
    const auto deepest = hn::Set(d, 64);
    auto from_start = hn::Iota(d, 0);
    auto to_end = hn::Sub(hn::Set(d, static_cast<int16_t>(count)), from_start);
    const auto lanes = hn::Set(d, static_cast<int16_t>(hn::Lanes(d)));
    for (size_t at = 0; at < count; at += hn::Lanes(d)) {
        const auto cost = hn::LoadU(d, costs + at);
        const auto depth = hn::Min(hn::Min(from_start, to_end), deepest);
        const auto less = hn::MulHigh(hn::Abs(cost), hn::ShiftLeft<8>(depth));
        const auto change = hn::IfThenElse(hn::Lt(cost, hn::Zero(d)), less, hn::Neg(less));
        hn::StoreU(hn::Add(cost, change), d, costs + at);
        from_start = hn::Add(from_start, lanes);
        to_end = hn::Sub(to_end, lanes);
    }
}

size_t
opposed(const trellis& code, const int16_t* costs, const path& data, size_t first, size_t end)
{
    const hn::CappedTag<int16_t, 16> d;
    const size_t lanes = hn::Lanes(d);
    alignas(32) static constexpr std::array<int16_t, 16> single_bits{
        0x1,   0x2,   0x4,   0x8,   0x10,   0x20,   0x40,   0x80,
        0x100, 0x200, 0x400, 0x800, 0x1000, 0x2000, 0x4000, INT16_MIN
    };
    const auto own_bit = hn::Load(d, single_bits.data());
    auto counts = hn::Zero(d);
    // Each lane counts down.
    const auto tally = [&](uint64_t sent, const int16_t* own, size_t at, auto cut) HWY_ATTR {
        const auto cost = cut(hn::LoadU(d, own + at), at);
        const auto ones =
            hn::VecFromMask(d, hn::TestBit(hn::Set(d, static_cast<int16_t>(sent >> at)), own_bit));
        counts = hn::Add(counts, hn::VecFromMask(d, hn::Lt(hn::Xor(cost, ones), ones)));
    };
    size_t errors = 0;
    const auto collect = [&]() HWY_ATTR {
        alignas(32) std::array<int16_t, 16> each{};
        hn::Store(hn::Neg(counts), d, each.data());
        errors = std::accumulate(each.begin(), each.end(), errors);
        counts = hn::Zero(d);
    };
    for (size_t step = first, words = 1; step < end; step += code.word_steps, words++) {
        const uint64_t sent =
            code.encode(data.around(step * code.k, code.memory)) ^ code.inversions;
        const size_t count = std::min(code.word_steps, end - step) * code.n;
        const auto whole = [](auto cost, size_t /*at*/) HWY_ATTR { return cost; };
        const auto inside = [&](auto cost, size_t at) HWY_ATTR {
            return hn::IfThenElseZero(hn::FirstN(d, count - at), cost);
        };
        if (count == 64) {
            for (size_t at = 0; at < 64; at += lanes) {
                tally(sent, costs + step * code.n, at, whole);
            }
        } else {
            for (size_t at = 0; at < count; at += lanes) {
                tally(sent, costs + step * code.n, at, inside);
            }
        }
        if (words % (INT16_MAX / 64) == 0) {
            collect();
        }
    }
    collect();
    return errors;
}

void mirror_bytes(uint64_t* words, size_t count)
{
    const hn::CappedTag<uint64_t, 8> d;
    for (size_t at = 0; at < count; at += hn::Lanes(d)) {
        auto bits = hn::LoadU(d, words + at);
        const auto swap = [&](int distance, uint64_t lower) HWY_ATTR {
            const auto mask = hn::Set(d, lower);
            bits = hn::Or(hn::ShiftLeftSame(hn::And(bits, mask), distance),
                          hn::And(hn::ShiftRightSame(bits, distance), mask));
        };
        swap(1, 0x5555555555555555);
        swap(2, 0x3333333333333333);
        swap(4, 0x0f0f0f0f0f0f0f0f);
        hn::StoreU(bits, d, words + at);
    }
}

} // namespace gr::burstfec::conv::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::burstfec::conv {

HWY_EXPORT(to_costs);
HWY_EXPORT(lower_the_middle);
HWY_EXPORT(opposed);
HWY_EXPORT(mirror_bytes);

void quantise(const trellis& code, const float* soft, size_t count, float ceiling, int16_t* costs)
{
    HWY_DYNAMIC_DISPATCH(to_costs)(code, soft, count, ceiling, costs);
}

void favour_the_middle(int16_t* costs, size_t count)
{
    // Soft values seldom tie, and their first few tell them from hard bits.
    constexpr size_t glance = 8;
    // A long stretch is not one burst.
    constexpr size_t longest = 512;
    if (count < glance || count > longest) {
        return;
    }
    bool are_alike = true;
    for (size_t i = 1; i < glance; i++) {
        are_alike &= std::abs(costs[i]) == std::abs(costs[0]);
    }
    if (are_alike) {
        HWY_DYNAMIC_DISPATCH(lower_the_middle)(costs, count);
    }
}

size_t
count_opposed(const trellis& code, const int16_t* costs, const path& data, size_t first, size_t end)
{
    return HWY_DYNAMIC_DISPATCH(opposed)(code, costs, data, first, end);
}

void append_path(path& data, size_t count, bit_queue& out)
{
    HWY_DYNAMIC_DISPATCH(mirror_bytes)(data.words(), ceil_div(count, 64));
    out.append_bytes(reinterpret_cast<const uint8_t*>(data.words()), count);
}

} // namespace gr::burstfec::conv
#endif
