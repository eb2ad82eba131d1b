// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/frequency_sampler.h"

#include "modem/fsk_levels.h"

namespace gr::burstfec::modem {
namespace {

//! For timing, two levels are limited at this many times their mean size. That tames the clicks.
constexpr float timing_limit = 1.15F;

constexpr int cell_samples = 32 * inner_sps;
using stretch_measure = std::array<float, stretch_samples>;

/*!
 * Near MSK, the square of the product across two symbols shows the timing in much more noise
 * than the frequency does (Mehlan, Chen and Meyr, 1993).
 */
void measure_msk_timing(const sample* samples, stretch_measure& measure)
{
    // Beside the other measure; more would spoil the timing at an index near 1.
    constexpr float weight = 0.5F;
    constexpr float largest_term = 16;
    for (int first = 0; first < stretch_samples; first += cell_samples) {
        const auto* rails = reinterpret_cast<const float*>(samples + first);
        const float total = sum_of(2 * cell_samples, [&](int i) { return rails[i] * rails[i]; });
        const float scale = cell_samples / (total + cell_samples * least_power);
        for (int i = 0; i < cell_samples; i++) {
            const float* before = rails + 2 * (i - inner_sps);
            const float* after = rails + 2 * (i + inner_sps);
            const float re = (after[0] * before[0] + after[1] * before[1]) * scale;
            const float im = (after[1] * before[0] - after[0] * before[1]) * scale;
            const float twice = (im * im - re * re) / std::sqrt(re * re + im * im + least_power);
            // At the edge of a burst the samples beyond the cell can have any size.
            measure[first + i] = std::abs(twice) < largest_term ? weight * twice : 0;
        }
    }
}

//! The mean of a cell, weighted by its slope, so that long runs of one bit do not count.
float centre_of(const float* cell)
{
    const auto slope = [cell](int i) { return std::abs(cell[i] - cell[i - 2]); };
    return sum_of(cell_samples, [&](int i) { return slope(i) * cell[i - 1]; }) /
           (sum_of(cell_samples, slope) + least_power);
}

} // namespace

frequency_sampler::frequency_sampler(int bits_per_symbol) : d_limit(timing_limit * bits_per_symbol)
{
}

float* frequency_sampler::extend()
{
    d_frequencies.forget_before(oldest_needed());
    return d_frequencies.extend(stretch_samples);
}

void frequency_sampler::time_stretch(const sample* samples,
                                     bool near_msk,
                                     std::vector<double>& times)
{
    stretch_measure measure{};
    if (near_msk) {
        measure_msk_timing(samples, measure);
    }
    const float* at = d_frequencies.at(d_frequencies.end() - stretch_samples);
    for (int first = 0; first < stretch_samples; first += cell_samples) {
        // The frequency is furthest from the centre at a symbol's middle.
        const float centre = centre_of(at + first);
        std::array<float, cell_samples> sizes;
        std::array<float, cell_samples> powers;
        for (int i = 0; i < cell_samples; i++) {
            sizes[i] = std::abs(at[first + i] - centre);
            powers[i] = samples ? power(samples[first + i]) : sizes[i] * sizes[i];
        }
        const float weight = steadiness(
            powers.data(), cell_samples, samples ? complex_noise_kurtosis : real_noise_kurtosis);
        const float scale =
            1 /
            (sum_of(cell_samples, [&](int i) { return sizes[i]; }) / cell_samples + least_power);
        for (int i = 0; i < cell_samples; i++) {
            measure[first + i] =
                weight * (measure[first + i] + std::min(sizes[i] * scale, d_limit));
        }
    }
    d_clock.process(measure.data(), stretch_symbols, times);
}

} // namespace gr::burstfec::modem
