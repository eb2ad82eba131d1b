// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/periodogram.h"

#include "modem/kernels.h"

namespace gr::burstfec::modem {

periodogram::periodogram(int length, int size)
    : d_size(size), d_window(length), d_fft(size), d_powers(size)
{
    for (int i = 0; i < length; i++) {
        d_window[i] = (1 - phasor((i + 0.5) / length).real()) / length;
    }
}

void periodogram::take(const sample* samples)
{
    const size_t size = d_size;
    const size_t length = d_window.size();
    float* values = d_fft.rails();
    for (size_t i = 0; i < length; i++) {
        values[i] = samples[i].real() * d_window[i];
        values[size + i] = samples[i].imag() * d_window[i];
    }
    std::fill(values + length, values + size, 0.0F);
    std::fill(values + size + length, values + 2 * size, 0.0F);
    d_fft.transform_rails();
    const float* bins = d_fft.rails();
    float* powers = d_powers.data();
    for (size_t i = 0; i < size; i++) {
        powers[i] = bins[i] * bins[i] + bins[size + i] * bins[size + i];
    }
    d_mean = sum_of(d_size, [&](int i) { return powers[i]; }) / size;
}

} // namespace gr::burstfec::modem
