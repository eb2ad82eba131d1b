// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_codes/ldpc/encoder.h"

// A sum of circulants acts as a polynomial modulo x^lift + 1, with x^s for the shift s. So the
// matrix is solved as a small one of polynomials, and never written out bit by bit.

namespace gr::burstfec::ldpc {
namespace {

const gf2_poly one(1);

std::vector<uint16_t> powers_of(const gf2_poly& poly)
{
    std::vector<uint16_t> powers;
    for (size_t power = 0, end = poly.length(); power < end; power++) {
        if (poly.coefficient(power)) {
            powers.push_back(static_cast<uint16_t>(power));
        }
    }
    return powers;
}

size_t weight_of(const gf2_poly& poly)
{
    size_t weight = 0;
    for (size_t i = 0, end = ceil_div(poly.length(), 64); i < end; i++) {
        weight += count_ones(poly.word(i));
    }
    return weight;
}

class elimination
{
public:
    explicit elimination(const check_matrix& matrix)
        : d_matrix(matrix),
          d_size(matrix.rows),
          d_modulus(gf2_poly::cycle(matrix.lift)),
          d_cells(d_size * d_size),
          d_row_is_open(d_size, true),
          d_column_is_open(d_size, true)
    {
        const size_t first_parity = matrix.columns - d_size;
        for (const auto [row, column, shift] : matrix.circulants) {
            if (column < first_parity) {
                d_steps.push_back({ sum_of(row), column, { shift } });
            } else {
                cell(row, column - first_parity).flip(shift);
            }
        }
    }

    std::optional<parity_steps> solve()
    {
        std::vector<std::pair<place, gf2_poly>> pivots;
        while (pivots.size() < d_size) {
            const std::optional<place> pivot = sparsest();
            if (!pivot || !make_invertible(*pivot)) {
                return std::nullopt;
            }
            pivots.emplace_back(*pivot, inverse(cell(pivot->row, pivot->column)));
            clear_column(*pivot, pivots.back().second);
        }
        for (; !pivots.empty(); pivots.pop_back()) {
            const auto& [pivot, inverted] = pivots.back();
            const size_t parity = d_matrix.columns - d_size + pivot.column;
            record(parity, sum_of(pivot.row), inverted);
            for (size_t row = 0; row < d_size; row++) {
                if (row != pivot.row) {
                    record(sum_of(row), parity, cell(row, pivot.column));
                }
            }
        }
        return std::move(d_steps);
    }

private:
    struct place {
        size_t row;
        size_t column;
    };

    gf2_poly& cell(size_t row, size_t column) { return d_cells[row * d_size + column]; }
    size_t sum_of(size_t row) const { return d_matrix.columns + row; }

    void record(size_t target, size_t source, const gf2_poly& factor)
    {
        if (!factor.is_zero()) {
            d_steps.push_back({ target, source, powers_of(factor) });
        }
    }

    gf2_poly times(const gf2_poly& a, const gf2_poly& b) const
    {
        const gf2_poly product = weight_of(a) < weight_of(b) ? a * b : b * a;
        gf2_poly folded;
        for (const uint16_t power : powers_of(product)) {
            folded.flip(power % d_matrix.lift);
        }
        return folded;
    }

    //! By the extended Euclidean algorithm.
    gf2_poly inverse(gf2_poly rest) const
    {
        gf2_poly other_rest = d_modulus;
        gf2_poly factor = one;
        gf2_poly other_factor;
        while (rest != one) {
            if (rest.length() < other_rest.length()) {
                std::swap(rest, other_rest);
                std::swap(factor, other_factor);
            }
            const size_t shift = rest.length() - other_rest.length();
            rest.add_shifted(other_rest, shift);
            factor.add_shifted(other_factor, shift);
        }
        return factor % d_modulus;
    }

    //! Markowitz's choice of pivot, among single circulants first, whose inverses are single too.
    std::optional<place> sparsest()
    {
        std::vector<place> cells;
        std::vector<size_t> in_row(d_size);
        std::vector<size_t> in_column(d_size);
        for (size_t row = 0; row < d_size; row++) {
            for (size_t column = 0; column < d_size && d_row_is_open[row]; column++) {
                if (d_column_is_open[column] && !cell(row, column).is_zero()) {
                    cells.push_back({ row, column });
                    in_row[row]++;
                    in_column[column]++;
                }
            }
        }
        const auto cost = [&](const place& at) {
            return std::pair(weight_of(cell(at.row, at.column)) > 1,
                             (in_row[at.row] - 1) * (in_column[at.column] - 1));
        };
        const auto best = std::min_element(
            cells.begin(), cells.end(), [&](auto a, auto b) { return cost(a) < cost(b); });
        return best == cells.end() ? std::nullopt : std::optional(*best);
    }

    //! The largest divisor of the modulus that shares no factor with \p poly.
    gf2_poly coprime_part(const gf2_poly& poly) const
    {
        gf2_poly part = d_modulus;
        for (gf2_poly common = gcd(part, poly); common != one; common = gcd(part, common)) {
            part = part / common;
        }
        return part;
    }

    /*
     * The pivot has an inverse if no factor of the modulus divides it. Adding coprime_part() times
     * another row brings in no such factor, and removes each that the other row's cell lacks.
     */
    bool make_invertible(const place& pivot)
    {
        gf2_poly part = coprime_part(cell(pivot.row, pivot.column));
        for (size_t row = 0; row < d_size && part != d_modulus; row++) {
            if (row != pivot.row && d_row_is_open[row] && !cell(row, pivot.column).is_zero()) {
                add_row(pivot.row, row, part);
                part = coprime_part(cell(pivot.row, pivot.column));
            }
        }
        return part == d_modulus;
    }

    void clear_column(const place& pivot, const gf2_poly& inverted)
    {
        d_row_is_open[pivot.row] = d_column_is_open[pivot.column] = false;
        for (size_t row = 0; row < d_size; row++) {
            if (d_row_is_open[row] && !cell(row, pivot.column).is_zero()) {
                add_row(row, pivot.row, times(cell(row, pivot.column), inverted));
            }
        }
    }

    void add_row(size_t target, size_t source, const gf2_poly& factor)
    {
        for (size_t column = 0; column < d_size; column++) {
            cell(target, column).add_shifted(times(factor, cell(source, column)), 0);
        }
        record(sum_of(target), sum_of(source), factor);
    }

    const check_matrix& d_matrix;
    const size_t d_size;
    const gf2_poly d_modulus;
    std::vector<gf2_poly> d_cells;
    std::vector<bool> d_row_is_open;
    std::vector<bool> d_column_is_open;
    parity_steps d_steps;
};

} // namespace

std::optional<parity_steps> solve_parity(const check_matrix& matrix)
{
    return elimination(matrix).solve();
}

} // namespace gr::burstfec::ldpc
