// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/receiver/measurements.h"

#include "link/receiver/kernels.h"
#include "link/receiver/margin.h"
#include "link/receiver/noise_fit.h"
#include "link/receiver/statistics.h"

#include <numeric>

namespace gr::burstfec::link {
namespace {

constexpr size_t steps_shown = 1024;

//! The median of so many fits is within a fifth of a decibel.
constexpr size_t most_fits = 5;

//! Below this Es/N0, decisions follow the noise so often that they hide some of it.
constexpr float least_snr_of_decisions = 10;

//! No header is read at a lower Es/N0 than -7 dB, so what measures under -10 dB was no signal.
constexpr float least_snr = 0.1F;

//! A stretch of so many times the median power is an impulse, or a peak of fading.
constexpr float loud = 2;

//! A burst's symbols, and the steps between them as they were sent or else as they seem to be.
struct compared_burst {
    const air_plan& plan;
    const equalizer& heard;
    std::vector<uint8_t> quarters;
    bool is_known;
};

std::vector<uint8_t> sent_quarters(const air_plan& plan, const uint8_t* coded, size_t count)
{
    const std::vector<uint8_t> bits = plan.bits_with(coded, count);
    std::vector<uint8_t> quarters(plan.steps());
    const uint8_t* pair = bits.data();
    for (uint8_t& each : quarters) {
        each = quarters_of(pair[0], pair[1]);
        pair += 2;
    }
    return quarters;
}

std::vector<uint8_t> decided_quarters(const std::vector<sample>& symbols)
{
    std::vector<uint8_t> quarters(symbols.size() - 1);
    for (size_t i = 0; i < quarters.size(); i++) {
        const sample step = modem::times(symbols[i + 1], std::conj(symbols[i]));
        quarters[i] = quarters_of(step.real() + step.imag() < 0, step.imag() > step.real());
    }
    return quarters;
}

float miss_of(const std::vector<sample>& symbols, size_t step, uint8_t quarters)
{
    return modem::power(symbols[step + 1] - rotated(symbols[step], quarters)) / 2;
}

//! For a weak frame that failed. Beside that much noise, the echoes that were missed are nothing.
float noise_of_known_steps(const compared_burst& burst, float usual_power)
{
    if (burst.heard.has_echoes()) {
        return usual_power / static_cast<float>(1 + burst.heard.snr());
    }
    const std::vector<sample>& symbols = burst.heard.strongest_path();
    std::vector<float> misses;
    for (const known_step& each : burst.plan.known) {
        const size_t first = std::min<size_t>(each.step, symbols.size() - stretch_symbols);
        if (const float power = mean_power(&symbols[first], stretch_symbols);
            power > 0 && power <= loud * usual_power) {
            misses.push_back(miss_of(symbols, each.step, each.quarters));
        }
    }
    return quantile(misses, 0.5) / std::log(2.0F);
}

float noise_of(const compared_burst& burst, float usual_power)
{
    const std::vector<sample>& symbols = burst.heard.strongest_path();
    constexpr size_t span = fitted_symbols + 2 * fitted_reach;
    const size_t steps = burst.quarters.size(), fits = std::min(most_fits, steps / span);
    std::vector<float> noises;
    for (size_t i = 0; i < fits; i++) {
        const size_t first = (2 * i + 1) * steps / (2 * fits) - span / 2;
        const sample* fitted = &symbols[first + fitted_reach];
        const float noise = fitted_noise(fitted, &burst.quarters[first]);
        if (noise > 0 && (burst.is_known || mean_power(fitted, fitted_symbols) >
                                                (1 + least_snr_of_decisions) * noise)) {
            noises.push_back(noise);
        }
    }
    return noises.empty() ? noise_of_known_steps(burst, usual_power) : quantile(noises, 0.5);
}

//! Tells a loud stretch that is an impulse from one that is a peak of fading.
bool is_impulse(const compared_burst& burst, size_t first, float power, float noise)
{
    const std::vector<sample>& symbols = burst.heard.symbols();
    float miss = 0;
    for (size_t step = first; step + 1 < first + stretch_symbols; step++) {
        miss += miss_of(symbols, step, burst.quarters[step]) / (stretch_symbols - 1);
    }
    // Noise alone misses the steps by all of its power, and its own decisions by 0.29 of it.
    const float share = miss / (mean_power(&symbols[first], stretch_symbols) + modem::least_power) /
                        (burst.is_known ? 1 : 0.29F);
    return share > 0.5F && share * power > 3 * noise;
}

//! The mean, without the stretches that are both 10 dB below it and too far below for chance.
float mean_outside_fades(const std::vector<float>& snrs)
{
    const auto mean_above = [&](float least) {
        float sum = 0, count = modem::least_power;
        for (const float snr : snrs) {
            sum += snr > least ? snr : 0;
            count += snr > least;
        }
        return sum / count;
    };
    const float mean = mean_above(-1);
    return mean_above(
        std::min(mean / 10, mean - 3 * std::sqrt((1 + 2 * std::abs(mean)) / stretch_symbols)));
}

void measure_strength(const compared_burst& burst, received_frame& frame)
{
    const std::vector<sample>& symbols = burst.heard.strongest_path();
    std::vector<float> powers(symbols.size() / stretch_symbols);
    for (size_t i = 0; i < powers.size(); i++) {
        powers[i] = mean_power(&symbols[i * stretch_symbols], stretch_symbols);
    }
    const float usual = quantile(powers, 0.5), noise = noise_of(burst, usual) + 1e-9F;
    std::vector<float> snrs, outside_impulses;
    bool was_impulse = false;
    for (size_t i = 0; i < powers.size(); i++) {
        const bool is_hit =
            powers[i] > loud * usual && is_impulse(burst, i * stretch_symbols, powers[i], noise);
        if (!is_hit && powers[i] > 0) {
            outside_impulses.push_back(powers[i] / noise - 1);
        }
        // An impulse touches one stretch more than it would fill, so its first is not counted.
        if (!is_hit || was_impulse) {
            snrs.push_back(is_hit ? -1 : powers[i] / noise - 1);
        } else if (!snrs.empty()) {
            snrs.push_back(snrs.back());
        }
        was_impulse = is_hit;
    }
    const float snr = mean_outside_fades(outside_impulses);
    const auto is_burst = [&](float each) { return each + 1 <= (snr + 1) / 4; };
    channel_report& report = frame.channel;
    report.burst_share = static_cast<double>(std::count_if(snrs.begin(), snrs.end(), is_burst)) /
                         static_cast<double>(snrs.size());
    if (snr > least_snr) {
        report.snr_db = decibels(snr);
        measure_margin(snrs, frame);
    }
}

//! Leaves out those beside the signal, and a radio's own DC spike if the signal lies elsewhere.
void keep_carriers_in_band(channel_report& report)
{
    // Twice what a notch or a frame's frequency is usually off by.
    constexpr double same = 0.002;
    const auto is_harmless = [&](const interfering_carrier& each) {
        return std::abs(each.offset - report.offset) > (1 + roll_off) / 2 ||
               (std::abs(each.offset) < same && std::abs(report.offset) > 2 * same);
    };
    std::vector<interfering_carrier>& all = report.carriers;
    all.erase(std::remove_if(all.begin(), all.end(), is_harmless), all.end());
}

std::vector<sample> middle_steps(const std::vector<sample>& symbols)
{
    std::vector<sample> steps(std::min(steps_shown, symbols.size() - 1));
    differential_products(
        &symbols[(symbols.size() - steps.size() + 1) / 2], steps.size(), 1, steps.data());
    std::vector<float> powers(steps.size());
    std::transform(steps.begin(), steps.end(), powers.begin(), modem::power);
    const float usual = std::sqrt(quantile(std::move(powers), 0.5)) + 1e-9F;
    for (sample& step : steps) {
        step /= usual;
    }
    return steps;
}

} // namespace

void measure_channel(const frame_task& task,
                     const iterative::dqpsk_siso& channel,
                     const std::vector<uint8_t>& coded,
                     received_frame& frame)
{
    const auto was_heard = [](const heard_burst& burst) { return burst.symbols.has_value(); };
    const auto burst = std::find_if(task.bursts.rbegin(), task.bursts.rend(), was_heard);
    const equalizer& last = *burst->symbols;
    const sync_estimate& sync = last.sync();
    channel_report& report = frame.channel;
    report.offset =
        sync.frequency_at(static_cast<double>(sync.symbols) / 2) * (sync.swapped ? -1 : 1);
    report.clock_ppm = 1e6 * sync.clock;
    report.swapped = sync.swapped;
    report.echoes = last.echoes();
    report.steps = middle_steps(last.symbols());
    keep_carriers_in_band(report);

    size_t first = 0;
    for (auto earlier = burst + 1; earlier != task.bursts.rend(); ++earlier) {
        for (const bit_run& run : earlier->plan.data) {
            first = std::min(first + run.count, coded.size());
        }
    }
    measure_strength({ burst->plan,
                       last,
                       coded.empty()
                           ? decided_quarters(last.symbols())
                           : sent_quarters(burst->plan, coded.data() + first, coded.size() - first),
                       !coded.empty() },
                     frame);
    // The decoder sees bursts in a weaker signal, but looks for them only when it needs to.
    report.burst_share = std::max(report.burst_share, channel.burst_share());
}

} // namespace gr::burstfec::link
