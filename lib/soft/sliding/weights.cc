// SPDX-License-Identifier: GPL-3.0-or-later
#include "soft/sliding/weights.h"

#include "soft/sizes.h"

#include <cfloat>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "soft/sliding/weights.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

#ifndef BURSTFEC_SLIDING_LIMITS
#define BURSTFEC_SLIDING_LIMITS
namespace gr::burstfec::sliding {

//! Neighbours on each side that show whether a value lies in a fade.
constexpr size_t neighbours = 4;

//! Noise seldom brings the mean of a value and those neighbours below this share of the usual.
constexpr float fade_level = 0.7F;

struct size_limits {
    float usual;
    float faint, loud; //!< as shares of the usual size; a value beyond them lies in a burst
};

} // namespace gr::burstfec::sliding
#endif

HWY_BEFORE_NAMESPACE();
namespace gr::burstfec::sliding::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

//! \p sizes has `neighbours` more on each side, and room for a vector past its end.
void weigh_sizes(const float* sizes, size_t count, const size_limits& limits, float* weights)
{
    // No value that arrived may turn into an erasure.
    constexpr float lightest = 1e-6F;
    const hn::CappedTag<float, 16> d;
    const auto usual = hn::Set(d, limits.usual), one = hn::Set(d, 1);
    const auto least = hn::Set(d, in_burst), per_faint = hn::Set(d, 1 / limits.faint);
    const auto faded_sum = hn::Set(d, fade_level * limits.usual * (neighbours + 1));
    for (size_t at = 0; at < count; at += hn::Lanes(d)) {
        const auto own = hn::LoadU(d, sizes + at);
        auto before = own, after = own;
        for (size_t i = 1; i <= neighbours; i++) {
            before = hn::Add(before, hn::Abs(hn::LoadU(d, sizes + at - i)));
            after = hn::Add(after, hn::Abs(hn::LoadU(d, sizes + at + i)));
        }
        const auto size = hn::Div(own, usual);
        const auto level =
            hn::Min(hn::Div(hn::Min(before, after), faded_sum), hn::Mul(size, per_faint));
        const auto faded = hn::Max(hn::Min(hn::Mul(level, level), one), least);
        const auto share = hn::IfThenElse(hn::Gt(size, hn::Set(d, limits.loud)), least, faded);
        const auto weight = hn::Mul(hn::Min(size, hn::Set(d, usual_headroom)), share);
        hn::StoreU(
            hn::IfThenElseZero(hn::Gt(own, hn::Zero(d)), hn::Max(weight, hn::Set(d, lightest))),
            d,
            weights + at);
    }
}

} // namespace gr::burstfec::sliding::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::burstfec::sliding {

HWY_EXPORT(weigh_sizes);

/*
 * The spread of the smaller sizes stands for the noise, or for the fading, and impulses hardly
 * move it. Where it is narrow, a value that is far from the usual size lies in a burst.
 */
float weigher::weigh(const float* values, size_t count, float* weights)
{
    constexpr size_t sampled = 128;
    d_sizes.resize(count + 2 * neighbours + sizes_slack);
    float* const sizes = &d_sizes[neighbours];
    std::copy_n(values, count, sizes);
    take_sizes(sizes, count);
    d_sample.clear();
    // Steps of the golden share keep time with no pattern of bursts.
    for (uint32_t i = 0, turn = 0; i < sampled; i++, turn += 0x9e3779b9) {
        if (const float size = sizes[uint64_t{ turn } * count >> 32]; size > 0) {
            d_sample.push_back(size);
        }
    }
    const size_t known = d_sample.size();
    const float usual = known ? select_size(d_sample.data(), known, known / 2) : 1;
    // A sixth of a normal distribution lies over one deviation below its median.
    const float low = known ? select_size(d_sample.data(), known, known / 6) / usual : 1;
    const float deviation = 1 - low;
    // Three deviations down, and four up on the scale of logarithms, which suits fading too.
    const size_limits limits{ usual,
                              std::clamp(1 - 3 * deviation, 0.001F, 0.5F),
                              std::max(2.0F, std::pow(std::max(low, 0.01F), -4.0F)) };
    // An erasure tells nothing of its neighbours, so it stands as the usual size, made negative.
    for (size_t i = 0; i < count; i++) {
        sizes[i] = sizes[i] > 0 ? sizes[i] : -usual;
    }
    std::fill_n(sizes - neighbours, neighbours, usual);
    std::fill_n(sizes + count, neighbours, usual);
    HWY_DYNAMIC_DISPATCH(weigh_sizes)(sizes, count, limits, weights);
    for (size_t i = 0; i < count; i++) {
        weights[i] = std::copysign(weights[i], values[i]);
    }
    // A size of 1 is a log-likelihood ratio of 2 / deviation^2. No real channel earns over 50.
    return std::max(deviation * deviation / 2, 1.0F / 50);
}

} // namespace gr::burstfec::sliding
#endif
