// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "link/kernels.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::burstfec::link::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using modem::sample;

void directions(sample* values, size_t count)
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

void scores(const int16_t* turns, const signed_offsets& offsets, int16_t* sums, float* powers)
{
    const hn::CappedTag<int16_t, 32> d;
    const size_t lanes = hn::Lanes(d);
    for (size_t first = 0; first < 2 * places_at_once; first += 4 * lanes) {
        auto a = hn::Zero(d);
        auto b = a, c = a, e = a;
        for (const bool negate : { true, false }) {
            for (const size_t offset : negate ? offsets.minus : offsets.plus) {
                const int16_t* from = turns + first + 2 * offset;
                a = hn::Add(a, hn::LoadU(d, from));
                b = hn::Add(b, hn::LoadU(d, from + lanes));
                c = hn::Add(c, hn::LoadU(d, from + 2 * lanes));
                e = hn::Add(e, hn::LoadU(d, from + 3 * lanes));
            }
            if (negate) {
                a = hn::Neg(a), b = hn::Neg(b), c = hn::Neg(c), e = hn::Neg(e);
            }
        }
        hn::StoreU(a, d, sums + first);
        hn::StoreU(b, d, sums + first + lanes);
        hn::StoreU(c, d, sums + first + 2 * lanes);
        hn::StoreU(e, d, sums + first + 3 * lanes);
    }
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

HWY_EXPORT(directions);
HWY_EXPORT(products);
HWY_EXPORT(scores);
HWY_EXPORT(multiples);

void keep_directions(modem::sample* values, size_t count)
{
    HWY_DYNAMIC_DISPATCH(directions)(values, count);
}

void multiply_by_earlier(const modem::sample* values, size_t count, size_t lag, modem::sample* out)
{
    HWY_DYNAMIC_DISPATCH(products)(values, count, lag, out);
}

void score_places(const int16_t* turns, const signed_offsets& offsets, int16_t* sums, float* powers)
{
    HWY_DYNAMIC_DISPATCH(scores)(turns, offsets, sums, powers);
}

void add_multiple(const modem::sample* values, size_t count, modem::sample by, modem::sample* sums)
{
    HWY_DYNAMIC_DISPATCH(multiples)(values, count, by, sums);
}

} // namespace gr::burstfec::link
#endif
