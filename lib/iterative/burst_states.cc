// SPDX-License-Identifier: GPL-3.0-or-later
#include "iterative/burst_states.h"

#include <cmath>
#include <utility>

namespace gr::burstfec::iterative {
namespace {

enum { usual_state, loud_state, faint_state };
enum { forward_planes = 0, backward_planes = state_count, likelihood_planes = 2 * state_count };

//! The signal's share of the power that is assumed until the symbols say otherwise: 3 dB.
constexpr double assumed_signal_share = 2.0 / 3;

//! No state is taken to be cleaner than 20 dB, which is as good as perfect.
constexpr double least_noise_share = 0.01;

//! Nor the usual state to be worse than -7 dB, so that a pass always has something to work on.
constexpr double least_signal_share = 0.17;

//! A burst's power differs from the usual by this factor at least. Otherwise, on a channel
//! without bursts, the states would share out the ordinary noise.
constexpr double least_contrast = 1.6;

//! Where the search starts: impulses 10 dB up, and bursts of 20 symbols about every 300.
constexpr float assumed_impulse = 10;
constexpr float assumed_entering = 0.003F;
constexpr float assumed_leaving = 0.05F;

//! The assumed chances of a change count for so many symbols in that state.
constexpr double assumption_symbols = 10;

//! Keeps the sweeps in range, and lets a state come back that has not been seen for a while.
constexpr double least_change_chance = 1e-4;

//! A state with fewer symbols than this keeps its levels.
constexpr double fewest_symbols = 2;

constexpr per_state<per_state<float>> assumed_changes{
    { { 1 - 2 * assumed_entering, assumed_entering, assumed_entering },
      { assumed_leaving, 1 - assumed_leaving - assumed_entering, assumed_entering },
      { assumed_leaving, assumed_entering, 1 - assumed_leaving - assumed_entering } }
};

//! The signal powers that are within so many standard errors of an estimate.
struct interval {
    double low, high;

