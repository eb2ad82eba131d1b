// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/differential_detector.h"

#include "dqpsk/kernels.h"

namespace gr::burstfec::modem {
namespace {

constexpr int block = 64;
constexpr int reach = 2;
constexpr float window = block * (2 * reach + 1);

//! How far the carrier's fit may fall short of the ideal, as a share of the way to no use at all.
constexpr float tolerated_misfit = 0.25F;

//! A mean over the window is taken for real at this many deviations of noise.
constexpr float deviations = 3;

} // namespace

differential_detector::differential_detector(int order)
    : d_order(order), d_symbols(1), d_blocks(reach)
{
}

differential_detector::coherence differential_detector::measure(const sample* symbols) const
{
    coherence sums{ 0, 0 };
    sample previous = without_data(symbols[-1], d_order);
    for (int i = 0; i < block; i++) {
        const sample bare = without_data(symbols[i], d_order);
        sums.with_carrier += d_order == 2 ? bare.real() : -bare.real();
        sums.with_previous += times(bare, std::conj(previous));
        previous = bare;
    }
    return sums;
}

void differential_detector::against_carrier(const sample* symbols, float* values) const
{
    if (d_order == 4) {
        demap_coherent(symbols - 1, block, values);
        return;
    }
    for (int i = 0; i < block; i++) {
        const float before = symbols[i - 1].real();
        const float now = symbols[i].real();
        values[i] = std::copysign(std::min(std::abs(before), std::abs(now)), before * now);
    }
}

void differential_detector::against_previous(const sample* symbols,
                                             sample correction,
                                             float* values) const
{
    for (int i = 0; i < block; i++) {
        const sample product = times(times(symbols[i], std::conj(symbols[i - 1])), correction);
        // This gives it the scale of a symbol, and noise that is nearly Gaussian.
        const float larger = std::max(power(symbols[i]), power(symbols[i - 1]));
        const sample step = product * (1 / std::sqrt(larger + least_power));
        if (d_order == 2) {
            values[i] = step.real();
        } else {
            values[2 * i] = -step.real() - step.imag();
            values[2 * i + 1] = step.imag() - step.real();
        }
    }
}

void differential_detector::pull(std::vector<float>& values)
{
    while ((d_blocks.end() + 1) * block <= d_symbols.end()) {
        d_blocks.push(measure(d_symbols.at(d_blocks.end() * block)));
    }
    const float noise = deviations / std::sqrt(2 * window);
    for (; d_next + reach < d_blocks.end(); d_next++) {
        float carrier = 0;
        sample previous = 0;
        for (int64_t i = d_next - reach; i <= d_next + reach; i++) {
            carrier += d_blocks[i].with_carrier / window;
            previous += d_blocks[i].with_previous / window;
        }
        const size_t count = block * d_order / 2;
        values.resize(values.size() + count);
        float* out = &values[values.size() - count];
        // Under a perfect carrier, the coherence of neighbours is the square of that with it.
        const float ideal = std::sqrt(power(previous));
        const float slack = tolerated_misfit * std::min(ideal, 1 - ideal) + noise * (1 - ideal);
        if (carrier > noise && carrier * carrier >= ideal - slack) {
            against_carrier(d_symbols.at(d_next * block), out);
        } else {
            const float turn = ideal > noise ? phase_of(previous) / d_order : 0;
            against_previous(d_symbols.at(d_next * block), phasor(-turn), out);
        }
    }
    d_symbols.forget_before(d_next * block - 1);
    d_blocks.forget_before(d_next - reach);
}

} // namespace gr::burstfec::modem
