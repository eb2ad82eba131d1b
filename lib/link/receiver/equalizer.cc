// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/receiver/equalizer.h"

#include "link/receiver/kernels.h"
#include "link/receiver/statistics.h"
#include "modem/fft.h"

#include <numeric>

namespace gr::burstfec::link {
namespace {

//! Half of each transform is kept. The quarter at each end takes the filter's wrap-around.
constexpr size_t transform_size = 256;
constexpr size_t hop = transform_size / 2, guard = transform_size / 4;

//! An echo 18 dB down costs less than the noise of estimating it.
constexpr double faintest_path = 1.0 / 64;

//! The least noise to assume, as a share of the signal. It stands for the errors of the estimates.
constexpr float least_noise_from_runs = 0.08F, least_noise_from_means = 0.02F;

//! Eight symbols of Gaussian signal pass this many times their median power once in 200.
constexpr float impulse_power = 2.3F;

constexpr size_t block = path_gains::block_symbols;

//! The spectrum, at the symbol rate, of a pulse \p delay symbols early.
std::vector<sample> folded_spectrum(double delay)
{
    std::vector<sample> bins(transform_size);
    for (size_t bin = 0; bin < transform_size; bin++) {
        for (const int alias : { -1, 0 }) {
            const double frequency = static_cast<double>(bin) / transform_size + alias;
            const double edge =
                std::clamp((std::abs(frequency) - (1 - roll_off) / 2) / roll_off, 0.0, 1.0);
            bins[bin] += modem::phasor(frequency * delay) *
                         static_cast<float>((1 + std::cos(modem::pi * edge)) / 2);
        }
    }
    return bins;
}

//! Copies the transform's worth of values around a hop, with zeros beyond the ends.
void copy_around(const sample* values, size_t count, size_t first, sample* out)
{
    std::fill_n(out, transform_size, 0);
    const size_t from = minus_or_zero(first, guard), to = std::min(count, first + hop + guard);
    std::copy(values + from, values + to, out + (from + guard - first));
}

//! A path's gain at each symbol of a block, on a line between the blocks' middles.
std::array<sample, block> gains_within(const std::vector<sample>& gains, size_t index)
{
    const sample before = gains[minus_or_zero(index, 1)],
                 after = gains[std::min(index + 1, gains.size() - 1)];
    std::array<sample, block> each;
    for (size_t i = 0; i < block; i++) {
        const float offset = (static_cast<float>(i) + 0.5F) / block - 0.5F;
        each[i] =
            gains[index] + (offset < 0 ? gains[index] - before : after - gains[index]) * offset;
    }
    return each;
}

} // namespace

equalizer::equalizer(burst_buffer& buffer, const air_plan& plan, sync_estimate sync)
    : d_sync(std::move(sync)), d_trust(plan.symbols(), 1), d_gains({}, 0)
{
    const std::vector<known_run> runs = runs_of(plan.known);
    d_delays = find_paths(buffer, runs, d_sync);
    for (const double delay : d_delays) {
        buffer.read(delay, 1, plan.symbols(), d_arrived.emplace_back(plan.symbols()).data());
    }
    learn_paths(runs);
}

equalizer::equalizer(std::vector<double> delays, by_path arrived, const air_plan& plan)
    : d_sync(0, plan.symbols(), 0),
      d_delays(std::move(delays)),
      d_arrived(std::move(arrived)),
      d_trust(plan.symbols(), 1),
      d_gains({}, 0)
{
    learn_paths(runs_of(plan.known));
}

void equalizer::learn_paths(const std::vector<known_run>& runs)
{
    d_gains = path_gains(d_delays, d_trust.size());
    d_size = std::sqrt(
        power_beside_fade(runs, [&](const known_run& run) { return &d_arrived[0][run.first]; }));
    if (has_echoes()) {
        d_untouched = d_arrived[0];
        find_impulses();
        drop_faint_paths(runs);
    }
    if (has_echoes()) {
        for (const double first : d_delays) {
            for (const double second : d_delays) {
                d_cross_spectra.push_back(folded_spectrum(first - second));
            }
        }
        estimate_noise(least_noise_from_runs);
        equalize(nullptr);
    }
}

void equalizer::find_impulses()
{
    constexpr size_t neighbours = 24;
    const size_t blocks = d_trust.size() / block;
    for (std::vector<sample>& arrived : d_arrived) {
        std::vector<float> powers(blocks);
        for (size_t i = 0; i < blocks; i++) {
            powers[i] = mean_power(&arrived[i * block], block);
        }
        float usual = 0;
        for (size_t i = 0; i < blocks; i++) {
            if (i % neighbours == 0) {
                usual = quantile({ powers.data() + minus_or_zero(i, neighbours),
                                   powers.data() + std::min(blocks, i + 2 * neighbours) },
                                 0.5);
            }
            const float trust = powers[i] > impulse_power * usual ? usual / powers[i] : 1;
            for (size_t at = i * block; trust < 1 && at < (i + 1) * block; at++) {
                arrived[at] *= trust;
                d_trust[at] -= (1 - trust) / static_cast<float>(d_arrived.size());
            }
        }
    }
}

void equalizer::drop_faint_paths(const std::vector<known_run>& runs)
{
    d_gains.learn_from_runs(d_arrived, d_trust, runs);
    const size_t found = d_delays.size();
    for (size_t path = found; path-- > 1;) {
        if (d_gains.mean_power(path) < faintest_path * d_gains.mean_power(0)) {
            d_delays.erase(d_delays.begin() + static_cast<ptrdiff_t>(path));
            d_arrived.erase(d_arrived.begin() + static_cast<ptrdiff_t>(path));
        }
    }
    if (d_delays.size() < found) {
        d_gains = path_gains(d_delays, d_trust.size());
        d_gains.learn_from_runs(d_arrived, d_trust, runs);
    }
}

void equalizer::refine(const sample* means)
{
    d_gains.learn_from_means(d_arrived, d_trust, means);
    estimate_noise(least_noise_from_means);
    has_echoes() ? equalize(means) : remove_gain();
}

// Noise is the power at the first path's delay that the gains do not account for.
void equalizer::estimate_noise(float least_share)
{
    const size_t paths = d_delays.size();
    std::vector<float> overlap(paths * paths);
    for (int time = -2 * echo_reach - 4; time <= 2 * echo_reach + 4; time++) {
        std::vector<float> pulses;
        pulses.reserve(paths);
        for (const double delay : d_delays) {
            pulses.push_back(static_cast<float>(raised_cosine(time + d_delays[0] - delay)));
        }
        for (size_t pair = 0; pair < overlap.size(); pair++) {
            overlap[pair] += pulses[pair / paths] * pulses[pair % paths];
        }
    }
    // The median of long stretches is nearly their mean, yet leaves out what impulses remain.
    constexpr size_t stretch_blocks = 16;
    const size_t blocks = d_trust.size() / block;
    std::vector<float> rests(ceil_div(blocks, stretch_blocks));
    float signal_sum = 0;
    for (size_t i = 0; i < blocks; i++) {
        float signal = 0;
        for (size_t pair = 0; pair < overlap.size(); pair++) {
            signal += overlap[pair] * modem::times(d_gains.of(pair / paths)[i],
                                                   std::conj(d_gains.of(pair % paths)[i]))
                                          .real();
        }
        signal_sum += signal;
        const float trust = d_trust[i * block];
        rests[i / stretch_blocks] +=
            (mean_power(&d_arrived[0][i * block], block) - trust * signal) / stretch_blocks;
    }
    d_signal_power = signal_sum / static_cast<float>(blocks) + 1e-9F;
    d_measured_noise = std::max(quantile(rests, 0.5), least_noise_from_means / 4 * d_signal_power);
    d_noise_power = std::max(d_measured_noise, least_share * d_signal_power);
}

void equalizer::combine_paths()
{
    const size_t count = d_trust.size();
    d_combined.assign(count, 0);
    d_symbols.resize(count);
    d_noise.resize(count);
    for (size_t path = 0; path < d_delays.size(); path++) {
        for (size_t first = 0; first < count; first += block) {
            const std::array gains = gains_within(d_gains.of(path), first / block);
            for (size_t i = 0; i < std::min(block, count - first); i++) {
                d_combined[first + i] +=
                    modem::times(d_arrived[path][first + i], std::conj(gains[i]));
            }
        }
    }
}

void equalizer::remove_gain()
{
    combine_paths();
    for (size_t first = 0; first < d_symbols.size(); first += block) {
        const std::array gains = gains_within(d_gains.of(0), first / block);
        for (size_t i = 0; i < std::min(block, d_symbols.size() - first); i++) {
            // In a deep fade a gain of 1 would only make the noise look like an impulse.
            const float power = modem::power(gains[i]) + d_noise_power / 4;
            d_symbols[first + i] = d_combined[first + i] / power;
            d_noise[first + i] = d_noise_power / power;
        }
    }
}

/*
 * The combined paths are the symbols through a filter with the spectrum R, plus noise with the
 * spectrum N R. If the symbols have the variance v about their means, what the means leave is best
 * filtered by 1 / (N + v R).
 */
void equalizer::equalize(const sample* means)
{
    combine_paths();
    const size_t count = d_symbols.size(), paths = d_delays.size();
    modem::fft transform(transform_size);
    std::array<sample, transform_size> spectrum, rest, expected{};
    // Where the paths fade within a hop, or an impulse was turned down, so much less of the symbols
    // has arrived. To cancel more would put the decoder's own errors back.
    std::vector<float> powers(ceil_div(count, block), modem::least_power);
    for (size_t path = 0; path < paths; path++) {
        for (size_t i = 0; i < powers.size(); i++) {
            powers[i] += modem::power(d_gains.of(path)[i]);
        }
    }
    std::vector<sample> trusted(means ? count : 0);
    for (size_t i = 0; i < trusted.size(); i++) {
        trusted[i] = means[i] * (d_trust[i] * powers[i / block]);
    }
    for (size_t first = 0; first < count; first += hop) {
        const size_t kept = std::min(hop, count - first), middle = (first + kept / 2) / block;
        spectrum.fill(0);
        for (size_t pair = 0; pair < paths * paths; pair++) {
            const sample gain = modem::times(std::conj(d_gains.of(pair / paths)[middle]),
                                             d_gains.of(pair % paths)[middle]);
            add_multiple(d_cross_spectra[pair].data(), transform_size, gain, spectrum.data());
        }
        copy_around(d_combined.data(), count, first, rest.data());
        transform.forward(rest.data());
        float variance = 1;
        if (means) {
            variance = std::max(1 - mean_power(means + first, kept), 0.0F);
            copy_around(trusted.data(), count, first, expected.data());
            transform.forward(expected.data());
        }
        float gain = 1e-6F;
        for (size_t bin = 0; bin < transform_size; bin++) {
            const float response = std::max(spectrum[bin].real(), 0.0F);
            const float filter = 1 / (d_noise_power + variance * response);
            rest[bin] = (rest[bin] - expected[bin] * (response / powers[middle])) * filter;
            gain += response * filter / transform_size;
        }
        transform.backward(rest.data());
        const float noise = std::max(1 / gain - variance, least_noise_from_means);
        for (size_t i = 0; i < kept; i++) {
            const size_t at = first + i;
            const float trust = std::max(d_trust[at], 1e-3F);
            d_symbols[at] = rest[guard + i] / (gain * transform_size) +
                            (means ? trusted[at] / powers[middle] : 0);
            d_noise[at] = noise / trust;
        }
    }
}

bool equalizer::is_fading() const
{
    // Rayleigh fading gives 1, and the noise of the estimates a few hundredths.
    constexpr double least_variance = 0.15;
    double sum = 0, squares = 0;
    for (const sample gain : d_gains.of(0)) {
        sum += modem::power(gain);
        squares += std::pow(modem::power(gain), 2);
    }
    return squares * static_cast<double>(d_gains.of(0).size()) > (1 + least_variance) * sum * sum;
}

std::vector<echo> equalizer::echoes() const
{
    std::vector<echo> all;
    size_t strongest = 0;
    for (size_t path = 1; path < d_delays.size(); path++) {
        strongest = d_gains.mean_power(path) > d_gains.mean_power(strongest) ? path : strongest;
    }
    for (size_t path = 0; path < d_delays.size(); path++) {
        if (path != strongest) {
            all.push_back({ d_delays[path] - d_delays[strongest],
                            decibels(d_gains.mean_power(path) / d_gains.mean_power(strongest)) });
        }
    }
    return all;
}

} // namespace gr::burstfec::link
