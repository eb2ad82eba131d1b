// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_codes/reed_solomon/byte_matrix.h"

#include "core/bits.h"

namespace gr::burstfec {

byte_matrix::byte_matrix(const galois_field& field,
                         size_t rows,
                         size_t columns,
                         const entry_function& entry,
                         const std::vector<element>& meanings)
    : d_rows(rows),
      d_strips(ceil_div(columns, strip_columns)),
      d_products(field.order() + 1),
      d_entries(d_strips * rows)
{
    for (element byte = 0; byte <= field.order(); byte++) {
        const element factor = meanings.empty() ? byte : meanings[byte];
        for (element lane = 0; lane < strip_columns; lane++) {
            const element nibble = lane % 16;
            d_products[byte].bytes[lane] = field.times(factor, nibble & field.order());
            d_products[byte].bytes[strip_columns + lane] =
                field.times(factor, nibble << 4 & field.order());
        }
    }
    for (size_t row = 0; row < rows; row++) {
        for (size_t column = 0; column < columns; column++) {
            const element value = entry(row, column);
            nibble_strip& strip = d_entries[column / strip_columns * rows + row];
            strip.bytes[column % strip_columns] = value % 16;
            strip.bytes[strip_columns + column % strip_columns] = value / 16;
        }
    }
}

} // namespace gr::burstfec
