// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <vector>

namespace gr::burstfec::sliding {

//! What is left of the weight of a value that lies in a fade or an impulse.
constexpr float in_burst = 1.0F / 16;

//! Judges how far to believe soft values, which come at any scale and with any noise.
class weigher
{
public:
    /*!
     * Writes a weight for each value, with its sign. The usual value weighs 1, and only an erased
     * one weighs 0. Returns the weight that stands for a likelihood ratio of e.
     */
    float weigh(const float* values, size_t count, float* weights);

private:
    std::vector<float> d_sample, d_sizes;
};

} // namespace gr::burstfec::sliding
