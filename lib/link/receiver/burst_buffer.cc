// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/receiver/burst_buffer.h"

#include "link/air/air_plan.h"
#include "link/receiver/statistics.h"
#include "modem/kernels.h"

namespace gr::burstfec::link {
namespace {

//! The matched filter's reach, with room for a clock error within one piece.
constexpr int filter_symbols = 8;

//! Frequency and clock are held for so many symbols. At their limits that errs by 0.02 symbols.
constexpr int64_t piece_symbols = 128;

//! In usual sizes. Beyond it a sample is an impulse, and its exact size tells nothing more.
constexpr float largest_rail = 30;

} // namespace

sync_estimate::sync_estimate(double start, size_t symbols, double frequency)
    : start(start), symbols(symbols), knots(symbols / knot_symbols + 2, frequency)
{
}

double sync_estimate::frequency_at(double symbol) const
{
    const double place =
        std::clamp(symbol / knot_symbols, 0.0, static_cast<double>(knots.size()) - 1.001);
    const auto before = static_cast<size_t>(place);
    return knots[before] +
           (place - static_cast<double>(before)) * (knots[before + 1] - knots[before]);
}

void sync_estimate::swap_iq()
{
    swapped = !swapped;
    for (double& frequency : knots) {
        frequency = -frequency;
    }
}

burst_buffer::burst_buffer(const front_end& source, int sps)
    : d_source(source), d_sps(sps), d_matched(modem::root_raised_cosine(roll_off), sps)
{
}

void burst_buffer::load(const sync_estimate& sync)
{
    const auto first = static_cast<int64_t>(std::floor(sync.start)) - margin - filter_symbols;
    const auto last = static_cast<int64_t>(sync.time_of(static_cast<double>(sync.symbols))) +
                      margin + filter_symbols;
    const int64_t pieces = (last - first) / piece_symbols + 1, piece = piece_symbols * d_sps;
    d_start = sync.start - static_cast<double>(first);
    d_clock = sync.clock;
    if (d_samples.end() < pieces * piece) {
        d_samples.extend(pieces * piece - d_samples.end());
    }
    sample* samples = d_samples.at(0);
    d_source.copy(first * d_sps, pieces * piece, samples);

    // The usual power is that of a middling stretch, of those that are not silent.
    constexpr int64_t probes = 64, probe_size = 16;
    std::vector<float> powers;
    for (int64_t i = 0; i < probes; i++) {
        if (const float power =
                mean_power(samples + i * (pieces * piece - probe_size) / probes, probe_size);
            power > 0) {
            powers.push_back(power);
        }
    }
    const float scale = sync.gain / std::sqrt(quantile(powers, 0.7) + modem::least_power);
    const float im_scale = sync.swapped ? -scale : scale;
    for (int64_t i = 0; i < pieces * piece; i++) {
        samples[i] = { std::min(std::max(samples[i].real() * scale, -largest_rail), largest_rail),
                       std::min(std::max(samples[i].imag() * im_scale, -largest_rail),
                                largest_rail) };
    }
    double phase = 0;
    for (int64_t i = 0; i < pieces; i++, samples += piece) {
        const double frequency =
            sync.frequency_at((static_cast<double>(i) + 0.5) * piece_symbols - d_start);
        modem::rotate(samples, piece, phase, -frequency / d_sps, samples);
        phase = modem::wrapped(phase - frequency * piece_symbols);
    }
}

void burst_buffer::read(double first, int rate, size_t count, sample* out) const
{
    const size_t piece = piece_symbols * rate;
    for (size_t done = 0; done < count; done += piece) {
        const size_t now = std::min(piece, count - done);
        const double symbol = first + static_cast<double>(done) / rate;
        const double middle = symbol + static_cast<double>(now) / (2 * rate);
        d_matched.read(d_samples, d_start + symbol + middle * d_clock, rate, now, out + done);
    }
}

} // namespace gr::burstfec::link
