// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <cstdint>
#include <vector>

// Throughout the modem, times are in symbols, frequencies in symbol rates and phases in cycles.

namespace gr::burstfec::modem {

using sample = std::complex<float>;

constexpr double pi = 3.14159265358979323846;

//! Samples per symbol after the receive filter: enough for a squarer, and a cubic interpolator.
constexpr int inner_sps = 4;

//! Added to a power before dividing by it, so that silence gives zero.
constexpr float least_power = 1e-36F;

//! The product, without the checks for infinity that make std::complex slow.
template <class T>
std::complex<T> times(std::complex<T> a, std::complex<T> b)
{
    return { a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real() };
}

inline float power(sample value)
{
    return value.real() * value.real() + value.imag() * value.imag();
}

//! The same phase, from -1/2 to 1/2.
inline double wrapped(double cycles) { return cycles - std::rint(cycles); }

inline sample phasor(double cycles)
{
    return std::polar(1.0F, static_cast<float>(2 * pi * wrapped(cycles)));
}

inline float phase_of(sample value) { return std::arg(value) * static_cast<float>(0.5 / pi); }

//! The value with its phase doubled (order 2) or quadrupled (order 4), at size 1 or 0.
inline sample without_data(sample value, int order)
{
    const sample twice = times(value, value) * (1 / (power(value) + least_power));
    return order == 2 ? twice : times(twice, twice);
}

//! Sums are kept in this many parts, so that vectors of any width give the same result.
constexpr int partial_sums = 8;

//! Of term(i) for each i below \p count, which is a multiple of partial_sums.
template <class Term>
float sum_of(int count, const Term& term)
{
    std::array<float, partial_sums> sums{};
    for (int i = 0; i < count; i += partial_sums) {
#pragma GCC unroll 1
        for (int part = 0; part < partial_sums; part++) {
            sums[part] += term(i + part);
        }
    }
    return ((sums[0] + sums[4]) + (sums[2] + sums[6])) +
           ((sums[1] + sums[5]) + (sums[3] + sums[7]));
}

//! Where the parabola through three values peaks, counted from the middle one.
inline double parabola_peak(double before, double at, double after)
{
    const double curvature = 2 * at - before - after;
    return curvature > 0 ? std::clamp(0.5 * (after - before) / curvature, -0.5, 0.5) : 0;
}

//! The recent part of a stream, addressed by position in the stream.
template <class Item>
class history
{
public:
    //! \param lead how many zeros can be read before position 0
    explicit history(int64_t lead = 0) : d_first(-lead), d_size(lead), d_items(lead) {}

    int64_t end() const { return d_first + d_size; }
    Item* at(int64_t position) { return d_items.data() + (position - d_first); }
    const Item* at(int64_t position) const { return d_items.data() + (position - d_first); }
    const Item& operator[](int64_t position) const { return *at(position); }

    //! Room for \p count more items, which the caller must fill.
    Item* extend(int64_t count)
    {
        d_size += count;
        if (d_size > static_cast<int64_t>(d_items.size())) {
            d_items.resize(d_size + d_size / 2);
        }
        return at(end() - count);
    }

    void push(const Item& item) { *extend(1) = item; }

    void forget_before(int64_t position)
    {
        const int64_t dead = std::min(position - d_first, d_size);
        if (2 * dead > d_size) {
            std::copy(d_items.begin() + dead, d_items.begin() + d_size, d_items.begin());
            d_first += dead;
            d_size -= dead;
        }
    }

private:
    int64_t d_first;
    int64_t d_size;
    std::vector<Item> d_items;
};

} // namespace gr::burstfec::modem
