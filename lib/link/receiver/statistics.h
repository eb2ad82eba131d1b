// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/samples.h"
#include "soft/sizes.h"

namespace gr::burstfec::link {

inline float mean_power(const modem::sample* values, size_t count)
{
    float even = 0, odd = 0;
    for (size_t i = 0; i < count; i++) {
        even += values[i].real() * values[i].real();
        odd += values[i].imag() * values[i].imag();
    }
    return count ? (even + odd) / static_cast<float>(count) : 0;
}

//! The sum of a[i] times the conjugate of b[i].
inline modem::sample correlation(const modem::sample* a, const modem::sample* b, size_t count)
{
    modem::sample sum = 0;
    for (size_t i = 0; i < count; i++) {
        sum += modem::times(a[i], std::conj(b[i]));
    }
    return sum;
}

//! A ratio of powers in decibels, within ±60.
inline double decibels(double ratio)
{
    return 10 * std::log10(ratio > 1e-6 ? std::min(ratio, 1e6) : 1e-6);
}

} // namespace gr::burstfec::link
