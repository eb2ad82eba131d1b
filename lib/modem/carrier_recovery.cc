// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/carrier_recovery.h"

namespace gr::burstfec::modem {
namespace {

constexpr int cell_symbols = 8;

//! High enough that the weak symbols, whose phase is the noisiest, count for less than the rest.
constexpr float size_limit = 2.5F;

//! Slips are then too rare to measure, and the jitter costs under 0.1 dB.
constexpr float wanted_snr = 30;

// The line's frequency is known only to a whole cycle a symbol, and the tuner says which. A line
// that has not moved keeps its reading until the tuner is well past the halfway point.
constexpr double same_line = 0.03;
constexpr double keep_within = 0.75;

//! With no line in sight, the last frequency holds while the tuner stays this near to it.
constexpr double coast_within = 0.2;

//! Noise does not keep up a line for this many estimates.
constexpr int steady_cells = 32;

//! The fourth power is much noisier than the square, and needs longer windows.
std::vector<int> windows_for(int order)
{
    return order == 2 ? std::vector{ 64, 256, 1024 } : std::vector{ 256, 512, 2048 };
}

} // namespace

carrier_recovery::carrier_recovery(int order, double rotation)
    : d_order(order),
      d_rotation(rotation),
      d_tracker({ cell_symbols, order, windows_for(order), 0.5, size_limit, wanted_snr, false }),
      d_middle(-cell_symbols / 2)
{
}

void carrier_recovery::push(sample direction, float size, const tuning_record::reading& tuning)
{
    const sample twice = times(tuning.oscillator, tuning.oscillator);
    // The fourth power of a diagonal is -1.
    d_tracker.push(times(direction, d_order == 2 ? twice : -times(twice, twice)), size);
    d_tunings.push(tuning);
}

double carrier_recovery::resolve(const tone_estimate& estimate, double expected) const
{
    if (!estimate.found) {
        return std::abs(d_frequency - expected) < coast_within ? d_frequency : expected;
    }
    const double moved = wrapped(estimate.frequency - d_frequency);
    const bool same = d_steady > 0 && std::abs(moved) < same_line;
    return same && std::abs(d_frequency + moved - expected) < keep_within
               ? d_frequency + moved
               : expected + wrapped(estimate.frequency - expected);
}

void carrier_recovery::pull(history<sample>& corrections)
{
    while (const auto estimate = d_tracker.next()) {
        const int64_t middle = d_middle + cell_symbols;
        const double frequency =
            resolve(*estimate, d_order * (d_tunings[middle].frequency + d_rotation));
        // Halfway between two symbols, a cycle a symbol more is half a cycle more.
        const double measured = estimate->phase + std::rint(frequency - estimate->frequency) / 2;
        if (d_middle < 0) {
            d_frequency = frequency;
            d_phase = measured - cell_symbols * frequency;
        }
        double phase = d_phase + cell_symbols * (d_frequency + frequency) / 2;
        if (estimate->found) {
            phase += wrapped(measured - phase);
        }

        const double step = (phase - d_phase) / cell_symbols / d_order;
        const int64_t first = std::max<int64_t>(d_middle, 0);
        const sample each = phasor(-step);
        sample back = phasor(-d_phase / d_order - (first - d_middle + 0.5) * step);
        for (int64_t symbol = first; symbol < middle; symbol++, back = times(back, each)) {
            corrections.push(times(back, d_tunings[symbol].oscillator));
        }

        d_steady = estimate->found ? std::min(d_steady + 1, steady_cells) : 0;
        if (d_steady == steady_cells) {
            d_last_found = frequency / d_order - d_rotation;
        }
        d_middle = middle;
        d_phase = d_order * wrapped(phase / d_order);
        d_frequency = frequency;
    }
    d_tunings.forget_before(d_middle);
}

} // namespace gr::burstfec::modem
