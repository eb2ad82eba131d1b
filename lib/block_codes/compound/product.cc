// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_codes/compound/components.h"
#include "block_codes/compound/nested_stage.h"
#include "block_codes/compound/small_array.h"
#include "block_codes/soft_stage.h"

#include <cmath>

namespace gr::burstfec {
namespace {

std::shared_ptr<const small_array>
make_small_array(const cyclic_layout& row, const cyclic_layout& column, size_t burst)
{
    // Words of the wire hold their first bit highest.
    const auto place = [&](size_t in_row, size_t in_column) {
        return ((column.n - 1 - in_column) * row.n + row.n - 1 - in_row) ^ 63;
    };
    const auto in_row = [&](size_t line, size_t power) { return place(power, line); };
    const auto locator = make_trap_locator(column.g, { column.n, burst, false }, trap_rule::first);
    return small_array::make({ array_side{ column, row.n, place, locator },
                               array_side{ row, column.n, in_row, nullptr } });
}

//! Decodes whole arrays by table, and leaves all else to the general codec.
class small_product_codec : public word_codec
{
public:
    small_product_codec(std::unique_ptr<word_codec> general,
                        std::shared_ptr<const small_array> array,
                        const cyclic_layout& row,
                        const cyclic_layout& column)
        : d_general(std::move(general)),
          d_array(std::move(array)),
          d_n(row.n * column.n),
          d_row_n(row.n),
          d_row_k(row.n - row.checks()),
          d_info_rows(column.n - column.checks())
    {
    }

    void encode(const word_run& run, bit_queue& out) override { d_general->encode(run, out); }

    void pass_untouched(bit_view word, size_t info_bits, bit_queue& out) override
    {
        d_general->pass_untouched(word, info_bits, out);
    }

    void decode(const word_run& run, bit_queue& out) override
    {
        const size_t words = ceil_div(d_n, 64);
        bit_writer writer(out, run.words * run.info_bits);
        std::array<uint8_t, 8 * (small_array::most_words + 2)> mended{};
        for (size_t word = 0; word < run.words; word++) {
            small_array::bits received;
            for (size_t i = 0; i < words; i++) {
                received[i] = run.bits.word(word * d_n + 64 * i);
            }
            small_array::bits errors;
            if (!d_array->locate(received.data(), words, errors)) {
                errors = {};
                run.failed(word);
            }
            uint64_t flipped = 0;
            for (size_t i = 0; i < words; i++) {
                store_word(&mended[8 * i], received[i] ^ errors[i]);
                flipped += count_ones(errors[i]);
            }
            if (flipped > 0) {
                run.corrected(word, flipped);
            }
            for (size_t row = 0; row < d_info_rows; row++) {
                writer.copy({ mended.data(), row * d_row_n }, d_row_k);
            }
        }
    }

private:
    std::unique_ptr<word_codec> d_general;
    std::shared_ptr<const small_array> d_array;
    size_t d_n;
    size_t d_row_n;
    size_t d_row_k;
    size_t d_info_rows;
};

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
    const auto rows = make_trapping_stage(values, row, 0);
    const auto columns = make_trapping_stage(values, column, burst);
    const size_t info_rows = column.n - column.checks();
    const size_t k = rows->k() * info_rows;
    const double per_column = std::log2(1 + count_bursts({ column.n, burst, false }));
    description own;
    own.n = n;
    own.k = k;
    own.random_word_accepted =
        random_word_accepted(share_of_syndromes(per_column * static_cast<double>(row.n), n - k));
    const auto quicken = [=, tables = std::make_shared<lazy<small_array>>()](
                             std::unique_ptr<word_codec> general) -> std::unique_ptr<word_codec> {
        auto array = tables->get([&] { return make_small_array(row, column, burst); });
        if (!array) {
            return general;
        }
        return std::make_unique<small_product_codec>(
            std::move(general), std::move(array), row, column);
    };
    const auto word = make_nested_stage(
        { rows, columns, info_rows, true, k, quicken }, *columns->protect({}), own);
    // With more checks than one search takes, only the columns use soft values.
    if (n - k > max_polynomial_degree) {
        return word;
    }
    return with_soft_decoder(values, word, { word, row.n * column.checks() + row.checks() });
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
      "the rate. Given soft values, it fills a run of erasures as long as the rows of column "
      "checks. With up to 512 checks in all, it fills one row's checks more, which is the "
      "limit.\n\n"
      "Exchanging the two codes may give a longer burst. A frame is filled with zeros to a "
      "whole array, and the fill comes back unless the decoder is told the length.",
      "S. Lin and D. J. Costello, Error Control Coding, 2nd ed., 2004, section 20.3.4.",
      { "product(row_g=0o35, row_n=7, col_g=0o171, col_n=15)",
        "product(row_g=0x107, row_n=72, col_g=0o2671, col_n=26, col_burst=4)" },
      with_product_parameters({ soft_parameter() }) },
    build);

} // namespace
} // namespace gr::burstfec
