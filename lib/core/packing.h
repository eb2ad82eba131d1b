// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/bit_queue.h"

namespace gr::burstfec {

//! Appends the low bit of each byte. Returns false if some byte is neither 0 nor 1.
bool pack_bits(const uint8_t* bits, size_t count, bit_queue& out);

//! Appends a 1 for each positive value and a 0 for any other, NaN included.
void slice_soft(const float* values, size_t count, bit_queue& out);

//! The first value from \p first on that is 0 or NaN, or else \p count.
size_t find_erasure(const float* values, size_t first, size_t count);

//! Writes one bit per byte.
void unpack_bits(bit_view bits, size_t count, uint8_t* out);

} // namespace gr::burstfec
