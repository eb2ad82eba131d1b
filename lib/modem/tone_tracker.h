// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/periodogram.h"

#include <optional>

namespace gr::burstfec::modem {

struct tone_search {
    int cell;        //!< values to an estimate
    int least_reach; //!< in cells either side: a power of two, from which the average grows
    std::vector<int> windows; //!< in which to seek the frequency: powers of two, shortest first
    double range;             //!< of the frequency either side of zero, in cycles a value
    float size_limit;         //!< in medians of the sizes, so that impulses count for little
    float wanted_snr;         //!< a window grows until the tone stands this far above its noise
    bool steady; //!< the frequency outlasts gaps, so only a clearer line may replace it
};

struct tone_estimate {
    double phase;     //!< at the middle of the cell, from -1/2 to 1/2
    double frequency; //!< in cycles a value
    float snr;        //!< of the line in the window used
    bool found;       //!< if not, only the frequency is given: that of the last clear line
};

/*!
 * Follows one spectral line: a symbol clock, or a carrier with its data removed.
 *
 * Each estimate comes from the shortest window around it in which the line is clear. A strong
 * signal is thus followed closely, and a weak one is averaged for long. In a fade the window
 * grows until it holds signal from both sides, so there is no loop that could wander off.
 */
class tone_tracker
{
public:
    explicit tone_tracker(tone_search search);

    //! A value counts by its size, up to a limit.
    void push(sample direction, float size)
    {
        d_directions.push(direction);
        d_sizes.push(size);
    }

    //! For the next cell, unless that needs more values.
    std::optional<tone_estimate> next();

private:
    struct sums {
        std::complex<double> tone;
        double power;
    };

    //! What one length of window shows, for the cells in the middle quarter of its place.
    struct view {
        int window;
        periodogram spectrum;
        int64_t first = 0; //!< the first value that it holds
        int64_t serves_until = 0;
        double frequency = 0;
        int peaks = 0;                  //!< none, one, or 2 for several that rival each other
        std::vector<sums> twice_summed; //!< by cell; differences give triangular windows
    };

    bool move(view& seen, int64_t value);
    void weigh(int64_t first, int count);
    void find_peak(view& seen);

    tone_search d_search;
    std::vector<view> d_views;
    history<sample> d_directions;
    history<float> d_sizes;
    std::vector<sample> d_weighted;
    int64_t d_next = 0; //!< the first value of the next cell
    double d_frequency = 0;
    float d_evidence = 0; //!< for that frequency, as an SNR
};

} // namespace gr::burstfec::modem
