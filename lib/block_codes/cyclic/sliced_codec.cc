// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_codes/cyclic/cyclic_stage.h"
#include "block_codes/shift_register.h"

// An interleaved word is a matrix sent by columns. A column of up to 64 rows is one machine
// word, so one long division serves all those rows at once.

namespace gr::burstfec {
namespace {

struct sliced_tables : cyclic_tables {
    sliced_tables(cyclic_layout layout, std::shared_ptr<const error_locator> locator)
        : layout(std::move(layout)), locator(std::move(locator))
    {
        for (size_t delay = this->layout.checks(); delay > 0; delay--) {
            if (this->layout.g.coefficient(this->layout.checks() - delay)) {
                taps.push_back(delay);
            }
        }
    }

    std::unique_ptr<word_codec> codec() const override;

    cyclic_layout layout;
    std::shared_ptr<const error_locator> locator;
    std::vector<size_t> taps;
};

class sliced_codec : public word_codec
{
public:
    explicit sliced_codec(const sliced_tables& tables)
        : d_tables(tables),
          d_depth(tables.layout.depth),
          d_checks(tables.layout.checks()),
          d_quotient(tables.layout.n + d_checks),
          d_parity(d_checks * ceil_div(d_depth, 64))
    {
    }

    void encode(const word_run& run, bit_queue& out) override
    {
        bit_writer writer(out, run.words * (run.info_bits + d_checks * d_depth));
        for (size_t word = 0; word < run.words; word++) {
            const bit_view info = run.bits.from(word * run.info_bits);
            writer.copy(info, run.info_bits);
            divide(info, run.info_bits);
            for (size_t column = 0; column < d_checks; column++) {
                for (size_t row = 0; row < d_depth; row += 64) {
                    writer.put(parity(row)[column], rows_from(row));
                }
            }
        }
    }

    void decode(const word_run& run, bit_queue& out) override
    {
        for (size_t word = 0; word < run.words; word++) {
            const bit_view bits = run.bits.from(word * (run.info_bits + d_checks * d_depth));
            const size_t start = out.size();
            out.append(bits, run.info_bits);
            if (!find_errors(bits, run.info_bits)) {
                run.failed(word);
                continue;
            }
            for (const size_t position : d_wrong_bits) {
                if (position < run.info_bits) {
                    out.flip(start + position);
                }
            }
            if (!d_wrong_bits.empty()) {
                run.corrected(word, d_wrong_bits.size());
            }
        }
    }

private:
    size_t rows_from(size_t row) const { return std::min<size_t>(64, d_depth - row); }
    uint64_t* parity(size_t row) { return &d_parity[row / 64 * d_checks]; }

    //! In a shortened word, this many rows lack their bit of the first column.
    size_t short_rows(size_t info_bits) const { return round_up(info_bits, d_depth) - info_bits; }

    void divide(bit_view info, size_t info_bits)
    {
        const size_t missing = short_rows(info_bits);
        const size_t columns = ceil_div(info_bits, d_depth);
        uint64_t* quotient = &d_quotient[d_checks];
        const auto feedback = [&](size_t column) {
            uint64_t sum = 0;
            for (const size_t delay : d_tables.taps) {
                sum ^= *(quotient + column - delay);
            }
            return sum;
        };
        for (size_t row = 0; row < d_depth; row += 64) {
            quotient[0] = row >= missing        ? info.word(row - missing)
                          : missing - row >= 64 ? 0
                                                : info.word(0) >> (missing - row);
            for (size_t column = 1; column < columns; column++) {
                quotient[column] = info.word(column * d_depth + row - missing) ^ feedback(column);
            }
            std::fill_n(quotient + columns, d_checks, 0);
            const uint64_t inversion = d_tables.layout.invert_parity ? ~uint64_t{ 0 } : 0;
            for (size_t column = 0; column < d_checks; column++) {
                parity(row)[column] =
                    (feedback(columns + column) ^ inversion) & top_mask(rows_from(row));
            }
        }
    }

    bool find_errors(bit_view bits, size_t info_bits)
    {
        divide(bits, info_bits);
        d_wrong_bits.clear();
        for (size_t row = 0; row < d_depth; row += 64) {
            uint64_t damaged = 0;
            for (size_t column = 0; column < d_checks; column++) {
                parity(row)[column] ^=
                    bits.field(info_bits + column * d_depth + row, rows_from(row));
                damaged |= parity(row)[column];
            }
            for (; damaged; damaged &= damaged - 1) {
                if (!find_row_errors(row + 63 - trailing_zeros(damaged), info_bits)) {
                    return false;
                }
            }
        }
        return true;
    }

    bool find_row_errors(size_t row, size_t info_bits)
    {
        std::array<uint64_t, max_register_words> syndrome{};
        for (size_t power = 0; power < d_checks; power++) {
            const uint64_t column = parity(row)[d_checks - 1 - power];
            syndrome[power / 64] |= (column >> (63 - row % 64) & 1) << power % 64;
        }
        const size_t missing = short_rows(info_bits);
        const size_t columns = ceil_div(info_bits, d_depth) + d_checks;
        d_errors.clear();
        if (!d_tables.locator->locate(syndrome.data(), columns - (row < missing), d_errors)) {
            return false;
        }
        for (const auto [pattern, lowest] : d_errors) {
            for (uint32_t rest = pattern; rest; rest &= rest - 1) {
                const size_t power = lowest + trailing_zeros(rest);
                d_wrong_bits.push_back((columns - 1 - power) * d_depth + row - missing);
            }
        }
        return true;
    }

    const sliced_tables& d_tables;
    const size_t d_depth;
    const size_t d_checks;
    std::vector<uint64_t> d_quotient; //!< after d_checks zeros, so that taps can reach back
    std::vector<uint64_t> d_parity;
    error_pieces d_errors;
    std::vector<size_t> d_wrong_bits;
};

std::unique_ptr<word_codec> sliced_tables::codec() const
{
    return std::make_unique<sliced_codec>(*this);
}

} // namespace

std::shared_ptr<const cyclic_tables>
make_sliced_tables(const cyclic_layout& layout, std::shared_ptr<const error_locator> locator)
{
    return std::make_shared<sliced_tables>(layout, std::move(locator));
}

} // namespace gr::burstfec
