// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/band_finder.h"
#include "modem/blanker.h"
#include "modem/resampler.h"

#include <optional>

namespace gr::burstfec::modem {

//! The tuner keeps its frequency and filter for this many symbols.
constexpr int stretch_symbols = 128;
constexpr int stretch_samples = stretch_symbols * inner_sps;

struct tuned_stretch {
    double frequency = 0;
    size_t width = 0;    //!< which filter it went through
    int sps = inner_sps; //!< a multiple of inner_sps, for a band too wide for that
    std::vector<sample> samples;
};

//! Finds the signal, shifts it to zero frequency, filters it and brings it to a fixed rate.
class tuner
{
public:
    //! \param filters one for each width that \p search allows
    tuner(const band_search& search, std::vector<pulse> filters, double sps);

    void push(const sample* in, size_t count);

    //! The next stretch, valid until the next call; or null, if that needs more input.
    const tuned_stretch* next();

private:
    int64_t start_of(int64_t stretch) const;
    bool mix_next();

    double d_sps;
    std::vector<double> d_half_widths;
    std::vector<pulse> d_pulses;
    std::vector<std::optional<resampler<sample>>> d_filters; //!< built when first needed
    blanker d_blanker;
    band_finder d_finder;
    history<sample> d_input;
    history<sample> d_mixed;
    history<band> d_bands;
    int64_t d_searched = 0;
    int64_t d_filtered = 0;
    double d_phase = 0;
    tuned_stretch d_stretch;
};

/*!
 * The tuner's oscillator, read once a symbol. Multiplying by it hides each retuning from whatever
 * measures the carrier.
 */
class tuning_record
{
public:
    struct reading {
        double frequency;
        sample oscillator;
    };

    void push(double frequency) { d_frequencies.push(frequency); }

    //! For the next symbol, which lies at \p time.
    reading advance(double time)
    {
        if (time >= d_next_change) {
            retune(time);
        } else {
            d_oscillator = times(d_oscillator, d_step);
        }
        return { d_frequency, sample(d_oscillator) };
    }

private:
    void retune(double time);

    history<double> d_frequencies;
    double d_next_change = 0;
    double d_frequency = 0;
    std::complex<double> d_step = 1;
    std::complex<double> d_oscillator = 1;
};

} // namespace gr::burstfec::modem
