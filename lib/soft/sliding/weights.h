// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::burstfec::sliding {

//! How far a value is believed, with its sign. Only an erased one weighs 0.
using weight = int16_t;

constexpr weight usual_weight = 1024;

//! A value that lies in a fade or an impulse weighs so many times less.
constexpr weight burst_discount = 16;

//! Items that a vector may read or write past the end of a row.
constexpr size_t slack = 16;

//! Judges how far to believe soft values, which come at any scale and with any noise.
class weigher
{
public:
    //! Returns the weight that stands for a likelihood ratio of e.
    weight weigh(const float* values, size_t count, weight* weights);

private:
    std::vector<uint16_t> d_sizes;
};

} // namespace gr::burstfec::sliding
