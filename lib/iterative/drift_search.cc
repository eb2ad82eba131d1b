// SPDX-License-Identifier: GPL-3.0-or-later
#include "iterative/drift_search.h"

#include <cmath>
#include <complex>
#include <vector>

namespace gr::burstfec::iterative {
namespace {

//! With a wander of 3 degrees, the fourth power stays coherent for about so many symbols.
constexpr size_t lags = 32;

//! Steps of 0.35 degrees, which is finer than so many lags resolve.
constexpr size_t frequencies = 256;

//! Enough to find the carrier of any signal that can be decoded.
constexpr size_t most_symbols = 8192;

//! Noise reaches so many standard deviations at some frequency in about one search in 50.
constexpr double significant = 3.5;

//! A weighted symbol of this size has a reliable phase, so a larger one counts no more.
constexpr float reliable_size = 6;

} // namespace

// The fourth power takes the data off and leaves a tone (Viterbi and Viterbi, 1983). Its spectrum
// comes from the first lags of the autocorrelation, under a triangular window.
std::optional<double> search_drift(const weighted_symbols& symbols)
{
    const size_t count = std::min(symbols.count, most_symbols);
    std::vector<float> re(count + lags + 1), im(count + lags + 1);
    double energy = 0;
    for (size_t i = 0; i < count; i++) {
        const std::complex<float> value(symbols.re[i], symbols.im[i]);
        if (const float power = std::norm(value); power > 0) {
            const float trust = std::min(power * symbols.weight[i] * symbols.weight[i],
                                         reliable_size * reliable_size);
            const std::complex<float> squared = value * value / power;
            const std::complex<float> tone = squared * squared * trust;
            re[i] = tone.real();
            im[i] = tone.imag();
            energy += trust * trust;
        }
    }
    std::array<float, lags> lag_re{}, lag_im{};
    for (size_t i = 0; i < count; i++) {
        for (size_t lag = 0; lag < lags; lag++) {
            lag_re[lag] += re[i + 1 + lag] * re[i] + im[i + 1 + lag] * im[i];
            lag_im[lag] += im[i + 1 + lag] * re[i] - re[i + 1 + lag] * im[i];
        }
    }
    // The squares of the window add up to a third of the lags, and a real part has half the power.
    double highest = significant * energy * std::sqrt(lags / 6.0 / count);
    std::optional<double> drift;
    for (size_t bin = 0; bin < frequencies; bin++) {
        const double frequency = M_PI * (2.0 * bin / frequencies - 1);
        const std::complex<double> step = std::polar(1.0, -frequency);
        std::complex<double> sum = 0;
        for (size_t lag = lags; lag-- > 0;) {
            const double window = 1 - static_cast<double>(lag) / lags;
            sum = (sum + std::complex<double>(lag_re[lag], lag_im[lag]) * window) * step;
        }
        if (sum.real() > highest) {
            highest = sum.real();
            drift = frequency / 4;
        }
    }
    return drift;
}

} // namespace gr::burstfec::iterative
