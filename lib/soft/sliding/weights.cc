// SPDX-License-Identifier: GPL-3.0-or-later
#include "soft/sliding/weights.h"

#include "soft/sizes.h"

#include <cfloat>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "soft/sliding/weights.cc"
#include <hwy/foreach_target.h>

#include "core/vector_ops-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::burstfec::sliding::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

//! Neighbours on each side that show whether a value lies in a fade.
constexpr size_t neighbours = 4;

//! Noise seldom brings a value and its neighbours on one side below 0.7 of their usual sum.
constexpr uint16_t faded_sum = usual_weight * (neighbours + 1) * 7 / 10;

//! Writes each value as a weight, and as the size that its neighbours see.
HWY_INLINE void
quantise(const float* values, size_t count, float usual, weight* weights, uint16_t* sizes)
{
    const hn::CappedTag<float, slack> d;
    const hn::Rebind<weight, decltype(d)> narrow;
    const hn::RebindToUnsigned<decltype(narrow)> du;
    // In two steps, since the whole factor may be too large for a float.
    const auto root = hn::Set(d, static_cast<float>(std::sqrt(double{ usual_weight } / usual)));
    std::array<float, slack> spare;
    for (size_t first = 0; first < count; first += slack) {
        const float* some = burstfec::HWY_NAMESPACE::padded(values, first, count, spare);
        for (size_t i = 0; i < slack; i += hn::Lanes(d)) {
            const auto value = hn::LoadU(d, some + i);
            const auto arrived = hn::Gt(hn::Abs(value), hn::Zero(d));
            const auto scaled = hn::Mul(hn::Mul(hn::Abs(value), root), root);
            const auto size = hn::IfThenElseZero(
                arrived, hn::Min(hn::Max(scaled, hn::Set(d, 1)), hn::Set(d, INT16_MAX)));
            const auto whole = hn::DemoteTo(narrow, hn::NearestInt(hn::CopySignToAbs(size, value)));
            hn::StoreU(whole, narrow, weights + first + i);
            // An erasure tells nothing of its neighbours.
            const auto seen = hn::IfThenElse(hn::Eq(whole, hn::Zero(narrow)),
                                             hn::Set(narrow, usual_weight),
                                             hn::Min(hn::Abs(whole), hn::Set(narrow, faded_sum)));
            hn::StoreU(hn::BitCast(du, seen), du, sizes + first + i);
        }
    }
}

//! Sizes below \p faint or above \p loud lie in a burst, as do two in a row below \p faint_pair.
//! Shares count in 65,536ths.
void weigh_values(const float* values,
                  size_t count,
                  float usual,
                  uint16_t faint,
                  weight faint_pair,
                  weight loud,
                  std::vector<uint16_t>& scratch,
                  weight* weights)
{
    const hn::CappedTag<weight, slack> d;
    const hn::RebindToUnsigned<decltype(d)> du;
    scratch.resize(count + 2 * neighbours + slack);
    uint16_t* const sizes = &scratch[neighbours];
    quantise(values, count, usual, weights, sizes);
    std::fill_n(sizes - neighbours, neighbours, usual_weight);
    std::fill_n(sizes + count, neighbours, usual_weight);

    const auto share_of = [&](auto part, uint16_t whole) {
        return hn::Mul(hn::Min(part, hn::Set(du, whole)), hn::Set(du, UINT16_MAX / whole));
    };
    const auto least = hn::Set(du, (UINT16_MAX + 1) / burst_discount);
    const auto ceiling = hn::Set(du, static_cast<uint16_t>(usual_headroom * usual_weight));
    for (size_t at = 0; at < count; at += hn::Lanes(d)) {
        auto before = hn::LoadU(du, sizes + at), after = before;
        for (size_t i = 1; i <= neighbours; i++) {
            before = hn::Add(before, hn::LoadU(du, sizes + at - i));
            after = hn::Add(after, hn::LoadU(du, sizes + at + i));
        }
        const auto value = hn::LoadU(d, weights + at);
        const auto size = hn::BitCast(du, hn::Abs(value));
        const auto level =
            hn::Min(share_of(hn::Min(before, after), faded_sum), share_of(size, faint));
        const auto beside = hn::Min(hn::LoadU(du, sizes + at - 1), hn::LoadU(du, sizes + at + 1));
        const auto pair = hn::Max(hn::Abs(value), hn::BitCast(d, beside));
        const auto in_burst = hn::RebindMask(
            du,
            hn::Or(hn::Gt(hn::Abs(value), hn::Set(d, loud)), hn::Lt(pair, hn::Set(d, faint_pair))));
        const auto share =
            hn::IfThenElse(in_burst, least, hn::Max(hn::MulHigh(level, level), least));
        // No value that arrived may turn into an erasure.
        const auto kept = hn::BitCast(
            d, hn::Max(hn::MulHigh(hn::Min(size, ceiling), share), hn::Min(size, hn::Set(du, 1))));
        const auto negate = hn::BroadcastSignBit(value);
        hn::StoreU(hn::Sub(hn::Xor(kept, negate), negate), d, weights + at);
    }
}

} // namespace gr::burstfec::sliding::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::burstfec::sliding {

HWY_EXPORT(weigh_values);

/*
 * The spread of the smaller sizes stands for the noise, or for the fading, and impulses hardly
 * move it. Where it is narrow, a value that is far from the usual size lies in a burst.
 */
weight weigher::weigh(const float* values, size_t count, weight* weights)
{
    std::array<float, 96> sample{};
    size_t known = 0;
    // Steps of the golden share keep time with no pattern of bursts.
    for (uint32_t i = 0, turn = 0; i < sample.size(); i++, turn += 0x9e3779b9) {
        const float size = std::abs(values[uint64_t{ turn } * count >> 32]);
        sample[known] = std::min(size, FLT_MAX);
        known += size > 0;
    }
    const float usual = known ? select_size(sample.data(), known, known / 2) : 1;
    // A sixth of a normal distribution lies over one deviation below its median.
    const float low = known ? select_size(sample.data(), known / 2 + 1, known / 6) / usual : 1;
    const float deviation = 1 - low;
    // Three deviations down, and four up on the scale of logarithms, which suits fading too.
    const float faint = std::clamp(1 - 3 * deviation, 1.0F / usual_weight, 0.5F);
    const float faint_pair = std::min(1 - 2 * deviation, 0.55F);
    const float loud =
        std::clamp(1 / (low * low * low * low), 2.0F, float{ INT16_MAX } / usual_weight);
    const auto as_weight = [](float share) { return static_cast<weight>(share * usual_weight); };
    HWY_DYNAMIC_DISPATCH(weigh_values)
    (values,
     count,
     usual,
     as_weight(faint),
     as_weight(faint_pair),
     as_weight(loud),
     d_sizes,
     weights);
    // The usual size is a log-likelihood ratio of 2 / deviation^2. No real channel earns over 50.
    return as_weight(std::max(deviation * deviation / 2, 1.0F / 50));
}

} // namespace gr::burstfec::sliding
#endif
