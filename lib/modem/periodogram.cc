// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/periodogram.h"

#include "modem/kernels.h"

namespace gr::burstfec::modem {

periodogram::periodogram(int length, int size)
    : d_size(size), d_window(length), d_places(size), d_values(2 * size), d_spare(2 * size)
{
    for (int i = 0; i < length; i++) {
        d_window[i] = (1 - phasor((i + 0.5) / length).real()) / length;
    }
    const int half = size / 2;
    std::vector<sample> roots(half);
    for (int i = 0; i < half; i++) {
        roots[i] = phasor(-static_cast<double>(i) / size);
    }
    for (int run = 1; run < size; run *= 2) {
        d_twiddles.resize(d_twiddles.size() + size);
        float* pass = &d_twiddles[d_twiddles.size() - size];
        for (int i = 0; i < half; i++) {
            pass[i] = roots[i & -run].real();
            pass[half + i] = roots[i & -run].imag();
        }
    }
    for (int bin = 1; bin < size; bin++) {
        d_places[bin] = d_places[bin / 2] / 2 + bin % 2 * half;
    }
}

void periodogram::take(const sample* samples)
{
    const size_t size = d_size;
    const size_t length = d_window.size();
    float* values = d_values.data();
    for (size_t i = 0; i < length; i++) {
        values[i] = samples[i].real() * d_window[i];
        values[size + i] = samples[i].imag() * d_window[i];
    }
    std::fill(values + length, values + size, 0.0F);
    std::fill(values + size + length, values + 2 * size, 0.0F);
    for (size_t pass = 0; pass < d_twiddles.size(); pass += size) {
        fft_pass(d_values.data(), &d_twiddles[pass], size, d_spare.data());
        d_values.swap(d_spare);
    }
    const float* bins = d_values.data();
    float* powers = d_spare.data();
    for (size_t i = 0; i < size; i++) {
        powers[i] = bins[i] * bins[i] + bins[size + i] * bins[size + i];
    }
    d_mean = sum_of(d_size, [&](int i) { return powers[i]; }) / size;
}

} // namespace gr::burstfec::modem
