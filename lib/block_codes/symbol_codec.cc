// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_codes/symbol_codec.h"

namespace gr::burstfec {
namespace {

// A short word lacks its leading bits. So its first symbol may be partial, and its rows may
// differ in length by one.
class symbol_codec : public word_codec
{
public:
    symbol_codec(const symbol_layout& layout, std::unique_ptr<row_coder> rows)
        : d_width(layout.width),
          d_depth(layout.depth),
          d_rows(std::move(rows)),
          d_row_checks(layout.checks),
          d_checks(layout.checks * layout.depth)
    {
    }

    void encode(const word_run& run, bit_queue& out) override
    {
        const size_t symbols = ceil_div(run.info_bits, d_width);
        for (size_t word = 0; word < run.words; word++) {
            const bit_view info = run.bits.from(word * run.info_bits);
            load(info, run.info_bits, nullptr);
            for (size_t first = 0; first < d_depth; first++) {
                const symbol_row information = row(first);
                d_rows->make_checks(information, d_row_checks.data());
                size_t at = first + information.count * d_depth - symbols;
                for (const uint32_t check : d_row_checks) {
                    d_checks[at] = check;
                    at += d_depth;
                }
            }
            out.append(info, run.info_bits);
            append_checks(out);
        }
    }

    void decode(const word_run& run, bit_queue& out) override
    {
        const size_t length = run.info_bits + d_checks.size() * d_width;
        for (size_t word = 0; word < run.words; word++) {
            const bit_view bits = run.bits.from(word * length);
            const size_t start = out.size();
            out.append(bits, run.info_bits);
            load(bits, length, run.soft ? run.soft + word * length : nullptr);
            if (!find_errors()) {
                run.failed(word);
                continue;
            }
            uint64_t flipped = 0;
            for (const auto [index, value] : d_word_errors) {
                const size_t end = d_word.first_bits + index * d_width;
                if (end <= run.info_bits) {
                    out.flip_number(start + end, value);
                }
                flipped += count_ones(value);
            }
            if (flipped > 0) {
                run.corrected(word, flipped);
            }
        }
    }

private:
    void load(bit_view bits, size_t length, const float* soft)
    {
        const size_t count = ceil_div(length, d_width);
        const size_t first_bits = length - (count - 1) * d_width;
        d_word = {
            nullptr, nullptr, d_depth, count, first_bits, soft ? soft + first_bits : nullptr
        };
        if (d_width == 8 && first_bits == 8 && bits.start % 8 == 0) {
            d_word.narrow = bits.bytes + bits.start / 8;
        } else if (d_width <= 8) {
            d_word.narrow = split(bits, d_narrow);
        } else {
            d_word.wide = split(bits, d_wide);
        }
    }

    template <class Symbol>
    const Symbol* split(bit_view bits, std::vector<Symbol>& symbols) const
    {
        const size_t width = d_width;
        const size_t count = d_word.count;
        const bit_view rest = bits.from(d_word.first_bits);
        symbols.resize(count);
        Symbol* into = symbols.data();
        into[0] = bits.number(0, d_word.first_bits);
        for (size_t i = 1; i < count; i++) {
            into[i] = rest.number((i - 1) * width, width);
        }
        return into;
    }

    //! The row that starts at symbol \p first of the loaded word.
    symbol_row row(size_t first) const
    {
        symbol_row part = d_word;
        part.count = ceil_div(minus_or_zero(d_word.count, first), d_depth);
        if (first > 0 && part.count > 0) {
            part.narrow += part.narrow ? first : 0;
            part.wide += part.wide ? first : 0;
            part.soft_end += part.soft_end ? first * d_width : 0;
            part.first_bits = d_width;
        }
        return part;
    }

    bool find_errors()
    {
        d_word_errors.clear();
        for (size_t first = 0; first < d_depth; first++) {
            d_row_errors.clear();
            if (!d_rows->locate(row(first), d_row_errors)) {
                return false;
            }
            for (const auto [index, value] : d_row_errors) {
                const auto at = static_cast<uint32_t>(first + index * d_depth);
                if (at == 0 && value > low_mask(d_word.first_bits)) {
                    return false;
                }
                d_word_errors.push_back({ at, value });
            }
        }
        return true;
    }

    void append_checks(bit_queue& out) const
    {
        const size_t width = d_width;
        bit_writer writer(out, d_checks.size() * width);
        for (const uint32_t check : d_checks) {
            writer.put_number(check, width);
        }
    }

    const size_t d_width;
    const size_t d_depth;
    std::unique_ptr<row_coder> d_rows;
    symbol_row d_word{}; //!< all the symbols of a word, whatever their row
    std::vector<uint8_t> d_narrow;
    std::vector<uint32_t> d_wide;
    std::vector<uint32_t> d_row_checks;
    std::vector<uint32_t> d_checks;
    symbol_errors d_row_errors;
    symbol_errors d_word_errors;
};

} // namespace

symbol_stage::symbol_stage(const symbol_layout& layout, size_t errors)
    : word_stage(layout.n * layout.width * layout.depth, layout.k() * layout.width * layout.depth),
      d_layout(layout),
      d_errors(errors)
{
}

std::unique_ptr<word_codec> symbol_stage::codec() const
{
    return std::make_unique<symbol_codec>(d_layout, make_row_coder());
}

// Any two words of these codes differ in more symbols than there are checks.
std::optional<protection> symbol_stage::protect(const std::optional<protection>&) const
{
    protection own;
    own.burst = d_layout.burst_within(d_errors);
    own.detects = d_layout.burst_within(d_layout.checks - d_errors);
    own.guard = ((d_layout.n - 1) * d_layout.depth + 1) * d_layout.width - 1;
    own.word = n();
    own.errors = d_errors;
    own.symbol = d_layout.width;
    return own;
}

description symbol_stage::describe() const
{
    description own;
    own.n = d_layout.n;
    own.k = d_layout.k();
    own.symbol_bits = d_layout.width;
    own.depth = d_layout.depth;
    own.errors = d_errors;
    own.random_word_accepted = random_word_accepted(
        share_of_syndromes(log2_patterns_within(d_layout.n, d_errors, d_layout.width),
                           d_layout.checks * d_layout.width),
        d_layout.depth);
    return own;
}

} // namespace gr::burstfec
