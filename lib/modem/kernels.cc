// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/kernels.h"

#include <array>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modem/kernels.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::burstfec::modem::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using lanes = hn::CappedTag<float, partial_sums>;
using parts = std::array<float, partial_sums>;

block_power zero_outliers(float* values, size_t count, float limit)
{
    const lanes d;
    parts sums{};
    parts peaks{};
    for (size_t part = 0; part < partial_sums; part += hn::Lanes(d)) {
        auto sum = hn::Zero(d);
        auto peak = sum;
        for (size_t i = part; i < count; i += partial_sums) {
            const auto given = hn::LoadU(d, values + i);
            const auto kept = hn::IfThenElseZero(hn::Le(hn::Abs(given), hn::Set(d, limit)), given);
            hn::StoreU(kept, d, values + i);
            sum = hn::Add(sum, hn::Mul(kept, kept));
            peak = hn::Max(peak, hn::Mul(kept, kept));
        }
        hn::StoreU(sum, d, sums.data() + part);
        hn::StoreU(peak, d, peaks.data() + part);
    }
    block_power found{ 0, 0 };
    for (size_t part = 0; part < partial_sums; part++) {
        found.mean += sums[part] / count;
        found.peak = std::max(found.peak, peaks[part]);
    }
    return found;
}

void rotate(const sample* in, size_t count, double phase, double step, sample* out)
{
    // A table turns each sample within a run, and a recursion turns each run.
    constexpr size_t run = 16;
    const auto each = std::polar(1.0, 2 * pi * wrapped(step));
    std::complex<double> stride = 1;
    std::array<float, run> cosines{};
    std::array<float, run> sines{};
    for (size_t i = 0; i < run; i++, stride = times(stride, each)) {
        cosines[i] = stride.real();
        sines[i] = stride.imag();
    }
    auto start = std::polar(1.0, 2 * pi * wrapped(phase));
    const auto* from = reinterpret_cast<const float*>(in);
    auto* to = reinterpret_cast<float*>(out);
    const lanes d;
    size_t done = 0;
    for (; done + run <= count; done += run, start = times(start, stride)) {
        const auto start_re = hn::Set(d, static_cast<float>(start.real()));
        const auto start_im = hn::Set(d, static_cast<float>(start.imag()));
        for (size_t i = 0; i < run; i += hn::Lanes(d)) {
            const auto cosine = hn::LoadU(d, cosines.data() + i);
            const auto sine = hn::LoadU(d, sines.data() + i);
            const auto by_re = hn::Sub(hn::Mul(cosine, start_re), hn::Mul(sine, start_im));
            const auto by_im = hn::Add(hn::Mul(cosine, start_im), hn::Mul(sine, start_re));
            auto re = hn::Zero(d);
            auto im = re;
            hn::LoadInterleaved2(d, from + 2 * (done + i), re, im);
            hn::StoreInterleaved2(hn::Sub(hn::Mul(re, by_re), hn::Mul(im, by_im)),
                                  hn::Add(hn::Mul(re, by_im), hn::Mul(im, by_re)),
                                  d,
                                  to + 2 * (done + i));
        }
    }
    for (; done < count; done++, start = times(start, each)) {
        out[done] = times(in[done], sample(start));
    }
}

void apply_polyphase(const polyphase_taps& taps,
                     const float* in,
                     double first,
                     double step,
                     size_t count,
                     float* out)
{
    constexpr int fraction_bits = 32;
    constexpr uint64_t one = uint64_t{ 1 } << fraction_bits;
    auto position = static_cast<uint64_t>(first * one);
    const auto stride = static_cast<uint64_t>(step * one);
    const auto [rows, phases, row_size, rails] = taps;
    const lanes d;
    for (size_t i = 0; i < count; i++, position += stride) {
        const float* values = in + position / one * rails;
        const float* row = rows + (position % one * phases + one / 2) / one * row_size;
        parts sums;
        for (size_t part = 0; part < partial_sums; part += hn::Lanes(d)) {
            auto sum = hn::Zero(d);
            for (int tap = part; tap < row_size; tap += partial_sums) {
                sum = hn::Add(sum, hn::Mul(hn::LoadU(d, values + tap), hn::LoadU(d, row + tap)));
            }
            hn::StoreU(sum, d, sums.data() + part);
        }
        const float even = (sums[0] + sums[4]) + (sums[2] + sums[6]);
        const float odd = (sums[1] + sums[5]) + (sums[3] + sums[7]);
        if (rails == 1) {
            out[i] = even + odd;
        } else {
            out[2 * i] = even;
            out[2 * i + 1] = odd;
        }
    }
}

