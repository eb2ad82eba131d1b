// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/samples.h"

namespace gr::burstfec::modem {

/*!
 * A discrete Fourier transform. It is our own, because the engines build without GNU Radio and
 * FFTW, and give the same bits on every machine.
 */
class fft
{
public:
    //! \param size a power of two, at least 16
    explicit fft(size_t size);

    //! In place, and neither is scaled.
    void forward(sample* values) { transform(values, 1); }
    void backward(sample* values) { transform(values, -1); }

    //! For callers that keep the rails apart: all real parts, then all imaginary ones.
    float* rails() { return d_values.data(); }

    //! Transforms rails() forward, and leaves each bin at its place_of().
    void transform_rails();
    size_t place_of(size_t bin) const { return d_places[bin]; }

private:
    void transform(sample* values, float sign);

    size_t d_size;
    std::vector<float> d_twiddles; //!< `size` for each pass
    std::vector<size_t> d_places;  //!< the passes leave the bins in bit-reversed order
    std::vector<float> d_values;
    std::vector<float> d_spare;
};

} // namespace gr::burstfec::modem
