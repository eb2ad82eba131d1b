// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace gr::burstfec {

//! Columns of a matrix that the kernel takes at once.
constexpr size_t strip_columns = 32;

/*!
 * Of a matrix row: the low nibbles of its entries, then the high ones. Of a factor: its
 * products with the 16 low nibbles, twice, then with the 16 high ones, twice. So one byte
 * shuffle multiplies the row by the factor.
 */
struct alignas(64) nibble_strip {
    std::array<uint8_t, 2 * strip_columns> bytes;
};

//! Bytes that lie \p stride apart.
struct strided_bytes {
    const uint8_t* first;
    size_t stride;
    size_t count;
};

//! Sums factors[i] * rows[i] into strip_columns bytes. \p products is indexed by the factor.
void combine_rows(const nibble_strip* products,
                  strided_bytes factors,
                  const nibble_strip* rows,
                  uint8_t* sums);

} // namespace gr::burstfec
