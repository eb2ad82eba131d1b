// SPDX-License-Identifier: GPL-3.0-or-later
#include "soft/sizes.h"

#include <algorithm>
#include <array>
#include <cfloat>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "soft/sizes.cc"
#include <hwy/foreach_target.h>

#include "core/vector_ops-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::burstfec::HWY_NAMESPACE {

// Values go in runs of 16 whatever the vectors hold, so that all targets give the same result.
constexpr size_t run = 16;
using floats = hn::CappedTag<float, run>;

//! The sizes of runs from all over a window, with zeros for those that are not finite.
struct sample {
    alignas(64) std::array<float, most_runs * run> sizes;
    size_t count = 0;
};

HWY_INLINE void take_sample(const float* soft, size_t count, size_t runs, sample& taken)
{
    const floats d;
    std::array<float, run> spare;
    size_t filled = 0;
    // The gaps grow, so that they cannot keep step with an interleaver's pattern of erasures.
    for (size_t at = 0, gap = std::max(run, count / runs); at < count && filled < runs * run;
         at += gap++) {
        const float* values = padded(soft, at, count, spare);
        for (size_t lane = 0; lane < run; lane += hn::Lanes(d), filled += hn::Lanes(d)) {
            const auto size = hn::Abs(hn::LoadU(d, values + lane));
            hn::Store(hn::IfThenElseZero(hn::Lt(size, hn::Set(d, INFINITY)), size),
                      d,
                      &taken.sizes[filled]);
        }
    }
    taken.count = filled;
}

//! The mean of the sizes above \p least, each cut to \p most.
HWY_INLINE float mean_size(const sample& taken, float least, float most)
{
    const floats d;
    std::array<float, run> sums;
    size_t counted = 0;
    for (size_t lane = 0; lane < run; lane += hn::Lanes(d)) {
        auto sum = hn::Zero(d);
        for (size_t at = lane; at < taken.count; at += run) {
            const auto size = hn::Load(d, &taken.sizes[at]);
            const auto counts = hn::Gt(size, hn::Set(d, least));
            sum = hn::Add(sum, hn::IfThenElseZero(counts, hn::Min(size, hn::Set(d, most))));
            counted += hn::CountTrue(d, counts);
        }
        hn::StoreU(sum, d, sums.data() + lane);
    }
    const auto of_four = [&](size_t lane) {
        return (sums[lane] + sums[lane + 8]) + (sums[lane + 4] + sums[lane + 12]);
    };
    const float total = (of_four(0) + of_four(2)) + (of_four(1) + of_four(3));
    return counted > 0 ? total / static_cast<float>(counted) : most;
}

float clipping_size(const float* soft, size_t count, size_t runs, float headroom)
{
    sample taken;
    take_sample(soft, count, runs, taken);
    const float plain = mean_size(taken, 0, FLT_MAX / 4096);
    const float without_outliers = mean_size(taken, 0, headroom * plain);
    return headroom * mean_size(taken, without_outliers / 4, headroom * without_outliers);
}

void to_values(bit_view bits, size_t count, float* soft)
{
    const floats d;
    size_t done = 0;
    for (; done + 64 <= count; done += 64) {
        const uint64_t word = reverse_bits(bits.word(done));
        for (size_t lane = 0; lane < 64; lane += hn::Lanes(d)) {
            const auto ones = bits_mask(d, word >> lane);
            hn::StoreU(hn::IfThenElse(ones, hn::Set(d, 1), hn::Set(d, -1)), d, soft + done + lane);
        }
    }
    for (; done < count; done++) {
        soft[done] = bits.bit(done) ? 1 : -1;
    }
}

void to_sizes(float* values, size_t count, float most)
{
    const hn::CappedTag<float, sizes_slack> d;
    const auto largest = hn::Set(d, most);
    for (size_t at = 0; at < count; at += hn::Lanes(d)) {
        const auto size = hn::Abs(hn::LoadU(d, values + at));
        const auto known = hn::Gt(size, hn::Zero(d));
        hn::StoreU(hn::IfThenElseZero(known, hn::Min(size, largest)), d, values + at);
    }
}

