// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/symbol_clock.h"

#include <array>

namespace gr::burstfec::modem {
namespace {

constexpr int value_symbols = 8;
constexpr int cell_values = 4;
constexpr int cell_symbols = value_symbols * cell_values;

constexpr int least_reach = 4;

//! In values. A clock's rate is steady, and a shorter window would take a step in time for a rate.
constexpr int window = 256;

//! Sound cards and the dividers in small transmitters stay well within this.
constexpr double largest_clock_error = 0.01;

//! It is low because the line is faint, and even noise of the same power hides it.
constexpr float size_limit = 1.3F;

//! It leaves a jitter of 3% of a symbol at most, which costs under 0.1 dB.
constexpr float wanted_snr = 16;

// A short packet holds too few symbols for a clear line, and the tracker takes it for an impulse.
// It is known by being this much louder than a cell on each side, and is timed from its own cells.
constexpr float packet_ratio = 2.2F;
constexpr int nearby_cells = 14;
constexpr int packet_cells = 4;

// That timing is used unless the tracker has a line this clear. Even then it is used if it has a
// line that no impulse is likely to show, and the two disagree: the tracker's is another packet's.
constexpr float trusted_snr = 10;
constexpr float packet_snr = 6.5F;
constexpr double disagreement = 0.1;

} // namespace

symbol_clock::symbol_clock()
    : d_tracker({ cell_values,
                  least_reach,
                  { window },
                  largest_clock_error * value_symbols,
                  size_limit,
                  wanted_snr,
                  true }),
      d_cells(nearby_cells),
      d_time(-cell_symbols / 2.0)
{
}

void symbol_clock::measure_cell(const float* measure)
{
    static_assert(inner_sps == 4, "the tone is taken at quarter turns");
    cell_sums cell{ 0, 0, 0 };
    double scatter = 0;
    for (int value = 0; value < cell_values; value++) {
        std::array<float, inner_sps> sums{};
        for (int symbol = 0; symbol < value_symbols; symbol++) {
            for (float& sum : sums) {
                sum += *measure++;
            }
        }
        const float size =
            std::abs(sums[0]) + std::abs(sums[1]) + std::abs(sums[2]) + std::abs(sums[3]);
        const sample tone(sums[0] - sums[2], sums[3] - sums[1]);
        d_tracker.push(tone * (1 / (size + least_power)), size);
        cell.tone += tone;
        cell.size += size;
        scatter += std::norm(std::complex<double>(tone));
    }
    cell.scatter = static_cast<float>(std::sqrt(scatter));
    d_cells.push(cell);
}

std::optional<double> symbol_clock::packet_phase(const tone_estimate& estimate) const
{
    const cell_sums* at = d_cells.at(d_cell);
    float before = at->size;
    float after = at->size;
    for (int i = 1; i <= nearby_cells; i++) {
        before = std::min(before, at[-i].size);
        after = std::min(after, at[i].size);
    }
    if (std::max({ at[-1].size, at->size, at[1].size }) > packet_ratio * std::max(before, after)) {
        std::complex<double> tone = 0;
        double scatter = 0;
        for (int i = -packet_cells; i <= packet_cells; i++) {
            const double weight = packet_cells + 1 - std::abs(i);
            tone += weight * std::complex<double>(at[i].tone);
            scatter += (weight * at[i].scatter) * (weight * at[i].scatter);
        }
        const double phase = std::arg(tone) / (2 * pi);
        const bool apart = std::abs(wrapped(phase - estimate.phase)) > disagreement;
        if (estimate.snr < trusted_snr || (apart && std::norm(tone) > packet_snr * scatter)) {
            return phase;
        }
    }
    return std::nullopt;
}

double symbol_clock::follow(const tone_estimate& estimate, double advance)
{
    double phase = d_phase + advance;
    d_tracked += advance;
    if (estimate.found) {
        d_tracked += wrapped(estimate.phase - d_tracked);
    }
    if (const auto own = packet_phase(estimate)) {
        d_lost = d_lost || !estimate.found;
        return phase + wrapped(*own - phase);
    }
    // If the tracker saw through a burst, its count of symbols holds, for the burst may have been
    // an impulse. If it did not, the burst was a lone packet, which may not have ended yet.
    if (d_lost) {
        d_tracked = estimate.found ? phase + wrapped(estimate.phase - phase) : phase;
    }
    d_lost = !estimate.found;
    return d_tracked;
}

void symbol_clock::process(const float* measure, int symbols, std::vector<double>& times)
{
    for (int done = 0; done < symbols; done += cell_symbols) {
        measure_cell(measure + done * inner_sps);
    }
    // The tracker looks at least nearby_cells ahead.
    while (const auto estimate = d_tracker.next()) {
        const double drift = estimate->frequency / value_symbols;
        const double phase = follow(*estimate, cell_symbols * (d_drift + drift) / 2);
        if (d_cell++ == 0) {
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
    d_cells.forget_before(d_cell - nearby_cells);
}

} // namespace gr::burstfec::modem
