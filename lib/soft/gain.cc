// SPDX-License-Identifier: GPL-3.0-or-later
#include "soft/gain.h"

#include <algorithm>
#include <array>
#include <cfloat>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "soft/gain.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::burstfec::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

//! Noise alone passes for a plateau of this length about once in 10,000 times.
constexpr size_t plateau_length = 32;

//! Eight sums whatever the vectors hold, so that all targets give the same result.
using eight_floats = hn::CappedTag<float, 8>;

//! The mean size of the values that arrived, each cut to \p most.
HWY_INLINE float cut_mean(const float* soft, float most)
{
    const eight_floats d;
    std::array<float, 8> sums;
    size_t known = 0;
    for (size_t lane = 0; lane < sums.size(); lane += hn::Lanes(d)) {
        auto sum = hn::Zero(d);
        for (size_t at = lane; at < plateau_length; at += sums.size()) {
            const auto size = hn::Abs(hn::LoadU(d, soft + at));
            const auto arrived = hn::Gt(size, hn::Zero(d));
            const auto part =
                hn::Mul(hn::Min(size, hn::Set(d, most)), hn::Set(d, 1.0F / plateau_length));
            sum = hn::Add(sum, hn::IfThenElseZero(arrived, part));
            known += hn::CountTrue(d, arrived);
        }
        hn::StoreU(sum, d, sums.data() + lane);
    }
    const float total =
        ((sums[0] + sums[4]) + (sums[2] + sums[6])) + ((sums[1] + sums[5]) + (sums[3] + sums[7]));
    return total * (plateau_length / static_cast<float>(std::max<size_t>(known, 1)));
}

//! The usual size, if three quarters of the values lie within half of it each way; else 0.
float plateau_size(const float* soft)
{
    const eight_floats d;
    const float usual = cut_mean(soft, 1.5F * cut_mean(soft, FLT_MAX));
    size_t near = 0;
    for (size_t at = 0; at < plateau_length; at += hn::Lanes(d)) {
        const auto offset = hn::Sub(hn::Abs(hn::LoadU(d, soft + at)), hn::Set(d, usual));
        near += hn::CountTrue(d, hn::Lt(hn::Abs(offset), hn::Set(d, usual / 2)));
    }
    return 4 * near >= 3 * plateau_length ? usual : 0;
}

} // namespace gr::burstfec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::burstfec {

HWY_EXPORT(plateau_size);

namespace {

using HWY_NAMESPACE::plateau_length;

//! Noise moves a plateau's size by about 7%. Sizes within the first ratio are alike, and beyond
//! the second they are surely not.
constexpr float alike_ratio = 1.3F, unlike_ratio = 1.5F;

float ratio_of(float a, float b) { return std::max(a, b) / std::min(a, b); }

//! Where the sizes pass from about \p before to about \p after, with the fewest on the wrong side.
size_t find_gain_step(const float* soft, size_t first, size_t end, float before, float after)
{
    const float between = std::sqrt(before) * std::sqrt(after);
    size_t step = first;
    for (ptrdiff_t lead = 0, best = 0; first < end; first++) {
        if (const float size = std::abs(soft[first]); size > 0) {
            lead += (size > between) == (before > after) ? 1 : -1;
        }
        if (lead > best) {
            best = lead;
            step = first + 1;
        }
    }
    return step;
}

} // namespace

//! Returns whether they show a change of gain.
bool gain_leveller::find_plateaus(const float* soft, size_t count, size_t burst)
{
    const size_t places = count / plateau_length;
    if (places < 2) {
        return false;
    }
    const auto size_at = HWY_DYNAMIC_DISPATCH(plateau_size);
    // In strong noise or fading, a few places show that there are too few, or few and all alike.
    if (constexpr size_t probes = 16; places >= 4 * probes) {
        size_t found = 0;
        float least = FLT_MAX, most = 0;
        for (size_t i = 0; i < probes; i++) {
            if (const float size = size_at(soft + i * count / probes); size > 0) {
                found++;
                least = std::min(least, size);
                most = std::max(most, size);
            }
        }
        if (4 * found < probes || (2 * found < probes && most / least <= unlike_ratio)) {
            return false;
        }
    }
    d_plateaus.clear();
    for (size_t i = 0; i < places; i++) {
        const size_t first = i + 1 < places ? i * plateau_length : count - plateau_length;
        if (const float size = size_at(soft + first); size > 0) {
            d_plateaus.push_back({ first + plateau_length / 2, size });
        }
    }
    if (4 * d_plateaus.size() < places) {
        return false;
    }
    size_t kept = 1, jumps = 0;
    float least = d_plateaus[0].size, most = least;
    for (size_t i = 1; i < d_plateaus.size(); i++) {
        const plateau last = d_plateaus[kept - 1];
        if (ratio_of(d_plateaus[i].size, last.size) > alike_ratio) {
            jumps++;
            const size_t reach = d_plateaus[i].middle + burst + plateau_length;
            for (size_t j = i + 1; j < d_plateaus.size() && d_plateaus[j].middle <= reach; j++) {
                if (ratio_of(d_plateaus[j].size, last.size) <= alike_ratio) {
                    i = j;
                    break;
                }
            }
        }
        least = std::min(least, d_plateaus[i].size);
        most = std::max(most, d_plateaus[i].size);
        d_plateaus[kept++] = d_plateaus[i];
    }
    d_plateaus.resize(kept);
    // Fast fading has plateaus too, at its peaks, but few are like the one before.
    return most / least > unlike_ratio && 3 * jumps <= kept;
}

const float* gain_leveller::level(const float* soft, size_t count, size_t burst)
{
    if (!find_plateaus(soft, count, burst)) {
        return soft;
    }
    d_levelled.resize(count);
    for (size_t i = 0, at = 0; i < d_plateaus.size(); i++) {
        const plateau own = d_plateaus[i];
        size_t end = count;
        if (i + 1 < d_plateaus.size()) {
            const plateau next = d_plateaus[i + 1];
            end = find_gain_step(soft, own.middle, next.middle, own.size, next.size);
        }
        for (; at < end; at++) {
            // No value that arrived may turn into an erasure.
            const float value = soft[at] / own.size;
            d_levelled[at] = value == 0 ? soft[at] : value;
        }
    }
    return d_levelled.data();
}

} // namespace gr::burstfec
#endif
