// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/samples.h"

namespace gr::burstfec::modem {

/*!
 * Power spectra under a Hann window. The FFT is our own, because the engines build without
 * GNU Radio and FFTW, and give the same bits on every machine.
 */
class periodogram
{
public:
    //! \param size of the FFT: a power of two, at least 16 and at least \p length
    periodogram(int length, int size);

    //! Transforms `length` samples.
    void take(const sample* samples);

    int size() const { return d_size; }

    //! The power at \p bin / size cycles a sample. Any integer is a bin.
    float operator[](int bin) const { return d_spare[d_places[bin & (d_size - 1)]]; }

    //! Over all bins. White noise gives each bin this much on average.
    float mean() const { return d_mean; }

private:
    int d_size;
    float d_mean = 0;
    std::vector<float> d_window;
    std::vector<float> d_twiddles; //!< `size` for each pass
    std::vector<int> d_places;     //!< the passes leave the bins in bit-reversed order
    std::vector<float> d_values;
    std::vector<float> d_spare;
};

} // namespace gr::burstfec::modem
