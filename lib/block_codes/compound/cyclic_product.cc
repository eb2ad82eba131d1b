// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_codes/compound/components.h"
#include "block_codes/compound/small_array.h"
#include "block_codes/cyclic/scattered_errors.h"
#include "block_codes/shift_register.h"

#include <numeric>

namespace gr::burstfec {
namespace {

// A product has at least row_n + col_n - 1 checks, so their limit bounds the array too.
constexpr size_t longest_side = max_polynomial_degree;
constexpr size_t longest_word = (longest_side / 2 + 1) * (longest_side / 2 + 1);

//! The power x^i of a word is power i mod row_n of row i mod col_n.
struct array_design {
    cyclic_layout row;
    cyclic_layout column;

    size_t n() const { return row.n * column.n; }
    size_t checks() const { return n() - (row.n - row.checks()) * (column.n - column.checks()); }

    //! The power of x that is x along \p side, and 1 along the other.
    size_t step_along(const cyclic_layout& side) const
    {
        const size_t other = n() / side.n;
        size_t step = other;
        while (step % side.n != 1) {
            step += other;
        }
        return step;
    }

    gf2_poly generator() const
    {
        const auto spread = [&](const cyclic_layout& side) {
            const size_t step = step_along(side);
            gf2_poly factor;
            for (size_t power = 0; power <= side.checks(); power++) {
                if (side.g.coefficient(power)) {
                    factor.flip(power * step % n());
                }
            }
            return factor;
        };
        return gcd(gf2_poly::cycle(n()), spread(row) * spread(column));
    }
};

array_side
side_of(const array_design& design, bool rows, std::shared_ptr<const error_locator> locator)
{
    const cyclic_layout& own = rows ? design.row : design.column;
    const size_t along = design.step_along(own);
    const size_t across = design.step_along(rows ? design.column : design.row);
    const auto place = [=, n = design.n()](size_t line, size_t power) {
        return (power * along + line * across) % n;
    };
    return { own, design.n() / own.n, place, std::move(locator) };
}

//! Appends the wrong bits, given 32 at a time. Returns false if one is beyond \p length.
template <class Piece>
bool append_pieces(size_t n, size_t length, const Piece& piece_at, error_pieces& errors)
{
    for (uint32_t power = 0; power < n; power += 32) {
        if (const uint32_t pattern = piece_at(power)) {
            if (power + bit_length(pattern) > length) {
                return false;
            }
            errors.push_back({ pattern, power });
        }
    }
    return true;
}

// The syndrome differs from the word by a codeword, so its rows and columns have the same errors.
class small_array_locator : public error_locator
{
public:
    small_array_locator(const array_design& design, std::shared_ptr<const small_array> array)
        : d_n(design.n()), d_words(ceil_div(design.checks(), 64)), d_array(std::move(array))
    {
    }

    bool locate(const uint64_t* syndrome, size_t length, error_pieces& errors) const override
    {
        small_array::bits wrong;
        const auto piece_at = [&](size_t power) { return wrong[power / 64] >> power % 64; };
        return d_array->locate(syndrome, d_words, wrong) &&
               append_pieces(d_n, length, piece_at, errors);
    }

private:
    size_t d_n;
    size_t d_words;
    std::shared_ptr<const small_array> d_array;
};

//! The same for an array of any size.
class array_locator : public error_locator
{
public:
    array_locator(const array_design& design, const std::array<array_side, 2>& sides)
        : d_n(design.n()), d_checks(design.checks()), d_sides{ side(sides[0]), side(sides[1]) }
    {
        for (size_t power = 0; power < d_checks; power++) {
            d_lines_of.push_back({ static_cast<uint16_t>(power % sides[0].lines),
                                   static_cast<uint16_t>(power % sides[1].lines) });
        }
    }

    bool locate(const uint64_t* syndrome, size_t length, error_pieces& errors) const override
    {
        scratch state;
        std::fill_n(state.wrong.begin(), ceil_div(d_n, 32), 0);
        for (size_t way = 0; way < 2; way++) {
            std::fill_n(state.syndromes[way].begin(), d_sides[way].lines, 0);
        }
        for (size_t word = 0; 64 * word < d_checks; word++) {
            for (uint64_t rest = syndrome[word]; rest; rest &= rest - 1) {
                const auto [row, column] = d_lines_of[64 * word + trailing_zeros(rest)];
                add_bit(row, column, state);
            }
        }
        correct_lines(0, state, errors);
        correct_lines(1, state, errors);
        for (size_t way = 0; way < 2; way++) {
            const uint64_t* first = state.syndromes[way].data();
            if (std::any_of(first, first + d_sides[way].lines, [](uint64_t s) { return s; })) {
                return false;
            }
        }
        const auto piece_at = [&](size_t power) { return state.wrong[power / 32]; };
        return append_pieces(d_n, length, piece_at, errors);
    }

private:
    struct side {
        explicit side(const array_side& given)
            : length(given.code.n),
              lines(given.lines),
              residues(residues_of(given.code)),
              locator(tabulated(given.locator, given.code.checks(), length))
        {
            for (size_t bit = 0; bit < size_t{ lines } * length; bit++) {
                places.push_back(given.place(bit / length, bit % length));
            }
        }