    double width() const { return high - low; }
};

double root_or_zero(double x) { return std::sqrt(std::max(x, 0.0)); }

//! From the second and fourth moments, which need no phase (Pauluzzi and Beaulieu, 2000).
interval by_moments(const symbol_sums& sums, double errors)
{
    const double power = sums.power / sums.count;
    const double variance = std::max(sums.squared_power / sums.count - power * power, 0.0);
    const double margin = errors * 2 * variance / std::sqrt(sums.count);
    const double squared = std::max(power * power - variance, 0.0);
    return { root_or_zero(squared - margin), root_or_zero(squared + margin) };
}

//! From the correlation with what the decoder expects, which does better in strong noise.
interval by_correlation(const symbol_sums& sums, double errors)
{
    const double gain = std::max(sums.correlation / sums.mean_power, 0.0);
    const double residue = (sums.power - gain * sums.correlation) / sums.count;
    const double margin = errors * root_or_zero(residue / 2 / sums.mean_power);
    return { std::pow(std::max(gain - margin, 0.0), 2), std::pow(gain + margin, 2) };
}

//! The signal power nearest to \p assumed that the symbols allow.
double signal_power(const symbol_sums& sums, double assumed, double errors)
{
    interval allowed = by_moments(sums, errors);
    if (sums.mean_power > fewest_symbols) {
        const interval other = by_correlation(sums, errors);
        allowed = other.width() < allowed.width() ? other : allowed;
    }
    return std::clamp(assumed, allowed.low, allowed.high);
}

signal_levels levels_of(double power, double signal)
{
    signal = std::min(signal, (1 - least_noise_share) * power);
    return { static_cast<float>(std::sqrt(signal)), static_cast<float>(power - signal) };
}

signal_levels usual_levels(const symbol_sums& sums)
{
    const double power = sums.power / sums.count;
    const double signal = signal_power(sums, assumed_signal_share * power, 1);
    return levels_of(power, std::max(signal, least_signal_share * power));
}

float weight_of(const signal_levels& levels) { return 2 * levels.gain / levels.noise; }

} // namespace

void burst_states::reset(const symbol_sums& all)
{
    d_levels[usual_state] = all.count > 0 ? usual_levels(all) : levels_of(1, assumed_signal_share);
    d_has_learnt = false;
    d_trusts_loud = d_loud_looks_like_signal = false;
    d_burst_share = 0;
}

bool burst_states::trust_loud()
{
    return d_loud_looks_like_signal && !std::exchange(d_trusts_loud, true);
}

void burst_states::assume_rare_bursts()
{
    const signal_levels usual = levels_of(1, assumed_signal_share);
    d_levels = { usual, { usual.gain, assumed_impulse }, { 0, usual.noise } };
    d_change_chance = assumed_changes;
}

void burst_states::learn(const observed_symbols& seen, plane_view work)
{
    if (!std::exchange(d_has_learnt, true)) {
        assume_rare_bursts();
    }
    const size_t count = round_up(seen.count, row_size);
    d_work = work;
    state_likelihoods(seen, d_levels, planes_from(likelihood_planes));
    sweep(count);
    fit(join_sweeps(
        seen, d_change_chance, planes_from(forward_planes), planes_from(backward_planes)));
}

per_state<float*> burst_states::planes_from(size_t first) const
{
    return { d_work[first], d_work[first + 1], d_work[first + 2] };
}

// Each sweep waits on its own last step, so the two run side by side.
void burst_states::sweep(size_t count)
{
    const auto likelihood = planes_from(likelihood_planes);
    const auto forward = planes_from(forward_planes);
    const auto backward = planes_from(backward_planes);
    const auto chance = d_change_chance;
    per_state<float> ahead = assumed_changes[usual_state];
    per_state<float> behind{ 1, 1, 1 };
    for (float* plane : backward) {
        plane[count] = 1;
    }
    const auto step = [&](size_t early, size_t late) {
        const auto a = ahead, b = behind;
        for (size_t s = 0; s < state_count; s++) {
            forward[s][early] = ahead[s] =
                (a[0] * chance[0][s] + a[1] * chance[1][s] + a[2] * chance[2][s]) *
                likelihood[s][early];
            backward[s][late] = behind[s] =
                (b[0] * chance[s][0] + b[1] * chance[s][1] + b[2] * chance[s][2]) *
                likelihood[s][late];
        }
    };
    for (size_t at = 0; at < count; at += 2) {
        // The scale is two steps old when it is used, so the division holds nothing up.
        const float ahead_scale = 1 / (ahead[0] + ahead[1] + ahead[2]);
        const float behind_scale = 1 / (behind[0] + behind[1] + behind[2]);
        step(at, count - 1 - at);
        step(at + 1, count - 2 - at);
        for (size_t s = 0; s < state_count; s++) {
            ahead[s] *= ahead_scale;
            behind[s] *= behind_scale;
        }
    }
}

void burst_states::fit(const state_sums& sums)
{
    const auto& [usual, loud, faint] = sums.symbols;
    if (usual.count >= fewest_symbols) {
        d_levels[usual_state] = usual_levels(usual);
    }
    const double signal = std::pow(d_levels[usual_state].gain, 2);
    const double noise = d_levels[usual_state].noise;
    // Unless the symbols clearly say otherwise, an impulse spares the signal and a fade the noise.
    if (loud.count >= fewest_symbols) {
        const double power = std::max(loud.power / loud.count, (signal + noise) * least_contrast);
        const double seen = signal_power(loud, signal, 2);
        d_loud_looks_like_signal = seen > signal * least_contrast && seen > power / 2;
        d_levels[loud_state] = levels_of(power, d_trusts_loud ? seen : std::min(seen, signal));
    }
    if (faint.count >= fewest_symbols) {
        const double power = std::min(faint.power / faint.count, (signal + noise) / least_contrast);
        const double left = std::min(signal_power(faint, power - noise, 2), power - noise / 4);
        d_levels[faint_state] = levels_of(power, std::max(left, 0.0));
    }
    for (size_t from = 0; from < state_count; from++) {
        for (size_t to = 0; to < state_count; to++) {
            const double seen =
                sums.changes[from][to] + assumption_symbols * assumed_changes[from][to];
            d_change_chance[from][to] = std::max(
                seen / (sums.symbols[from].count + assumption_symbols), least_change_chance);
        }
    }
    d_burst_share =
        (loud.count + faint.count) / std::max(usual.count + loud.count + faint.count, 1.0);
}

void burst_states::weigh(size_t count, const float* given, float* weight) const
{
    const float usual = weight_of(d_levels[usual_state]);
    if (!d_has_learnt) {
        given ? std::copy_n(given, count, weight) : std::fill_n(weight, count, usual);
        return;
    }
    const float loud = weight_of(d_levels[loud_state]), faint = weight_of(d_levels[faint_state]);
    const float* is_usual = d_work[forward_planes + usual_state];
    const float* is_loud = d_work[forward_planes + loud_state];
    const float* is_faint = d_work[forward_planes + faint_state];
    if (given) {
        for (size_t i = 0; i < count; i++) {
            weight[i] = is_usual[i] * given[i] + is_loud[i] * std::min(loud, given[i]) +
                        is_faint[i] * std::min(faint, given[i]);
        }
    } else {
        for (size_t i = 0; i < count; i++) {
            weight[i] = is_usual[i] * usual + is_loud[i] * loud + is_faint[i] * faint;
        }
    }
}

} // namespace gr::burstfec::iterative
