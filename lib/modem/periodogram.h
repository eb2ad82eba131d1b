// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/fft.h"

namespace gr::burstfec::modem {

//! Power spectra under a Hann window.
class periodogram
{
public:
    //! \param size of the FFT: a power of two, at least 16 and at least \p length
    periodogram(int length, int size);

    //! Transforms `length` samples.
    void take(const sample* samples);

    int size() const { return d_size; }

    //! The power at \p bin / size cycles a sample. Any integer is a bin.
    float operator[](int bin) const { return d_powers[d_fft.place_of(bin & (d_size - 1))]; }

    //! Over all bins. White noise gives each bin this much on average.
    float mean() const { return d_mean; }

private:
    int d_size;
    float d_mean = 0;
    std::vector<float> d_window;
    fft d_fft;
    std::vector<float> d_powers;
};

} // namespace gr::burstfec::modem