        uint32_t length;
        uint32_t lines;
        std::vector<uint32_t> places; //!< by line, then by power
        std::vector<uint64_t> residues;
        std::shared_ptr<const error_locator> locator;
    };

    struct scratch {
        std::array<std::array<uint64_t, longest_side>, 2> syndromes; //!< of each line of each side
        std::array<uint32_t, longest_word / 32 + 1> wrong;
    };

    void add_bit(uint32_t row, uint32_t column, scratch& state) const
    {
        state.syndromes[0][row] ^= d_sides[0].residues[column];
        state.syndromes[1][column] ^= d_sides[1].residues[row];
    }

    //! Borrows the end of \p pieces, and leaves it as it was.
    void correct_lines(size_t way, scratch& state, error_pieces& pieces) const
    {
        const side& own = d_sides[way];
        const size_t kept = pieces.size();
        for (uint32_t line = 0; line < own.lines; line++, pieces.resize(kept)) {
            const uint64_t syndrome = state.syndromes[way][line];
            if (syndrome == 0 || !own.locator->locate(&syndrome, own.length, pieces)) {
                continue;
            }
            for (size_t i = kept; i < pieces.size(); i++) {
                for (uint32_t rest = pieces[i].pattern; rest; rest &= rest - 1) {
                    const uint32_t along = pieces[i].power + trailing_zeros(rest);
                    const uint32_t power = own.places[line * own.length + along];
                    add_bit(way == 0 ? line : along, way == 0 ? along : line, state);
                    state.wrong[power / 32] ^= uint32_t{ 1 } << power % 32;
                }
            }
        }
    }

    uint32_t d_n;
    size_t d_checks;
    std::array<side, 2> d_sides;
    std::vector<std::array<uint16_t, 2>> d_lines_of; //!< the row and column of each check bit
};

std::shared_ptr<const error_locator>
make_array_locator(const array_design& design, size_t row_errors, size_t col_burst)
{
    const burst_search search{ design.column.n, col_burst, true };
    const std::array sides{
        side_of(design, true, make_scattered_locator(design.row, row_errors)),
        side_of(design, false, make_trap_locator(design.column.g, search, trap_rule::first))
    };
    if (auto array = small_array::make(sides)) {
        return std::make_shared<small_array_locator>(design, std::move(array));
    }
    return std::make_shared<array_locator>(design, sides);
}

cyclic_layout read_side(arguments& values, const std::string& name)
{
    read_narrow_generator(values, name + "_g");
    cyclic_layout side = read_component(values, name + "_g", name + "_n");
    check_cyclic(values, name + "_n", side);
    return side;
}

std::shared_ptr<const stage> build(arguments& values)
{
    const array_design design{ read_side(values, "row"), read_side(values, "col") };
    if (std::gcd(design.row.n, design.column.n) != 1) {
        values.refuse("col_n", "row_n and col_n must share no factor; product() allows any");
    }
    if (design.checks() > max_polynomial_degree) {
        values.refuse(
            "col_n",
            concat("this product has ", design.checks(), " check bits, and the limit is "),
            concat(max_polynomial_degree, "; product() allows more"));
    }
    const size_t row_errors = read_errors(values, "row_errors", design.row).errors;
    const size_t col_burst = read_burst(values, "col_burst", design.column);
    check_word_size(values, design.n());
    const cyclic_layout layout{
        design.generator(), design.n(), values.size("depth"), values.flag("invert_parity")
    };
    const size_t burst = design.column.n * row_errors + col_burst;
    return make_cyclic_stage(values, layout, row_promise{ burst, burst, 0 }, [=] {
        return make_array_locator(design, row_errors, col_burst);
    });
}

const registration<stage> cyclic_product(
    { "cyclic_product",
      "Cyclic Product",
      "Block codes",
      "A product that is itself cyclic; rows correct scattered errors, columns a burst",
      "Two cyclic codes whose lengths share no factor make one cyclic code, sent along the "
      "diagonals of their array. The decoder corrects up to `row_errors` wrong bits in each row "
      "and then a burst in each column. So it takes every burst of up to `col_n` times "
      "`row_errors` plus `col_burst` bits, and many scattered errors as well. Given soft "
      "values, it fills any n - k erasures in a row, which is the limit.\n\n"
      "If there are only bursts, give the generator that `burstfec info` shows to cyclic(), "
      "which often corrects longer ones: 37 bits against 18 for the first example.",
      "S. Lin and D. J. Costello, Error Control Coding, 2nd ed., 2004, section 20.3.4.",
      { "cyclic_product(row_g=0o35, row_n=7, col_g=0o171, col_n=15)",
        "cyclic_product(row_g=0o3551, row_n=31, col_g=0o171, col_n=15, depth=2)" },
      with_layout_parameters(with_product_parameters(
          { parameter::integer(
                "row_errors",
                0,
                max_narrow_degree / 2,
                "Most wrong bits to correct in a row. Left out, all that its code can.")
                .or_automatic()
                .decoder_only() })) },
    build);

} // namespace
} // namespace gr::burstfec