void fft_pass(const float* in, const float* twiddles, size_t size, float* out)
{
    const lanes d;
    const size_t half = size / 2;
    for (size_t i = 0; i < half; i += hn::Lanes(d)) {
        const auto a_re = hn::LoadU(d, in + i);
        const auto b_re = hn::LoadU(d, in + half + i);
        const auto a_im = hn::LoadU(d, in + size + i);
        const auto b_im = hn::LoadU(d, in + size + half + i);
        const auto by_re = hn::LoadU(d, twiddles + i);
        const auto by_im = hn::LoadU(d, twiddles + half + i);
        const auto re = hn::Sub(a_re, b_re);
        const auto im = hn::Sub(a_im, b_im);
        const auto turned_re = hn::Sub(hn::Mul(re, by_re), hn::Mul(im, by_im));
        const auto turned_im = hn::Add(hn::Mul(re, by_im), hn::Mul(im, by_re));
        hn::StoreInterleaved2(hn::Add(a_re, b_re), turned_re, d, out + 2 * i);
        hn::StoreInterleaved2(hn::Add(a_im, b_im), turned_im, d, out + size + 2 * i);
    }
}

// Plain code, which the compiler vectorises for each instruction set.
void phase_steps(const sample* in, size_t count, float* HWY_RESTRICT out)
{
    const auto* rails = reinterpret_cast<const float*>(in);
    for (size_t i = 0; i < count; i++) {
        const float* pair = rails + 2 * i;
        const float re = pair[2] * pair[0] + pair[3] * pair[1];
        const float im = pair[3] * pair[0] - pair[2] * pair[1];
        const float across = std::abs(re);
        const float up = std::abs(im);
        // The tangent of the angle from the diagonal. Abramowitz and Stegun 4.4.47 inverts it.
        const float t = (up - across) / (up + across + least_power);
        const float s = t * t;
        const float radians =
            t *
            (0.999866F + s * (-0.3302995F + s * (0.180141F + s * (-0.085133F + s * 0.0208351F))));
        const float acute = 0.125F + radians * static_cast<float>(0.5 / pi);
        const float cycles = std::copysign(re < 0 ? 0.5F - acute : acute, im);
        out[i] = up + across > 0 ? cycles : 0;
    }
}

} // namespace gr::burstfec::modem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::burstfec::modem {

HWY_EXPORT(zero_outliers);
HWY_EXPORT(rotate);
HWY_EXPORT(apply_polyphase);
HWY_EXPORT(fft_pass);
HWY_EXPORT(phase_steps);

block_power zero_outliers(float* values, size_t count, float limit)
{
    return HWY_DYNAMIC_DISPATCH(zero_outliers)(values, count, limit);
}

void rotate(const sample* in, size_t count, double phase, double step, sample* out)
{
    HWY_DYNAMIC_DISPATCH(rotate)(in, count, phase, step, out);
}

void apply_polyphase(const polyphase_taps& taps,
                     const float* in,
                     double first,
                     double step,
                     size_t count,
                     float* out)
{
    HWY_DYNAMIC_DISPATCH(apply_polyphase)(taps, in, first, step, count, out);
}

void fft_pass(const float* in, const float* twiddles, size_t size, float* out)
{
    HWY_DYNAMIC_DISPATCH(fft_pass)(in, twiddles, size, out);
}

void phase_steps(const sample* in, size_t count, float* out)
{
    HWY_DYNAMIC_DISPATCH(phase_steps)(in, count, out);
}

} // namespace gr::burstfec::modem
#endif
