// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "block_codes/reed_solomon/byte_kernel.h"
#include "core/galois_field.h"

#include <functional>

namespace gr::burstfec {

//! A fixed matrix over a field of at most eight bits, laid out for the vector kernel.
class byte_matrix
{
public:
    using entry_function = std::function<element(size_t row, size_t column)>;
    using product = std::array<uint8_t, 256>;

    static bool suits(const galois_field& field) { return field.bits() <= 8; }

    //! \param meanings the element that each byte of a vector stands for; empty if itself
    byte_matrix(const galois_field& field,
                size_t rows,
                size_t columns,
                const entry_function& entry,
                const std::vector<element>& meanings = {});

    //! The product of \p vector and as many rows, from \p first_row on.
    void multiply(strided_bytes vector, size_t first_row, product& result) const
    {
        for (size_t strip = 0; strip < d_strips; strip++) {
            combine_rows(d_products.data(),
                         vector,
                         d_entries.data() + strip * d_rows + first_row,
                         &result[strip * strip_columns]);
        }
    }

private:
    size_t d_rows;
    size_t d_strips;
    std::vector<nibble_strip> d_products;
    std::vector<nibble_strip> d_entries; //!< by strip, then by row
};

} // namespace gr::burstfec
