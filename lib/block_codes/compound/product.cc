// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_codes/compound/components.h"
#include "block_codes/compound/nested_stage.h"

#include <cmath>

namespace gr::burstfec {
namespace {

std::shared_ptr<const stage> build(arguments& values)
{
    const cyclic_layout row = read_component(values, "row_g", "row_n");
    cyclic_layout column = read_component(values, "col_g", "col_n");
    const uint64_t n = uint64_t{ row.n } * column.n;
    if (n > max_word_bits) {
        values.refuse("col_n", "row_n times col_n may be at most ", max_word_bits);
    }
    const size_t burst = read_burst(values, "col_burst", column);

    // Sent by rows, the columns are one code interleaved to the length of a row.
    column.depth = row.n;
    const auto rows = make_trapping_stage(row, 0);
    const auto columns = make_trapping_stage(column, burst);
    const size_t info_rows = column.n - column.checks();
    const size_t k = rows->k() * info_rows;
    const double per_column = std::log2(1 + count_bursts({ column.n, burst, false }));
    description own;
    own.n = n;
    own.k = k;
    own.random_word_accepted =
        random_word_accepted(share_of_syndromes(per_column * static_cast<double>(row.n), n - k));
    return make_nested_stage({ rows, columns, info_rows, true, k }, *columns->protect({}), own);
}

const registration<stage> product(
    { "product",
      "Product",
      "Block codes",
      "Codes an array by rows and by columns; the columns correct and the rows check",
      "The information fills an array row by row. Each row gets the checks of `row_g`, each "
      "column then those of `col_g`, and the array is sent by rows. Every burst of up to "
      "`row_n` times `col_burst` bits is corrected. A word fails unless all its rows are then "
      "codewords, so a wrong correction seldom passes. Choose it when that matters more than "
      "the rate.\n\n"
      "Exchanging the two codes may give a longer burst. A frame is filled with zeros to a "
      "whole array, and the fill comes back unless the decoder is told the length.",
      "S. Lin and D. J. Costello, Error Control Coding, 2nd ed., 2004, section 20.3.4.",
      { "product(row_g=0o35, row_n=7, col_g=0o171, col_n=15)",
        "product(row_g=0x107, row_n=72, col_g=0o2671, col_n=26, col_burst=4)" },
      with_product_parameters({}) },
    build);

} // namespace
} // namespace gr::burstfec
