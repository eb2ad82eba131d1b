// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/galois_field.h"

/*
 * The fast transform of Lin, Chung and Han ("Novel polynomial basis and its application to
 * Reed-Solomon erasure codes", 2014) over GF(2^16), for many polynomials at once.
 *
 * Points are numbered in a Cantor basis. The polynomial s_i that vanishes on the first 2^i of
 * them then takes point(n) to point(n >> i), and its derivative is 1.
 */

namespace gr::burstfec::repair {

constexpr size_t points = size_t{ 1 } << 16;

const galois_field& field();
element point(size_t number);

//! A polynomial in each column. The rows, a power of two of them, are coefficients or values.
class polynomials
{
public:
    polynomials(size_t rows, size_t columns)
        : d_rows(rows), d_columns(columns), d_cells(rows * columns)
    {
    }

    //! Rows are big-endian outside, and are multiplied by \p factor on the way.
    void write_row(size_t index, const uint8_t* bytes, element factor = 1);
    void read_row(size_t index, uint8_t* bytes, element factor = 1) const;

    void clear();
    void add(const polynomials& other);

    //! Values, from the point \p first on, to coefficients. Only \p used rows may be non-zero.
    void interpolate(size_t first, size_t used) { inverse(0, d_rows, first, used); }

    //! Coefficients to values, from the point \p first on. Only \p wanted rows come out right.
    void evaluate(size_t first, size_t wanted) { forward(0, d_rows, first, wanted); }

    //! Coefficients to those of the derivative.
    void differentiate();

private:
    uint16_t* row(size_t index) { return &d_cells[index * d_columns]; }
    void forward(size_t start, size_t count, size_t first, size_t wanted);
    void inverse(size_t start, size_t count, size_t first, size_t used);

    size_t d_rows;
    size_t d_columns;
    std::vector<uint16_t> d_cells;
};

} // namespace gr::burstfec::repair
