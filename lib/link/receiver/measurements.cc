// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/receiver/measurements.h"

#include "link/receiver/kernels.h"
#include "link/receiver/statistics.h"

namespace gr::burstfec::link {
namespace {

constexpr size_t steps_shown = 1024;

//! Beside the named modes' codes, larger ones gain less from iterating, and others nothing.
double handicap_db(const std::optional<iterative::turbo_stages>& turbo)
{
    return !turbo ? 5 : turbo->code->code().memory() > 2 ? 1.5 : 0;
}

/*!
 * Es/N0 outside bursts, as a ratio, from how far the known steps missed. Medians leave out the
 * bursts, and steps need no phase.
 */
double snr_of_known_steps(const std::vector<sample>& symbols, const air_plan& plan)
{
    constexpr size_t most_steps = 1024, nearby = 16;
    // Only an impulse, or a peak of Rayleigh fading, is so many times the median power.
    constexpr float impulse = 2.5;
    std::vector<float> misses, powers;
    for (size_t i = 0; i < plan.known.size(); i += ceil_div(plan.known.size(), most_steps) | 1) {
        const known_step& each = plan.known[i];
        const float power =
            mean_power(&symbols[std::min<size_t>(minus_or_zero(each.step, nearby / 2),
                                                 symbols.size() - nearby)],
                       nearby);
        // Silence is no sign of a clean signal.
        if (power > 0) {
            misses.push_back(
                modem::power(symbols[each.step + 1] - rotated(symbols[each.step], each.quarters)));
            powers.push_back(power);
        }
    }
    const float loud = impulse * quantile(powers, 0.5);
    size_t kept = 0;
    for (size_t i = 0; i < powers.size(); i++) {
        misses[kept] = misses[i];
        powers[kept] = powers[i];
        kept += powers[i] <= loud;
    }
    misses.resize(kept);
    powers.resize(kept);
    const double noise = quantile(misses, 0.5) / (2 * std::log(2)) + 1e-9;
    return quantile(powers, 0.55) / noise - 1;
}

//! The share of a strong signal's stretches that are 6 dB fainter or 4 dB louder than the median.
double share_in_bursts(const std::vector<sample>& symbols)
{
    constexpr size_t stretch = 16;
    std::vector<float> powers(symbols.size() / stretch);
    for (size_t i = 0; i < powers.size(); i++) {
        powers[i] = mean_power(&symbols[i * stretch], stretch);
    }
    const float usual = quantile(powers, 0.5);
    const auto is_burst = [&](float power) { return power < usual / 4 || power > 2.5F * usual; };
    return static_cast<double>(std::count_if(powers.begin(), powers.end(), is_burst)) /
           static_cast<double>(powers.size());
}

} // namespace

void measure_channel(const frame_task& task,
                     const iterative::dqpsk_siso& channel,
                     const std::vector<uint8_t>&,
                     const frame_code& code,
                     const std::optional<iterative::turbo_stages>& inner,
                     received_frame& frame)
{
    channel_report& report = frame.channel;
    const auto was_heard = [](const heard_burst& burst) { return burst.symbols.has_value(); };
    const heard_burst& burst = *std::find_if(task.bursts.rbegin(), task.bursts.rend(), was_heard);
    const equalizer& last = *burst.symbols;
    const sync_estimate& sync = last.sync();
    report.offset =
        sync.frequency_at(static_cast<double>(sync.symbols) / 2) * (sync.swapped ? -1 : 1);
    report.clock_ppm = 1e6 * sync.clock;
    report.swapped = sync.swapped;
    report.echoes = last.echoes();
    report.snr_db = decibels(
        last.has_echoes() ? last.snr() : snr_of_known_steps(last.strongest_path(), burst.plan));
    // The decoder looks for bursts only when it needs to.
    report.burst_share =
        channel.burst_share() > 0 ? channel.burst_share() : share_in_bursts(last.strongest_path());
    // What the bursts take, the rest of the frame must carry.
    const double rate = inner ? inner->rate() : code.stages().rate();
    const double usable_db = last.has_echoes() ? decibels(last.equalized_snr()) : report.snr_db;
    report.margin_db = usable_db - threshold_db(rate / std::max(1 - report.burst_share, rate)) -
                       handicap_db(inner);

    const std::vector<sample>& symbols = last.symbols();
    report.steps.resize(std::min(steps_shown, symbols.size() - 1));
    differential_products(&symbols[(symbols.size() - report.steps.size() + 1) / 2],
                          report.steps.size(),
                          1,
                          report.steps.data());
    std::vector<float> powers(report.steps.size());
    std::transform(report.steps.begin(), report.steps.end(), powers.begin(), modem::power);
    const float usual = std::sqrt(quantile(std::move(powers), 0.5)) + 1e-9F;
    for (sample& step : report.steps) {
        step /= usual;
    }
}

} // namespace gr::burstfec::link
