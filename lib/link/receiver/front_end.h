// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/receiver/notches.h"
#include "modem/resampler.h"

namespace gr::burstfec::link {

/*!
 * Makes raw samples fit to work on: without bad numbers, spikes, neighbouring signals and carriers,
 * at the least even rate that holds the search. It keeps the recent past for frames to be cut from.
 */
class front_end
{
public:
    static constexpr int block_symbols = notches::block_symbols;

    //! \param kept_symbols how far back copy() reaches
    front_end(double input_sps, double search, size_t kept_symbols);

    int sps() const { return d_sps; }

    //! Takes samples up to the end of the next block at most, and returns their number.
    size_t push(const sample* samples, size_t count);

    //! Adds a block to the output, unless that needs more input.
    bool advance();

    //! Of the output, in symbols.
    int64_t end() const { return d_output.end() / d_sps; }

    const sample* at(int64_t symbol) const { return d_output.at(symbol * d_sps); }

    //! Samples of the output, with zeros for those that are forgotten or yet to come.
    void copy(int64_t first, int64_t count, sample* out) const;

    //! Fills in the carriers that are being removed now, and the spectrum during the frame.
    void measure_band(received_frame& frame) const;

private:
    int64_t input_needed() const;
    void bring_into_range(sample* samples, int64_t count);

    double d_input_sps;
    int d_sps;
    int64_t d_kept;
    modem::resampler<sample> d_filter;
    notches d_notches;
    mutable modem::periodogram d_spectrum; //!< work space
    modem::history<sample> d_input, d_output;
    int64_t d_checked = 0; //!< input that has no spikes left
    float d_scale = 1;
    float d_level = 0; //!< the mean square of a rail, in the last blocks
};

} // namespace gr::burstfec::link
