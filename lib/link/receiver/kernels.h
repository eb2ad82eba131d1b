// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/samples.h"

// The link's loops that run for every sample. Each gives the same bits on every instruction set.

namespace gr::burstfec::link {

//! Places that score_places() takes at once.
constexpr size_t places_at_once = 64;

//! The size of a quantised differential product. 16 of them still add up within 8 bits.
constexpr float product_scale = 7;

//! Brings values to size 1, so that no impulse outweighs its neighbours. Zero stays zero.
void hard_limit(modem::sample* values, size_t count);

//! Each of \p count values times the conjugate of the one \p lag before it.
void differential_products(const modem::sample* values,
                           size_t count,
                           size_t lag,
                           modem::sample* out);

struct signed_offsets {
    std::vector<uint32_t> plus, minus;
};

//! For each place: the sum of the products at \p offsets from it, as two rails, and its power.
void score_places(const int8_t* products,
                  const signed_offsets& offsets,
                  int16_t* sums,
                  float* powers);

//! sums[i] += values[i] * by
void add_multiple(const modem::sample* values, size_t count, modem::sample by, modem::sample* sums);

} // namespace gr::burstfec::link
