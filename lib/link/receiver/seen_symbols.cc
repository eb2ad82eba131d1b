// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/receiver/seen_symbols.h"

#include "link/receiver/kernels.h"
#include "link/receiver/statistics.h"

namespace gr::burstfec::link {
namespace {

//! The noise power outside impulses, from how far the known steps missed.
double noise_between_impulses(const std::vector<sample>& symbols, const air_plan& plan)
{
    std::vector<float> misses;
    for (const known_step& each : plan.known) {
        const sample miss = symbols[each.step + 1] - rotated(symbols[each.step], each.quarters);
        if (modem::power(miss) > 0) {
            misses.push_back(modem::power(miss) / 2);
        }
    }
    // Noise passes three times its mean once in 20, and the median of the rest is 0.645 of it.
    const double loud = 3 * quantile(misses, 0.5) / std::log(2);
    misses.erase(std::remove_if(misses.begin(), misses.end(), [&](float x) { return x > loud; }),
                 misses.end());
    return quantile(misses, 0.5) / 0.645;
}

/*!
 * The carrier's phase moves faster than the paths do. With it taken out, their gains can be
 * averaged for longer, and so put less noise of their own into the trace.
 */
by_path gains_of_echoes(equalizer paths, const std::vector<sample>& sent)
{
    paths.refine(sent.data());
    std::vector<sample> carrier = paths.gains().of(0), turned = sent;
    hard_limit(carrier.data(), carrier.size());
    for (size_t i = 0; i < sent.size(); i++) {
        turned[i] = modem::times(sent[i], carrier[i / path_gains::block_symbols]);
    }
    paths.refine(turned.data());
    by_path all;
    for (size_t path = 1; path < paths.delays().size(); path++) {
        std::vector<sample>& gains = all.emplace_back(paths.gains().of(path));
        for (size_t i = 0; i < gains.size(); i++) {
            gains[i] *= carrier[i];
        }
    }
    return all;
}

void subtract_echo(const std::vector<sample>& sent,
                   const std::vector<sample>& gains,
                   double delay,
                   std::vector<sample>& symbols)
{
    std::vector<sample> echo(sent.size());
    for (size_t i = 0; i < sent.size(); i++) {
        echo[i] = modem::times(sent[i], gains[i / path_gains::block_symbols]);
    }
    const auto nearest = static_cast<int>(std::lround(delay));
    for (int lag = nearest - int{ ramp_symbols }; lag <= nearest + int{ ramp_symbols }; lag++) {
        add_multiple(&echo[std::max(-lag, 0)],
                     sent.size() - std::abs(lag),
                     static_cast<float>(-raised_cosine(lag - delay)),
                     &symbols[std::max(lag, 0)]);
    }
}

} // namespace

seen_symbols take_off_modulation(const received_frame& frame)
{
    const air_plan& plan = frame.burst->plan;
    const equalizer& paths = *frame.burst->symbols;
    seen_symbols seen;
    if (!frame.errors) {
        // Anew, since a failed decoder has drawn the symbols towards its own wrong guesses.
        seen.symbols = paths.has_echoes()
                           ? equalizer(paths.delays(), paths.arrived(), plan).symbols()
                           : paths.untouched_path();
        seen.noise = noise_between_impulses(seen.symbols, plan);
        return seen;
    }
    std::vector<sample> sent;
    plan.append_symbols(frame.coded.data(), frame.coded.size(), sent);
    seen.symbols = paths.untouched_path();
    for (const auto& gains : paths.has_echoes() ? gains_of_echoes(paths, sent) : by_path{}) {
        seen.echo_delays.push_back(paths.delays()[seen.echo_delays.size() + 1] - paths.delays()[0]);
        seen.echo_gains.insert(seen.echo_gains.end(), gains.begin(), gains.end());
        subtract_echo(sent, gains, seen.echo_delays.back(), seen.symbols);
    }
    for (size_t i = 0; i < sent.size(); i++) {
        seen.symbols[i] = modem::times(seen.symbols[i], std::conj(sent[i]));
    }
    return seen;
}

} // namespace gr::burstfec::link
