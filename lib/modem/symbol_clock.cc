// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/symbol_clock.h"

#include <array>

namespace gr::burstfec::modem {
namespace {

constexpr int value_symbols = 8;
constexpr int cell_values = 4;
constexpr int cell_symbols = value_symbols * cell_values;

//! Sound cards and the dividers in small transmitters stay well within this.
constexpr double largest_clock_error = 0.01;

//! It leaves a jitter of 3% of a symbol at most, which costs under 0.1 dB.
constexpr float wanted_snr = 16;

} // namespace

symbol_clock::symbol_clock(bool louder_is_better)
    : d_louder_is_better(louder_is_better),
      d_tracker({ cell_values, { 64, 256 }, largest_clock_error * value_symbols, wanted_snr }),
      d_time(-cell_symbols / 2.0)
{
}

void symbol_clock::process(const float* measure, int symbols, std::vector<double>& times)
{
    static_assert(inner_sps == 4, "the tone is taken at quarter turns");
    for (int done = 0; done < symbols; done += value_symbols) {
        std::array<float, inner_sps> sums{};
        float total = least_power;
        for (int symbol = 0; symbol < value_symbols; symbol++) {
            for (float& sum : sums) {
                sum += *measure++;
            }
        }
        for (const float sum : sums) {
            total += std::abs(sum);
        }
        const sample tone = sample(sums[0] - sums[2], sums[3] - sums[1]) * (1 / total);
        d_tracker.push(tone, d_louder_is_better ? total - least_power : 1);
    }
    while (const auto estimate = d_tracker.next()) {
        const double drift = estimate->found ? estimate->frequency / value_symbols : d_drift;
        double phase = d_phase + cell_symbols * (d_drift + drift) / 2;
        if (estimate->found) {
            phase += wrapped(estimate->phase - phase);
        }
        if (!d_started) {
            d_started = true;
            d_phase = phase - cell_symbols * drift;
            // The first symbol is the one nearest to the first sample.
            d_symbol = std::ceil((d_phase + phase) / 2 - 0.5);
        }
        const double period = cell_symbols / (cell_symbols + phase - d_phase);
        const double count = d_time + d_phase;
        for (; d_symbol < d_time + cell_symbols + phase; d_symbol++) {
            times.push_back(d_time + (d_symbol - count) * period);
        }
        d_time += cell_symbols;
        d_phase = phase;
        d_drift = drift;
    }
}

} // namespace gr::burstfec::modem
