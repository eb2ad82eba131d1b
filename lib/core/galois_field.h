// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/parameters.h"

namespace gr::burstfec {

constexpr size_t min_field_bits = 3;
constexpr size_t max_field_bits = 16;

//! A member of GF(2^m): bit i is the coefficient of alpha^i.
using element = uint32_t;

//! GF(2^m), by logarithms. Zero has one too, so that products need no branch.
class galois_field
{
public:
    //! Logarithms are to the base alpha^\p step, which must generate the field.
    explicit galois_field(const gf2_poly& primitive, size_t step = 1);

    size_t bits() const { return d_bits; }

    //! How many elements are not zero.
    uint32_t order() const { return d_order; }

    uint32_t log(element value) const { return d_logs[value]; }

    //! Takes a logarithm, or the sum of two.
    element exp(uint32_t log) const { return d_powers[log]; }

    //! The base to any power.
    element power(uint64_t exponent) const { return exp(exponent % d_order); }

    element times(element a, element b) const { return exp(log(a) + log(b)); }
    element over(element a, element nonzero) const { return exp(log(a) + d_order - log(nonzero)); }

    //! Adds the logarithms of two elements that are not zero.
    uint32_t add_logs(uint32_t a, uint32_t b) const
    {
        return a + b - (a + b >= d_order ? d_order : 0);
    }

    //! Multiplies a polynomial of \p degree, lowest power first, by 1 + \p factor x.
    void add_factor(element* polynomial, size_t degree, element factor) const;

private:
    size_t d_bits;
    uint32_t d_order;
    std::vector<uint32_t> d_logs;
    std::vector<uint16_t> d_powers;
};

//! Reads `field`, which must be primitive. Left out, it is the textbooks' for \p usual_bits.
gf2_poly read_field(arguments& values, size_t usual_bits);

} // namespace gr::burstfec
