// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/step_detector.h"

#include <array>

namespace gr::burstfec::modem {
namespace {

constexpr int cell = 32;
constexpr int block_cells = 4;
constexpr int reach = 12;
constexpr int window_cells = block_cells + 2 * reach;

//! A cell whose spread is further than this ratio from the median is a fade or noise.
constexpr float spread_ratio = 1.6F;

constexpr int bins = 128;
constexpr float bins_per_spread = 12;
constexpr int fft_size = 512;

// The steps lie 0.89 of their deviation apart in random data, and further if most are small.
constexpr float least_spacing = 0.7F;
constexpr float largest_spacing = 1.35F;

float median(std::vector<float>& values)
{
    const auto middle = values.begin() + values.size() / 2;
    std::nth_element(values.begin(), middle, values.end());
    return *middle;
}

} // namespace

step_detector::step_detector() : d_steps(reach * cell), d_cells(reach), d_spectrum(bins, fft_size)
{
}

void step_detector::fit(int64_t first_cell)
{
    const cell_figures* cells = d_cells.at(first_cell);
    const auto median_of = [&](float cell_figures::*figure) {
        d_scratch.clear();
        for (int i = 0; i < window_cells; i++) {
            if (cells[i].spread > 0) {
                d_scratch.push_back(cells[i].*figure);
            }
        }
        return d_scratch.empty() ? 0 : median(d_scratch);
    };
    const float spread = median_of(&cell_figures::spread);
    const float centre = median_of(&cell_figures::centre);
    if (spread <= 0) {
        return;
    }
    const float scale = bins_per_spread / spread;
    std::array<sample, bins> histogram{};
    for (int i = 0; i < window_cells; i++) {
        if (cells[i].spread < spread * spread_ratio && spread < cells[i].spread * spread_ratio) {
            const float* steps = d_steps.at((first_cell + i) * cell);
            for (int k = 0; k < cell; k++) {
                const float place = (steps[k] - centre) * scale + bins / 2.0F;
                if (place >= 0 && place < bins) {
                    histogram[static_cast<int>(place)] += 1;
                }
            }
        }
    }
    d_spectrum.take(histogram.data());
    int best = static_cast<int>(fft_size / (bins_per_spread * largest_spacing));
    for (int bin = best; bin <= fft_size / (bins_per_spread * least_spacing); bin++) {
        best = d_spectrum[bin] > d_spectrum[best] ? bin : best;
    }
    const double peak =
        best + parabola_peak(d_spectrum[best - 1], d_spectrum[best], d_spectrum[best + 1]);
    const double periods_per_bin = peak / fft_size;
    const sample each = phasor(periods_per_bin);
    sample turn = phasor(periods_per_bin * (0.5 - bins / 2.0));
    sample sum = 0;
    for (const sample count : histogram) {
        sum += turn * count.real();
        turn = times(turn, each);
    }
    // The centre lies halfway between two steps, and a period is a quarter of a cycle.
    d_centre = centre + static_cast<float>(phase_of(-sum) / periods_per_bin) / scale;
    d_cycles_per_unit = static_cast<float>(periods_per_bin / 4) * scale;
}

void step_detector::pull(std::vector<float>& values)
{
    while ((d_cells.end() + 1) * cell <= d_steps.end()) {
        const float* steps = d_steps.at(d_cells.end() * cell);
        double sum = 0;
        double square = 0;
        double middles = 0;
        double weights = least_power;
        for (int i = 0; i < cell; i++) {
            // The largest jumps are between the outer steps, however uneven the data is.
            const double jump = steps[i] - steps[i - 1];
            middles += jump * jump * (steps[i] + steps[i - 1]) / 2;
            weights += jump * jump;
            sum += steps[i];
            square += static_cast<double>(steps[i]) * steps[i];
        }
        const double variance = std::max(square - sum * sum / cell, 0.0) / cell;
        d_cells.push(
            { static_cast<float>(middles / weights), static_cast<float>(std::sqrt(variance)) });
    }
    for (; d_next + block_cells + reach <= d_cells.end(); d_next += block_cells) {
        fit(d_next - reach);
        for (int64_t i = d_next * cell; i < (d_next + block_cells) * cell; i++) {
            // Half a cycle one way is half a cycle the other: a discriminator may give either.
            const auto step = static_cast<float>(
                wrapped(static_cast<double>(d_steps[i] - d_centre) * d_cycles_per_unit));
            const float size = std::abs(step);
            const bool heard = d_cells[i / cell].spread > 0;
            values.push_back(heard ? -std::copysign(std::min(size, 0.5F - size), step) : 0);
            values.push_back(heard ? size - 0.25F : 0);
        }
    }
    d_steps.forget_before((d_next - reach) * cell);
    d_cells.forget_before(d_next - reach);
}

} // namespace gr::burstfec::modem
