// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/fsk_levels.h"

namespace gr::burstfec::modem {
namespace {

// The past fades over 32 cells, and weighs as much as a fiftieth of one.
constexpr double past_decay = 1.0 / 32;
constexpr double past_weight = 0.02;

constexpr int deviation_reach = 8;

// A cell's agreement is its transitions' mean square over the variance of their middles. Noise
// gives about 20. The limit keeps a strong packet from outweighing a weak one beside it.
constexpr float clear_agreement = 40;
constexpr float largest_agreement = 500;
constexpr float enough_transitions = 6;

//! Jumps of less than this share of the frequency are only rounding.
constexpr float least_movement = 1e-4F;

//! A weak signal's envelope is much like noise, so noise must keep some weight.
constexpr float weight_of_noise = 0.05F;

//! A value beyond this many times the mean size is a click, and says no more than one at the limit.
constexpr float click_limit = 2.5F;

// Audio that stays within this many deviations of zero for so many symbols has dropped out.
constexpr float muted_level = 0.1F;
constexpr int muted_symbols = 8;

//! A preamble has no runs, so there the single symbols, which fall short, must do.
constexpr float weight_outside_runs = 0.01F;

} // namespace

float steadiness(const float* powers, int count, float noise_kurtosis)
{
    const float scale = 1 / (sum_of(count, [&](int i) { return powers[i]; }) / count + least_power);
    const float kurtosis =
        sum_of(count, [&](int i) { return (powers[i] * scale) * (powers[i] * scale); }) / count;
    // The square of the signal's share of the power.
    const float share = std::clamp((noise_kurtosis - kurtosis) / (noise_kurtosis - 1), 0.0F, 1.0F);
    return kurtosis > 0
               ? weight_of_noise + (1 - weight_of_noise) * (share * share) * (share * share)
               : 0;
}

sliding_mean::sliding_mean(int reach) : d_window(2 * reach + 1, entry{ 0, 0 }) {}

void sliding_mean::push(double weighted, double weight)
{
    std::copy(d_window.begin() + 1, d_window.end(), d_window.begin());
    d_window.back() = { weighted, weight };
    const entry& middle = d_window[d_window.size() / 2];
    d_past.weighted += past_decay * (middle.weighted - d_past.weighted);
    d_past.weight += past_decay * (middle.weight - d_past.weight);
}

double sliding_mean::mean() const
{
    const int reach = static_cast<int>(d_window.size() / 2);
    const double past = past_weight * (reach + 1);
    entry sum{ past * d_past.weighted, past * d_past.weight + least_power };
    for (int i = -reach; i <= reach; i++) {
        const double share = reach + 1 - std::abs(i);
        sum.weighted += share * d_window[reach + i].weighted;
        sum.weight += share * d_window[reach + i].weight;
    }
    return sum.weighted / sum.weight;
}

fsk_levels::fsk_levels(int reach)
    : d_reach(reach), d_frequencies(2), d_centre(reach), d_deviation(deviation_reach)
{
}

void fsk_levels::measure_centre()
{
    const float* at = d_frequencies.at(d_weights.end() * cell);
    const float size = sum_of(cell, [&](int i) { return std::abs(at[i] - at[i - 1]); }) / cell;
    if (size <= least_movement * std::abs(at[0]) + least_power) {
        d_weights.push(0);
        d_centre.push(0, 0);
        return;
    }
    // The fourth power leaves out the small jumps that a Gaussian filter puts within runs.
    std::array<float, cell> squares;
    std::array<float, cell> weights;
    std::array<float, cell> middles;
    const float scale = 1 / size;
    for (int i = 0; i < cell; i++) {
        const float jump = (at[i] - at[i - 1]) * scale;
        squares[i] = jump * jump;
        weights[i] = squares[i] * squares[i];
        middles[i] = (at[i] + at[i - 1]) * scale / 2;
    }
    const float total = sum_of(cell, [&](int i) { return weights[i]; });
    const float centre = sum_of(cell, [&](int i) { return weights[i] * middles[i]; }) / total;
    const float jumps = sum_of(cell, [&](int i) { return weights[i] * squares[i]; });
    const float scatter = sum_of(
        cell, [&](int i) { return weights[i] * (middles[i] - centre) * (middles[i] - centre); });
    const float agreement = jumps / (scatter + jumps / largest_agreement);
    // One transition always agrees with itself, so a cell also counts by how many it has.
    const float transitions =
        total * total / sum_of(cell, [&](int i) { return weights[i] * weights[i]; });
    const float merit = agreement * std::min((transitions - 1) / enough_transitions, 1.0F);
    for (int i = 0; i < cell; i++) {
        squares[i] = (at[i] * scale - centre) * (at[i] * scale - centre);
    }
    const float weight =
        merit * merit * steadiness(squares.data(), cell, real_noise_kurtosis) *
        steadiness(d_powers.at(d_weights.end() * cell), cell, complex_noise_kurtosis);
    d_weights.push(weight);
    d_centre.push(static_cast<double>(weight) * centre * size, weight);
}

void fsk_levels::measure_deviation()
{
    const int64_t index = d_centres.end();
    const float* at = d_frequencies.at(index * cell);
    const auto centre = static_cast<float>(d_centre.mean());
    d_centres.push(centre);
    std::array<float, cell> weights;
    std::array<float, cell> sizes;
    for (int i = 0; i < cell; i++) {
        const bool high = at[i - 1] > centre;
        const bool run = (high == (at[i - 2] > centre)) & (high == (at[i] > centre));
        weights[i] = run ? 1 : weight_outside_runs;
        sizes[i] = std::abs(at[i - 1] - centre);
    }
    // Noise shrinks the mean size, by false runs and by clicks. Weighting by size about undoes
    // that.
    const float deviation =
        sum_of(cell, [&](int i) { return weights[i] * sizes[i] * sizes[i]; }) /
        (sum_of(cell, [&](int i) { return weights[i] * sizes[i]; }) + least_power);
    const double weight = d_weights[index] * sum_of(cell, [&](int i) { return weights[i]; });
    d_deviation.push(weight * deviation, weight);
}

std::optional<fsk_levels::levels> fsk_levels::next()
{
    while (d_centres.end() <= d_next + deviation_reach) {
        if ((d_weights.end() + 1) * cell > d_frequencies.end()) {
            return std::nullopt;
        }
        measure_centre();
        if (d_weights.end() > d_reach) {
            measure_deviation();
        }
    }
    d_frequencies.forget_before(d_next * cell);
    d_powers.forget_before(d_next * cell);
    d_weights.forget_before(d_next);
    d_centres.forget_before(d_next);
    d_last_deviation = static_cast<float>(d_deviation.mean());
    const levels found{ d_centres[d_next],
                        d_last_deviation,
                        d_weights[d_next] > clear_agreement * clear_agreement };
    d_next++;
    return found;
}

void fsk_levels::slice(float* values) const
{
    const float* frequencies = d_frequencies.at((d_next - 1) * cell);
    const float centre = d_centres[d_next - 1];
    float sum = 0;
    for (int i = 0; i < cell; i++) {
        values[i] = frequencies[i] - centre;
        sum += std::abs(values[i]);
    }
    const float limit = click_limit * sum / cell;
    for (int i = 0; i < cell; i++) {
        values[i] = std::min(std::max(values[i], -limit), limit);
    }
    // Muted audio would pass for a clean run of one bit. It can be told from one unless a tone
    // lies near zero.
    const bool distinct = std::abs(std::abs(centre) - d_last_deviation) > d_last_deviation / 4;
    const float muted = distinct ? muted_level * d_last_deviation : 0;
    for (int first = 0; first < cell; first += muted_symbols) {
        const auto quiet = [muted](float frequency) { return std::abs(frequency) <= muted; };
        if (std::all_of(frequencies + first, frequencies + first + muted_symbols, quiet)) {
            std::fill_n(values + first, muted_symbols, 0.0F);
        }
    }
}

} // namespace gr::burstfec::modem