void mark_sizes(const float* sizes, size_t count, float largest, bit_queue& marks)
{
    const hn::CappedTag<float, 64> d;
    bit_writer writer(marks, count);
    for (size_t at = 0; at < count; at += 64) {
        uint64_t word = 0;
        for (size_t lane = 0; lane < 64; lane += hn::Lanes(d)) {
            word |= mask_bits(d, hn::Le(hn::LoadU(d, sizes + at + lane), hn::Set(d, largest)))
                    << lane;
        }
        const size_t own = std::min<size_t>(64, count - at);
        writer.put(reverse_bits(word) & top_mask(own), own);
    }
}

} // namespace gr::burstfec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::burstfec {

HWY_EXPORT(to_sizes);
HWY_EXPORT(mark_sizes);
HWY_EXPORT(clipping_size);
HWY_EXPORT(to_values);

void soften(bit_view bits, size_t count, float* soft)
{
    HWY_DYNAMIC_DISPATCH(to_values)(bits, count, soft);
}

float find_ceiling(const float* soft, size_t count, size_t runs, float headroom)
{
    return HWY_DYNAMIC_DISPATCH(clipping_size)(soft, count, runs, headroom);
}

void take_sizes(float* values, size_t count, float most)
{
    HWY_DYNAMIC_DISPATCH(to_sizes)(values, count, most);
}

bool all_infinite(const float* soft, size_t count)
{
    return std::all_of(soft, soft + count, [](float value) { return std::isinf(value); });
}

void mark_small(const float* sizes, size_t count, float largest, bit_queue& marks)
{
    HWY_DYNAMIC_DISPATCH(mark_sizes)(sizes, count, largest, marks);
}

// std::nth_element branches on every comparison, which noise makes four times as slow as this.
float select_size(float* sizes, size_t count, size_t rank)
{
    // After so many rounds the pivots were bad, or many sizes are equal.
    for (size_t rounds = 2 * bit_length(count); rounds > 0 && count > 4; rounds--) {
        const auto [low, high] = std::minmax(sizes[0], sizes[count - 1]);
        const float pivot = std::clamp(sizes[count / 2], low, high);
        size_t below = 0;
        for (size_t i = 0; i < count; i++) {
            const float size = std::exchange(sizes[i], sizes[below]);
            sizes[below] = size;
            below += size < pivot;
        }
        if (below == 0) {
            break;
        }
        const size_t dropped = rank < below ? 0 : below;
        count = rank < below ? below : count - below;
        sizes += dropped;
        rank -= dropped;
    }
    std::nth_element(sizes, sizes + rank, sizes + count);
    return sizes[rank];
}

float median_size(float* values, size_t count)
{
    size_t known = 0;
    for (size_t i = 0; i < count; i++) {
        values[known] = std::min(std::abs(values[i]), largest_size);
        known += values[known] > 0;
    }
    return known ? select_size(values, known, known / 2) : 0;
}

float quantile(std::vector<float> values, double share)
{
    const size_t count = values.size();
    const auto rank = static_cast<size_t>(share * static_cast<double>(minus_or_zero(count, 1)));
    return count ? select_size(values.data(), count, rank) : 0;
}

void calibrate(const float* soft, const uint8_t* sent, size_t count, float largest, float* ratios)
{
    // A value of more than so many times the median size is an impulse, and counts no more.
    constexpr float ceiling = 3;
    std::copy_n(soft, count, ratios);
    const float usual = median_size(ratios, count);
    double known = 0, sum = 0, squares = 0;
    for (size_t i = 0; i < count; i++) {
        const bool arrived = std::abs(soft[i]) > 0;
        ratios[i] = arrived ? std::clamp(soft[i] / usual, -ceiling, ceiling) : 0;
        known += arrived;
        sum += sent[i] ? ratios[i] : -ratios[i];
        squares += ratios[i] * ratios[i];
    }
    const double gain = sum / std::max(known, 1.0);
    const double noise = squares / std::max(known, 1.0) - gain * gain;
    const auto weight =
        static_cast<float>(gain > 0 ? 2 * gain / std::max(noise, 2 * gain * gain / largest) : 0);
    for (size_t i = 0; i < count; i++) {
        ratios[i] = std::clamp(weight * ratios[i], -largest, largest);
    }
}

} // namespace gr::burstfec
#endif
