// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/fft.h"

#include "modem/kernels.h"

namespace gr::burstfec::modem {

fft::fft(size_t size) : d_size(size), d_places(size), d_values(2 * size), d_spare(2 * size)
{
    const size_t half = size / 2;
    std::vector<sample> roots(half);
    for (size_t i = 0; i < half; i++) {
        roots[i] = phasor(-static_cast<double>(i) / static_cast<double>(size));
    }
    for (size_t run = 1; run < size; run *= 2) {
        d_twiddles.resize(d_twiddles.size() + size);
        float* pass = &d_twiddles[d_twiddles.size() - size];
        for (size_t i = 0; i < half; i++) {
            pass[i] = roots[i & -run].real();
            pass[half + i] = roots[i & -run].imag();
        }
    }
    for (size_t bin = 1; bin < size; bin++) {
        d_places[bin] = d_places[bin / 2] / 2 + bin % 2 * half;
    }
}

void fft::transform_rails()
{
    for (size_t pass = 0; pass < d_twiddles.size(); pass += d_size) {
        fft_pass(d_values.data(), &d_twiddles[pass], d_size, d_spare.data());
        d_values.swap(d_spare);
    }
}

// The backward transform is the forward one between two conjugations.
void fft::transform(sample* values, float sign)
{
    for (size_t i = 0; i < d_size; i++) {
        d_values[i] = values[i].real();
        d_values[d_size + i] = sign * values[i].imag();
    }
    transform_rails();
    for (size_t bin = 0; bin < d_size; bin++) {
        values[bin] = { d_values[d_places[bin]], sign * d_values[d_size + d_places[bin]] };
    }
}

} // namespace gr::burstfec::modem
