// SPDX-License-Identifier: GPL-3.0-or-later
#include "repair/additive_fft.h"

#include <algorithm>
#include <array>

namespace gr::burstfec::repair {
namespace {

constexpr uint32_t field_polynomial = 0x1100b;

//! The basis starts with 1, and each later member is the smaller x with x^2 + x = the one before.
std::vector<uint16_t> make_points()
{
    std::vector<uint16_t> all(points);
    all[1] = 1;
    for (size_t known = 2; known < points; known *= 2) {
        element root = 0;
        while ((field().times(root, root) ^ root) != all[known / 2]) {
            root++;
        }
        for (size_t i = 0; i < known; i++) {
            all[known + i] = all[i] ^ root;
        }
    }
    return all;
}

//! Multiplies by one factor, with two tables that stay in the nearest cache.
class multiplier
{
public:
    explicit multiplier(element factor)
    {
        for (size_t bit = 1; bit < d_low.size(); bit *= 2) {
            const uint16_t low = field().times(factor, bit);
            const uint16_t high = field().times(factor, bit << 8);
            for (size_t i = 0; i < bit; i++) {
                d_low[bit + i] = d_low[i] ^ low;
                d_high[bit + i] = d_high[i] ^ high;
            }
        }
    }

    uint16_t operator()(size_t value) const { return d_low[value & 0xff] ^ d_high[value >> 8]; }

private:
    std::array<uint16_t, 256> d_low{};
    std::array<uint16_t, 256> d_high{};
};

void add_to(uint16_t* sum, const uint16_t* term, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        sum[i] ^= term[i];
    }
}

void add_multiple(uint16_t* sum, const uint16_t* term, size_t count, element factor)
{
    if (factor == 0) {
        return;
    }
    const multiplier times(factor);
    for (size_t i = 0; i < count; i++) {
        sum[i] ^= times(term[i]);
    }
}

} // namespace

const galois_field& field()
{
    static const galois_field made{ gf2_poly(field_polynomial) };
    return made;
}

element point(size_t number)
{
    static const std::vector<uint16_t> all = make_points();
    return all[number];
}

void polynomials::write_row(size_t index, const uint8_t* bytes, element factor)
{
    uint16_t* cells = row(index);
    for (size_t i = 0; i < d_columns; i++) {
        cells[i] = bytes[2 * i] << 8 | bytes[2 * i + 1];
    }
    // Adding factor + 1 times a row to itself multiplies it by the factor.
    add_multiple(cells, cells, d_columns, factor ^ 1);
}

void polynomials::read_row(size_t index, uint8_t* bytes, element factor) const
{
    const uint16_t* stored = &d_cells[index * d_columns];
    std::vector<uint16_t> cells(stored, stored + d_columns);
    add_multiple(cells.data(), stored, d_columns, factor ^ 1);
    for (const uint16_t cell : cells) {
        *bytes++ = cell >> 8;
        *bytes++ = cell & 0xff;
    }
}

void polynomials::clear() { std::fill(d_cells.begin(), d_cells.end(), 0); }

void polynomials::add(const polynomials& other)
{
    add_to(d_cells.data(), other.d_cells.data(), d_cells.size());
}

// Basis polynomial j is the product of the s_i for the bits i of j, so its derivative is the sum
// of those with one bit fewer.
void polynomials::differentiate()
{
    for (size_t index = 0; index < d_rows; index++) {
        std::fill_n(row(index), d_columns, 0);
        for (size_t bit = 1; bit < d_rows; bit *= 2) {
            if (!(index & bit)) {
                add_to(row(index), row(index | bit), d_columns);
            }
        }
    }
}

// The polynomial is low + s_i * high, and s_i is one constant on the first half of the points and
// that plus 1 on the second.
void polynomials::forward(size_t start, size_t count, size_t first, size_t wanted)
{
    const size_t half = count / 2;
    if (half == 0 || start >= wanted) {
        return;
    }
    add_multiple(row(start), row(start + half), half * d_columns, point((first + start) / half));
    add_to(row(start + half), row(start), half * d_columns);
    forward(start, half, first, wanted);
    forward(start + half, half, first, wanted);
}

void polynomials::inverse(size_t start, size_t count, size_t first, size_t used)
{
    const size_t half = count / 2;
    if (half == 0 || start >= used) {
        return;
    }
    inverse(start, half, first, used);
    inverse(start + half, half, first, used);
    add_to(row(start + half), row(start), half * d_columns);
    add_multiple(row(start), row(start + half), half * d_columns, point((first + start) / half));
}

} // namespace gr::burstfec::repair
