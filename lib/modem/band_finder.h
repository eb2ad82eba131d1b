// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/periodogram.h"

namespace gr::burstfec::modem {

struct band {
    double centre;
    size_t width; //!< an index into band_search::half_widths
};

struct band_search {
    double offset;
    double range;                    //!< the centre lies within this of the offset
    std::vector<double> half_widths; //!< those that the signal may have, narrowest first
    bool mirrored; //!< the samples are real, so a band must not reach into its own image
};

/*!
 * Finds where a signal lies from its power spectrum alone, to a few hundredths of the symbol
 * rate. It looks both ways in time, so it has found a packet by the time that it starts.
 */
class band_finder
{
public:
    //! An answer is for the stretch of input this many before the last one added.
    static constexpr int delay = 2;

    band_finder(band_search search, double sps);

    //! Adds a stretch of at least 32 symbols. Where no signal stands out, the last answer holds.
    band add(const sample* samples, int64_t count);

private:
    struct candidate {
        double centre;
        float contrast; //!< the power density in the band, over that just outside it
        float power;
    };

    void measure(const sample* samples, int64_t count, std::vector<float>& spectrum);
    void average();
    candidate best_of_width(double half_width) const;
    void choose();

    band_search d_search;
    double d_nyquist;
    periodogram d_periodogram;
    double d_bins_per_rate;
    int d_first_bin;
    band d_found;
    std::vector<std::vector<float>> d_recent; //!< a spectrum for each stretch, oldest first
    std::vector<float> d_spectrum;
    std::vector<double> d_powers;     //!< running sums over the bins
    std::vector<double> d_amplitudes; //!< running sums of running sums
};

//! Beyond each edge of a band, this much is taken for its surroundings.
constexpr double guard_width = 0.35;

} // namespace gr::burstfec::modem
