// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/pulses.h"
#include "modem/samples.h"

#include <array>

namespace gr::burstfec::modem {

//! A filter whose output can be read at any time, so that it also changes the sample rate.
template <class Item>
class resampler
{
public:
    //! The gain at zero frequency is 1. \param sps of the input, whose first sample is at time 0
    resampler(const pulse& shape, double sps);

    //! The output at a time depends on no sample further from it than this.
    int64_t reach() const { return d_taps; }

    //! The output at \p count times from \p first on, \p rate of them to a symbol.
    void read(const history<Item>& in, double first, int rate, size_t count, Item* out) const;

private:
    // NOLINTNEXTLINE(bugprone-sizeof-expression): an item may be one float
    static constexpr int rails = sizeof(Item) / sizeof(float);

    double d_sps;
    int d_phases;
    int d_taps;
    std::vector<float> d_rows;
};

//! The zeros before a stream that an interpolator, or a measure across two symbols, may read.
constexpr int lead_samples = 3 * inner_sps;

//! Reads a stream at inner_sps between its samples, by the cubic through four of them.
class interpolator
{
public:
    explicit interpolator(double time)
    {
        // Truncation rounds down only above zero, and no time is before -1.
        const double position = (time + 1) * inner_sps;
        const auto whole = static_cast<int64_t>(position);
        const auto x = static_cast<float>(position - whole);
        const float outer = x * (x - 1) * (1.0F / 6);
        const float inner = (x + 1) * (x - 2) * 0.5F;
        d_first = whole - inner_sps - 1;
        d_weights = { outer * (2 - x), inner * (x - 1), -inner * x, outer * (x + 1) };
    }

    //! \param later whole samples to add to the time
    template <class Item>
    Item operator()(const history<Item>& stream, int later = 0) const
    {
        const Item* near = stream.at(d_first + later);
        return (near[0] * d_weights[0] + near[1] * d_weights[1]) +
               (near[2] * d_weights[2] + near[3] * d_weights[3]);
    }

private:
    int64_t d_first;
    std::array<float, 4> d_weights;
};

} // namespace gr::burstfec::modem
