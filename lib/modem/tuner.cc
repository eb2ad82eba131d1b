// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/tuner.h"

namespace gr::burstfec::modem {
namespace {

//! A filter's skirts end within this many times the width of its band.
constexpr double skirt_ratio = 1.5;

} // namespace

tuner::tuner(const band_search& search, std::vector<pulse> filters, double sps)
    : d_sps(sps),
      d_half_widths(search.half_widths),
      d_pulses(std::move(filters)),
      d_filters(d_pulses.size()),
      d_blanker(sps),
      d_finder(search, sps),
      d_mixed(start_of(1))
{
}

int64_t tuner::start_of(int64_t stretch) const
{
    return static_cast<int64_t>(std::ceil(static_cast<double>(stretch) * stretch_symbols * d_sps));
}

void tuner::push(const sample* in, size_t count) { d_blanker.process(in, count, d_input); }

bool tuner::mix_next()
{
    if (d_input.end() < start_of(d_searched + 1)) {
        return false;
    }
    const int64_t searched = start_of(d_searched++);
    const band found = d_finder.add(d_input.at(searched), start_of(d_searched) - searched);
    if (d_searched > band_finder::delay) {
        const int64_t stretch = d_bands.end();
        const int64_t first = start_of(stretch);
        const int64_t count = start_of(stretch + 1) - first;
        const double late = first / d_sps - static_cast<double>(stretch) * stretch_symbols;
        const double phase = d_phase + late * found.centre;
        rotate(d_input.at(first), count, -phase, -found.centre / d_sps, d_mixed.extend(count));
        d_phase = wrapped(d_phase + stretch_symbols * found.centre);
        d_bands.push(found);
        d_input.forget_before(first + count);
    }
    return true;
}

const tuned_stretch* tuner::next()
{
    // The filter reaches into the following stretch.
    while (d_bands.end() < d_filtered + 2) {
        if (!mix_next()) {
            return nullptr;
        }
    }
    const auto [centre, width] = d_bands[d_filtered];
    auto& filter = d_filters[width];
    if (!filter) {
        filter.emplace(d_pulses[width], d_sps);
    }
    const double needed = 2 * skirt_ratio * d_half_widths[width];
    d_stretch.frequency = centre;
    d_stretch.width = width;
    d_stretch.sps = inner_sps * static_cast<int>(std::ceil(needed / inner_sps));
    d_stretch.samples.resize(stretch_symbols * d_stretch.sps);
    filter->read(d_mixed,
                 static_cast<double>(d_filtered) * stretch_symbols,
                 d_stretch.sps,
                 d_stretch.samples.size(),
                 d_stretch.samples.data());
    d_mixed.forget_before(start_of(d_filtered));
    d_bands.forget_before(++d_filtered);
    return &d_stretch;
}

void tuning_record::retune(double time)
{
    const auto stretch = static_cast<int64_t>(d_next_change / stretch_symbols);
    const double frequency = d_frequencies[stretch];
    const double since = time - d_next_change;
    const double mean = d_frequency + (frequency - d_frequency) * since;
    d_oscillator = std::polar(1.0, std::arg(d_oscillator) + 2 * pi * mean);
    d_step = std::polar(1.0, 2 * pi * frequency);
    d_frequency = frequency;
    d_next_change += stretch_symbols;
    d_frequencies.forget_before(stretch);
}

} // namespace gr::burstfec::modem
