// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/receiver/front_end.h"

#include "link/air/air_plan.h"
#include "link/receiver/statistics.h"
#include "modem/blanker.h"

#include <array>

namespace gr::burstfec::link {
namespace {

//! More than bring_into_range() leaves of a signal. Larger values count as missing, as NaN does.
constexpr float largest_scaled = 1e16F;

//! At two samples a symbol, the filter is flat to 0.82 symbol rates and 45 dB down from 1.2.
constexpr double filter_reach = 4;

//! The share of the output's band in which that filter is flat.
constexpr double flat_band = 0.82;

//! The spectrum's windows last up to so many symbols, which shows the ripple of the longest echo.
constexpr int spectrum_symbols = 64;

int output_sps(double search)
{
    // The outer edge of the roll-off carries little, so a search of a quarter fits two samples.
    constexpr double half_band = 0.6, flat_share = 0.85;
    return 2 * static_cast<int>(std::ceil((search + half_band) / flat_share - 1e-9));
}

modem::pulse anti_alias(double cutoff)
{
    const double reach = filter_reach / cutoff;
    return { reach, [=](double t) {
                const double x = 2 * modem::pi * cutoff * t;
                const double hamming = 0.54 + 0.46 * std::cos(modem::pi * t / reach);
                return std::abs(t) > reach ? 0
                                           : hamming * (std::abs(x) < 1e-9 ? 1 : std::sin(x) / x);
            } };
}

} // namespace

front_end::front_end(double input_sps, double search, size_t kept_symbols)
    : d_input_sps(input_sps),
      d_sps(output_sps(search)),
      d_kept(static_cast<int64_t>(kept_symbols) * d_sps),
      d_filter(anti_alias(std::min<double>(d_sps, input_sps) / 2), input_sps),
      d_notches(d_sps),
      d_spectrum(power_of_two_within(spectrum_symbols * d_sps),
                 power_of_two_within(spectrum_symbols * d_sps)),
      d_input(d_filter.reach()),
      d_output(int64_t{ notches::window_symbols } * d_sps)
{
}

int64_t front_end::input_needed() const
{
    const auto block_end =
        static_cast<int64_t>(static_cast<double>(end() + block_symbols) * d_input_sps);
    return static_cast<int64_t>(
        round_up(block_end + d_filter.reach() / 2 + 1, modem::partial_sums / 2));
}

size_t front_end::push(const sample* samples, size_t count)
{
    count = std::min<size_t>(count, input_needed() - d_input.end());
    std::copy_n(samples, count, d_input.extend(static_cast<int64_t>(count)));
    return count;
}

bool front_end::advance()
{
    if (d_input.end() < input_needed()) {
        return false;
    }
    sample* fresh = d_input.at(d_checked);
    const int64_t fresh_count = d_input.end() - d_checked;
    bring_into_range(fresh, fresh_count);
    // Judged by the past alone, since a look ahead would add to the link's delay.
    const modem::block_power own =
        modem::zero_outliers(reinterpret_cast<float*>(fresh), 2 * fresh_count, largest_scaled);
    // The level sinks 10 dB in eight blocks, so that the signal's return from a fade is no spike.
    constexpr float held_share = 0.75F;
    d_level =
        std::max(modem::zero_spikes(fresh, fresh_count, own, d_level).mean, held_share * d_level);
    d_checked = d_input.end();
    const auto first = static_cast<double>(end());
    const int64_t count = int64_t{ block_symbols } * d_sps;
    d_filter.read(d_input, first, d_sps, count, d_output.extend(count));
    d_notches.process(d_output);
    d_input.forget_before(d_checked - 2 * d_filter.reach());
    d_output.forget_before(d_output.end() - d_kept);
    return true;
}

// Powers of samples beyond 2^±44 would leave the range of a float. The way back is at 2^±32, so
// that a signal near either limit is not scaled to and fro.
void front_end::bring_into_range(sample* samples, int64_t count)
{
    std::array<float, 5> sizes{};
    for (size_t i = 0; i < sizes.size(); i++) {
        const float size = std::abs(samples[static_cast<int64_t>(i * i + 1) * count / 18].real());
        sizes[i] = std::isfinite(size) ? size : 0;
    }
    std::sort(sizes.begin(), sizes.end());
    if (const float size = sizes[sizes.size() / 2]; size > 0) {
        const float limit = d_scale == 1 ? 0x1p44F : 0x1p32F;
        d_scale = size > limit ? 0x1p-64F : size < 1 / limit ? 0x1p64F : 1;
    }
    for (int64_t i = 0; d_scale != 1 && i < count; i++) {
        samples[i] *= d_scale;
    }
}

void front_end::measure_band(received_frame& frame) const
{
    // So many leave a ripple of under a decibel.
    constexpr size_t most_windows = 24;
    const size_t windows = std::min(most_windows, ceil_div(frame.symbols, spectrum_symbols));
    const int size = d_spectrum.size(), reach = static_cast<int>(flat_band * size / 2);
    const double step = static_cast<double>(d_sps) / size;
    channel_report& report = frame.channel;
    std::vector<float> powers(2 * reach + 1);
    std::vector<sample> window(size);
    for (size_t i = 0; i < windows; i++) {
        const auto into = static_cast<int64_t>(i * frame.symbols / windows);
        copy((std::llround(frame.start) + into) * d_sps, size, window.data());
        d_spectrum.take(window.data());
        for (int bin = -reach; bin <= reach; bin++) {
            powers[bin + reach] += d_spectrum[bin] / static_cast<float>(windows);
        }
    }
    // The kept samples have lost their carriers, whose power the notches have measured.
    report.carriers = d_notches.carriers();
    for (const interfering_carrier& each : report.carriers) {
        if (const auto bin = std::lround(each.offset / step); std::abs(bin) <= reach) {
            powers[bin + reach] +=
                d_notches.power() * static_cast<float>(std::pow(10, each.level_db / 10));
        }
    }
    const float median = quantile(powers, 0.5) + modem::least_power;
    for (const float power : powers) {
        report.spectrum.push_back(static_cast<float>(decibels(power / median)));
    }
    report.spectrum_span = 2 * reach * step;
}

void front_end::copy(int64_t first, int64_t count, sample* out) const
{
    std::fill_n(out, count, 0);
    const int64_t from = std::max({ first, d_output.end() - d_kept, int64_t{ 0 } });
    const int64_t to = std::min(first + count, d_output.end());
    if (from < to) {
        std::copy_n(d_output.at(from), to - from, out + (from - first));
    }
}

} // namespace gr::burstfec::link
