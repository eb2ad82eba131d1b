// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/step_detector.h"

#include "soft/sizes.h"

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
constexpr float usual_spacing = 0.9F;

//! Below this, noise has blurred the steps together, and the usual spacing is the better guess.
constexpr float least_comb_snr = 16;

//! In cycles from the nearest boundary: half as much again as a clean step has.
constexpr float largest_value = 0.1875F;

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
        const size_t count = d_scratch.size();
        return count ? select_size(d_scratch.data(), count, count / 2) : 0;
    };
    const float spread = median_of(&cell_figures::spread);
    const float centre = median_of(&cell_figures::centre);
    if (spread <= 0) {
        return;
    }
    const float scale = bins_per_spread / spread;
    histogram counts{};
    for (int i = 0; i < window_cells; i++) {
        if (cells[i].spread < spread * spread_ratio && spread < cells[i].spread * spread_ratio) {
            const float* steps = d_steps.at((first_cell + i) * cell);
            for (int k = 0; k < cell; k++) {
                const float place = (steps[k] - centre) * scale + bins / 2.0F;
                if (place >= 0 && place < bins) {
                    counts[static_cast<int>(place)] += 1;
                }
            }
        }
    }
    read_levels(counts, centre, scale);
}

void step_detector::read_levels(const histogram& counts, float centre, float scale)
{
    d_spectrum.take(counts.data());
    int best = static_cast<int>(fft_size / (bins_per_spread * largest_spacing));
    for (int bin = best; bin <= fft_size / (bins_per_spread * least_spacing); bin++) {
        best = d_spectrum[bin] > d_spectrum[best] ? bin : best;
    }
    const double peak =
        best + parabola_peak(d_spectrum[best - 1], d_spectrum[best], d_spectrum[best + 1]);
    const sample each = phasor(peak / fft_size);
    sample turn = phasor(peak / fft_size * (0.5 - bins / 2.0));
    sample comb = 0;
    float total = 0;
    for (const sample count : counts) {
        comb += turn * count.real();
        total += count.real();
        turn = times(turn, each);
    }
    // In bins. The centre lies halfway between two steps, and their spacing is a quarter of a
    // cycle.
    const bool periodic = power(comb) > least_comb_snr * total;
    const auto spacing =
        static_cast<float>(periodic ? fft_size / peak : usual_spacing * bins_per_spread);
    const float middle = periodic ? phase_of(-comb) * spacing : 0;
    d_centre = centre + middle / scale;
    d_cycles_per_unit = scale / (4 * spacing);

    // Noise can take a step of 3/8 the other way round, to -5/8. That shows as a fifth and a sixth
    // peak, unless the audio was filtered too narrowly to keep such fast swings.
    float trough = 0;
    float beyond = 0;
    for (int bin = 0; bin < bins; bin++) {
        const float eighths = 2 * std::abs(bin + 0.5F - bins / 2.0F - middle) / spacing;
        trough += eighths > 4 && eighths <= 4.75F ? counts[bin].real() : 0;
        beyond += eighths > 4.75F ? counts[bin].real() : 0;
    }
    d_wraps = beyond > trough / 2;
}

void step_detector::write(int64_t cell_index, std::vector<float>& values) const
{
    if (d_cells[cell_index].spread == 0) {
        values.resize(values.size() + 2 * cell);
        return;
    }
    const float* steps = d_steps.at(cell_index * cell);
    for (int i = 0; i < cell; i++) {
        float step = (steps[i] - d_centre) * d_cycles_per_unit;
        step = d_wraps ? static_cast<float>(wrapped(step)) : step;
        const float size = std::abs(step);
        const float from_axis = d_wraps ? std::min(size, 0.5F - size) : size;
        values.push_back(-std::copysign(std::min(from_axis, largest_value), step));
        values.push_back(std::clamp(size - 0.25F, -largest_value, largest_value));
    }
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
        for (int i = 0; i < block_cells; i++) {
            write(d_next + i, values);
        }
    }
    d_steps.forget_before((d_next - reach) * cell);
    d_cells.forget_before(d_next - reach);
}

} // namespace gr::burstfec::modem
