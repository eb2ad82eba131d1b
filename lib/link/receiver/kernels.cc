// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/receiver/kernels.h"

#include <array>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "link/receiver/kernels.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::burstfec::link::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using modem::sample;

void limited(sample* values, size_t count)
{
    const hn::CappedTag<float, 16> d;
    auto* rails = reinterpret_cast<float*>(values);
    size_t i = 0;
    for (; i + hn::Lanes(d) <= count; i += hn::Lanes(d)) {
        auto re = hn::Zero(d);
        auto im = re;
        hn::LoadInterleaved2(d, rails + 2 * i, re, im);
        const auto power = hn::Add(hn::Mul(re, re), hn::Mul(im, im));
        const auto scale =
            hn::Div(hn::Set(d, 1), hn::Sqrt(hn::Add(power, hn::Set(d, modem::least_power))));
        hn::StoreInterleaved2(hn::Mul(re, scale), hn::Mul(im, scale), d, rails + 2 * i);
    }
    for (; i < count; i++) {
        values[i] *= 1 / std::sqrt(modem::power(values[i]) + modem::least_power);
    }
}

void products(const sample* values, size_t count, size_t lag, sample* out)
{
    const hn::CappedTag<float, 16> d;
    const auto* now = reinterpret_cast<const float*>(values);
    size_t i = 0;
    for (; i + hn::Lanes(d) <= count; i += hn::Lanes(d)) {
        auto re = hn::Zero(d);
        auto im = re, re_before = re, im_before = re;
        hn::LoadInterleaved2(d, now + 2 * i, re, im);
        hn::LoadInterleaved2(d, now + 2 * i - 2 * lag, re_before, im_before);
        hn::StoreInterleaved2(hn::Add(hn::Mul(re, re_before), hn::Mul(im, im_before)),
                              hn::Sub(hn::Mul(im, re_before), hn::Mul(re, im_before)),
                              d,
                              reinterpret_cast<float*>(out + i));
    }
    for (; i < count; i++) {
        out[i] = modem::times(values[i], std::conj(*(values + i - lag)));
    }
}

void scores(const int8_t* products, const signed_offsets& offsets, int16_t* sums, float* powers)
{
    constexpr size_t rails = 2 * places_at_once, group = 16;
    const hn::CappedTag<int8_t, rails / 4> d;
    const size_t lanes = hn::Lanes(d);
    std::array<int8_t, rails> partial;
    std::array<int16_t, rails> totals{};
    for (const int sign : { 1, -1 }) {
        const std::vector<uint32_t>& all = sign > 0 ? offsets.plus : offsets.minus;
        for (size_t first = 0; first < all.size(); first += group) {
            for (size_t rail = 0; rail < rails; rail += 4 * lanes) {
                auto a = hn::Zero(d);
                auto b = a, c = a, e = a;
                for (size_t i = first; i < std::min(all.size(), first + group); i++) {
                    const int8_t* from = products + rail + 2 * size_t{ all[i] };
                    a = hn::Add(a, hn::LoadU(d, from));
                    b = hn::Add(b, hn::LoadU(d, from + lanes));
                    c = hn::Add(c, hn::LoadU(d, from + 2 * lanes));
                    e = hn::Add(e, hn::LoadU(d, from + 3 * lanes));
                }
                hn::StoreU(a, d, &partial[rail]);
                hn::StoreU(b, d, &partial[rail + lanes]);
                hn::StoreU(c, d, &partial[rail + 2 * lanes]);
                hn::StoreU(e, d, &partial[rail + 3 * lanes]);
            }
            for (size_t i = 0; i < rails; i++) {
                totals[i] = static_cast<int16_t>(totals[i] + sign * partial[i]);
            }
        }
    }
    std::copy(totals.begin(), totals.end(), sums);
    for (size_t i = 0; i < places_at_once; i++) {
        powers[i] =
            static_cast<float>(sums[2 * i] * sums[2 * i] + sums[2 * i + 1] * sums[2 * i + 1]);
    }
}

void multiples(const sample* values, size_t count, sample by, sample* sums)
{
    const hn::CappedTag<float, 16> d;
    const auto by_re = hn::Set(d, by.real());
    const auto by_im = hn::Set(d, by.imag());
    size_t i = 0;
    for (; i + hn::Lanes(d) <= count; i += hn::Lanes(d)) {
        auto re = hn::Zero(d);
        auto im = re, sum_re = re, sum_im = re;
        hn::LoadInterleaved2(d, reinterpret_cast<const float*>(values + i), re, im);
        hn::LoadInterleaved2(d, reinterpret_cast<const float*>(sums + i), sum_re, sum_im);
        hn::StoreInterleaved2(hn::Add(sum_re, hn::Sub(hn::Mul(re, by_re), hn::Mul(im, by_im))),
                              hn::Add(sum_im, hn::Add(hn::Mul(re, by_im), hn::Mul(im, by_re))),
                              d,
                              reinterpret_cast<float*>(sums + i));
    }
    for (; i < count; i++) {
        sums[i] += modem::times(values[i], by);
    }
}

} // namespace gr::burstfec::link::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::burstfec::link {

HWY_EXPORT(limited);
HWY_EXPORT(products);
HWY_EXPORT(scores);
HWY_EXPORT(multiples);

void hard_limit(modem::sample* values, size_t count)
{
    HWY_DYNAMIC_DISPATCH(limited)(values, count);
}

void differential_products(const modem::sample* values,
                           size_t count,
                           size_t lag,
                           modem::sample* out)
{
    HWY_DYNAMIC_DISPATCH(products)(values, count, lag, out);
}

void score_places(const int8_t* products,
                  const signed_offsets& offsets,
                  int16_t* sums,
                  float* powers)
{
    HWY_DYNAMIC_DISPATCH(scores)(products, offsets, sums, powers);
}

void add_multiple(const modem::sample* values, size_t count, modem::sample by, modem::sample* sums)
{
    HWY_DYNAMIC_DISPATCH(multiples)(values, count, by, sums);
}

} // namespace gr::burstfec::link
#endif
