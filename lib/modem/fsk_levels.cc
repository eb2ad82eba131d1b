// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/fsk_levels.h"

namespace gr::burstfec::modem {
namespace {

// The past fades over 32 cells, and weighs as much as a fiftieth of one.
constexpr double past_decay = 1.0 / 32;
constexpr double past_weight = 0.02;

constexpr int deviation_reach = 8;

// A cell's agreement is its transitions' mean square over the variance of their middles. Noise
// gives about 10. The limit keeps a strong packet from outweighing a weak one beside it.
constexpr double clear_agreement = 60;
constexpr double largest_agreement = 200;

//! A preamble has no runs, so there the single symbols, which fall short, must do.
constexpr float weight_outside_runs = 0.01F;

} // namespace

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
    double total = least_power;
    double first = 0;
    double second = 0;
    double jumps = 0;
    for (int i = 0; i < cell; i++) {
        const double jump = at[i] - at[i - 1];
        const double middle = (at[i] + at[i - 1]) / 2;
        const double weight = jump * jump;
        total += weight;
        first += weight * middle;
        second += weight * middle * middle;
        jumps += weight * weight;
    }
    const double centre = first / total;
    const double variance = std::max(second - first * centre, jumps / largest_agreement);
    const double agreement = variance > 0 ? jumps / variance : 0;
    // One transition always agrees with itself, so a cell also counts by how many it has.
    const double transitions = jumps > 0 ? total * total / jumps : 0;
    const double weight = agreement * agreement * std::min(transitions * transitions / cell, 1.0);
    d_weights.push(static_cast<float>(weight));
    d_centre.push(weight * centre, weight);
}

void fsk_levels::measure_deviation()
{
    const int64_t index = d_centres.end();
    const float* at = d_frequencies.at(index * cell);
    const auto centre = static_cast<float>(d_centre.mean());
    d_centres.push(centre);
    float sum = 0;
    float total = 0;
    for (int i = 0; i < cell; i++) {
        const bool high = at[i - 1] > centre;
        const bool run = (high == (at[i - 2] > centre)) & (high == (at[i] > centre));
        const float weight = weight_outside_runs + static_cast<float>(run);
        sum += weight * std::abs(at[i - 1] - centre);
        total += weight;
    }
    const double weight = d_weights[index];
    d_deviation.push(weight * sum, weight * total);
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
    d_weights.forget_before(d_next);
    d_centres.forget_before(d_next);
    const levels found{ d_centres[d_next],
                        static_cast<float>(d_deviation.mean()),
                        d_weights[d_next] > clear_agreement * clear_agreement };
    d_next++;
    return found;
}

} // namespace gr::burstfec::modem
