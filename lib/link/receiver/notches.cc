// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/receiver/notches.h"

#include "link/receiver/kernels.h"
#include "link/receiver/statistics.h"
#include "modem/kernels.h"

#include <utility>

namespace gr::burstfec::link {
namespace {

constexpr size_t most_notches = 4;

//! A bin of noise passes this many times the median around it once in a million.
constexpr float line_contrast = 20;
constexpr int neighbour_bins = 24;

//! A long echo combs the spectrum, and chance then lifts a tooth up to this many times the mean
//! bin. A line that is no higher, 11 dB below the rest, must be seen in two searches running.
constexpr float sure_line = 50;

//! The loop's gain for each block. Its frequency gain, a quarter of the square, damps it
//! critically.
constexpr float loop_gain = 1.0F / 16;

//! A larger error than this many usual powers is an impulse, and counts as no more.
constexpr float largest_error = 9;

//! A notch on noise has an amplitude of half the loop's gain in usual errors. It goes when it has
//! stayed under six times that for two windows.
constexpr float faint = 3 * loop_gain;
constexpr int patience = 2 * notches::window_symbols / notches::block_symbols;

} // namespace

notches::notches(int sps)
    : d_sps(sps),
      d_block(block_symbols * sps),
      d_window(power_of_two_within(window_symbols * sps)),
      d_spectrum(d_window, d_window),
      d_ones(4 * size_t(d_block), 1),
      d_tone(d_ones.size())
{
}

void notches::process(modem::history<sample>& stream)
{
    sample* block = stream.at(stream.end() - d_block);
    for (notch& carrier : d_notches) {
        follow(carrier, block);
    }
    const auto has_gone = [](const notch& carrier) { return carrier.faint_blocks > patience; };
    d_notches.erase(std::remove_if(d_notches.begin(), d_notches.end(), has_gone), d_notches.end());

    // Every other window is enough, and gives a new notch time to settle.
    constexpr int window_blocks = window_symbols / block_symbols;
    if (++d_blocks % (2 * window_blocks) == window_blocks) {
        d_power = mean_power(block + d_block - d_window, d_window);
        search(block + d_block);
    }
}

void notches::follow(notch& carrier, sample* block)
{
    modem::rotate(d_ones.data(), d_block, carrier.phase, carrier.frequency, d_tone.data());
    add_multiple(d_tone.data(), d_block, -carrier.amplitude, block);
    sample error = correlation(block, d_tone.data(), d_block) / static_cast<float>(d_block);
    const float limit = largest_error * carrier.error_power + modem::least_power;
    if (modem::power(error) > limit) {
        error *= std::sqrt(limit / modem::power(error));
    }
    carrier.error_power += loop_gain * (modem::power(error) - carrier.error_power);
    const float strength = modem::power(carrier.amplitude);
    const float slip = modem::times(error, std::conj(carrier.amplitude)).imag() /
                       (strength + carrier.error_power + modem::least_power);
    carrier.amplitude += loop_gain * error;
    carrier.phase = modem::wrapped(carrier.phase + carrier.frequency * d_block);
    carrier.frequency += loop_gain * loop_gain / 4 * slip / (2 * modem::pi * d_block);
    const bool is_faint = strength < faint * carrier.error_power + modem::least_power;
    carrier.faint_blocks = is_faint ? carrier.faint_blocks + 1 : 0;
}

void notches::search(const sample* end)
{
    d_spectrum.take(end - d_window);
    const modem::periodogram& bins = d_spectrum;
    const std::vector<int> earlier = std::exchange(d_lines, {});
    for (int bin = -d_window / 2; bin < d_window / 2; bin++) {
        const float peak = bins[bin];
        // The cheap tests first: a line stands above the bins just beyond the window's main lobe.
        if (!(peak > 4 * (bins[bin - 3] + bins[bin + 3])) || peak < bins[bin - 1] ||
            peak <= bins[bin + 1]) {
            continue;
        }
        // The louder side counts, so that the edge of a band is no line.
        float around = 0;
        for (const int side : { -1, 1 }) {
            int above = 0;
            for (int i = 3; i < 3 + neighbour_bins; i++) {
                above += line_contrast * bins[bin + side * i] > peak;
            }
            around = std::max(around, static_cast<float>(above));
        }
        // One that is 30 dB below everything else harms nothing.
        if (!(around < neighbour_bins / 2.0F && peak > bins.mean())) {
            continue;
        }
        d_lines.push_back(bin);
        const auto is_same = [&](int other) { return std::abs(other - bin) <= 1; };
        if (peak > sure_line * bins.mean() ||
            std::any_of(earlier.begin(), earlier.end(), is_same)) {
            const auto level = [&](int at) { return std::log(bins[at] + modem::least_power); };
            add((bin + modem::parabola_peak(level(bin - 1), level(bin), level(bin + 1))) / d_window,
                end);
        }
    }
}

void notches::add(double frequency, const sample* end)
{
    const auto count = static_cast<int>(d_tone.size());
    modem::rotate(d_ones.data(), count, -frequency * count, frequency, d_tone.data());
    const sample amplitude =
        correlation(end - count, d_tone.data(), count) / static_cast<float>(count);
    const float rest = std::max(mean_power(end - count, count) - modem::power(amplitude), 0.0F);
    const notch found{
        frequency, 0, amplitude, rest / block_symbols + 1e-4F * modem::power(amplitude)
    };

    const auto is_weaker = [](const notch& a, const notch& b) {
        return modem::power(a.amplitude) < modem::power(b.amplitude);
    };
    for (notch& known : d_notches) {
        // What a working notch leaves is no new carrier.
        if (std::abs(known.frequency - frequency) * d_window < 2) {
            known = is_weaker(known, found) ? found : known;
            return;
        }
    }
    d_notches.push_back(found);
    if (d_notches.size() > most_notches) {
        d_notches.erase(std::min_element(d_notches.begin(), d_notches.end(), is_weaker));
    }
}

std::vector<interfering_carrier> notches::carriers() const
{
    std::vector<interfering_carrier> all;
    for (const notch& each : d_notches) {
        const float strength = modem::power(each.amplitude);
        if (strength > 4 * faint * each.error_power) {
            all.push_back(
                { each.frequency * d_sps, decibels(strength / (d_power + modem::least_power)) });
        }
    }
    return all;
}

} // namespace gr::burstfec::link
