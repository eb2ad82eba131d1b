// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/receiver/front_end.h"

namespace gr::burstfec::link {

//! Where a burst lies in time and frequency.
struct sync_estimate {
    //! The frequency is given at knots this many symbols apart, from the first symbol on.
    static constexpr size_t knot_symbols = 256;

    sync_estimate(double start, size_t symbols, double frequency);

    double start;     //!< the time of its first symbol, by its strongest path
    double clock = 0; //!< its symbols last this share longer than ours
    size_t symbols;
    std::vector<double> knots;
    bool swapped = false; //!< the samples are to be conjugated; frequencies are of those then
    float gain = 1;       //!< below 1 if the signal is stronger than most of the samples

    double frequency_at(double symbol) const;
    double time_of(double symbol) const { return start + symbol * (1 + clock); }

    //! The same signal, with I and Q exchanged.
    void swap_iq();
};

//! One burst, cut from the front end's output, derotated by its sync_estimate and scaled to a power
//! near 1.
class burst_buffer
{
public:
    //! How far outside the burst read() can go, in symbols.
    static constexpr int margin = 40;

    burst_buffer(const front_end& source, int sps);

    void load(const sync_estimate& sync);

    //! The matched filter's output at \p count times from symbol \p first on, \p rate to a symbol.
    void read(double first, int rate, size_t count, sample* out) const;

    void measure_band(received_frame& frame) const { d_source.measure_band(frame); }

private:
    const front_end& d_source;
    int d_sps;
    modem::resampler<sample> d_matched;
    modem::history<sample> d_samples;
    double d_start = 0; //!< of the burst, in symbols from the first sample
    double d_clock = 0;
};

} // namespace gr::burstfec::link
