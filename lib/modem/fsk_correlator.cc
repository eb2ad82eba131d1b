// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/fsk_correlator.h"

#include <array>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modem/fsk_correlator.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

// Plain loops over the symbols, which the compiler vectorises for each instruction set.
HWY_BEFORE_NAMESPACE();
namespace gr::burstfec::modem::HWY_NAMESPACE {

//! A quarter of a symbol from a transition, the phase lies this many deviations short of the
//! corner that it would reach unfiltered. It is 0.25 in plain FSK. GMSK's is larger, but to
//! assume so makes the patterns so alike that a small error of timing confuses them.
constexpr double rounding = 0.27;

//! Entry i is for the boundary before symbol i - 1. There are three spare, and some padding.
struct row {
    static constexpr int size = correlated_symbols + 8;
    std::array<float, size> re;
    std::array<float, size> im;
};

//! a + b * turn, where b is read \p shift entries later.
HWY_INLINE void add_turned(const row& a, int from, const row& b, int shift, sample turn, row& sum)
{
    for (int i = 0; i < correlated_symbols; i++) {
        const float re = b.re[i + from + shift];
        const float im = b.im[i + from + shift];
        sum.re[i] = a.re[i + from] + (re * turn.real() - im * turn.imag());
        sum.im[i] = a.im[i + from] + (re * turn.imag() + im * turn.real());
    }
}

HWY_INLINE void turn_row(const row& given, sample turn, int count, row& turned)
{
    for (int i = 0; i < count; i++) {
        const float re = given.re[i];
        const float im = given.im[i];
        turned.re[i] = re * turn.real() - im * turn.imag();
        turned.im[i] = re * turn.imag() + im * turn.real();
    }
}

void correlate_fsk(const symbol_halves* symbols, const fsk_tones& tones, float* values)
{
    row before{};
    row after{};
    for (int i = 0; i < correlated_symbols + 3; i++) {
        before.re[i] = symbols[i - 2].late.real();
        before.im[i] = symbols[i - 2].late.imag();
        after.re[i] = symbols[i - 1].early.real();
        after.im[i] = symbols[i - 1].early.imag();
    }
    // Each half is turned to the phase that it implies for the boundary beside it.
    const sample to_boundary = phasor(tones.tuning / 2 + (tones.centre - tones.tuning) / 4);
    const sample straight = phasor(tones.deviation / 4);
    const sample bent = phasor(tones.deviation * rounding);
    std::array<std::array<row, 2>, 2> fits; // by the bits before and after the boundary
    for (int first = 0; first < 2; first++) {
        for (int second = 0; second < 2; second++) {
            const sample up = first == second ? straight : bent;
            const sample forward = times(to_boundary, first ? up : std::conj(up));
            const sample back = std::conj(times(to_boundary, second ? up : std::conj(up)));
            row& fit = fits[first][second];
            turn_row(before, forward, row::size, fit);
            for (int i = 0; i < row::size; i++) {
                fit.re[i] += after.re[i] * back.real() - after.im[i] * back.imag();
                fit.im[i] += after.re[i] * back.imag() + after.im[i] * back.real();
            }
        }
    }

    const std::array<sample, 2> across{ phasor(tones.centre - tones.deviation),
                                        phasor(tones.centre + tones.deviation) };
    std::array<std::array<float, correlated_symbols>, 2> best{};
    for (int bit = 0; bit < 2; bit++) {
        std::array<row, 4> pasts;
        std::array<row, 4> futures;
        for (int near = 0; near < 2; near++) {
            for (int far = 0; far < 2; far++) {
                row& past = pasts[2 * near + far];
                add_turned(fits[near][bit], 1, fits[far][near], -1, across[near], past);
                turn_row(past, across[bit], correlated_symbols, past);
                add_turned(fits[bit][near],
                           2,
                           fits[near][far],
                           1,
                           std::conj(across[near]),
                           futures[2 * near + far]);
            }
        }
        for (const row& past : pasts) {
            for (int i = 0; i < correlated_symbols; i++) {
                float most = best[bit][i];
                for (const row& future : futures) {
                    const float re = past.re[i] + future.re[i];
                    const float im = past.im[i] + future.im[i];
                    const float fit = re * re + im * im;
                    most = fit > most ? fit : most;
                }
                best[bit][i] = most;
            }
        }
    }
    for (int i = 0; i < correlated_symbols; i++) {
        values[i] = std::sqrt(best[1][i]) - std::sqrt(best[0][i]);
    }
}

} // namespace gr::burstfec::modem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::burstfec::modem {

HWY_EXPORT(correlate_fsk);

void correlate_fsk(const symbol_halves* symbols, const fsk_tones& tones, float* values)
{
    HWY_DYNAMIC_DISPATCH(correlate_fsk)(symbols, tones, values);
}

} // namespace gr::burstfec::modem
#endif
