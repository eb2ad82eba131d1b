// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/galois_field.h"

#include "core/bits.h"

#include <array>

namespace gr::burstfec {
namespace {

//! By degree: Lin and Costello's Table 2.7.
gf2_poly usual_primitive(size_t bits)
{
    constexpr std::array<uint32_t, max_field_bits - min_field_bits + 1> table{
        0xb,   0x13,  0x25,   0x43,   0x89,   0x11d,  0x211,
        0x409, 0x805, 0x1053, 0x201b, 0x4443, 0x8003, 0x1100b
    };
    return gf2_poly(table.at(std::max(bits, min_field_bits) - min_field_bits));
}

} // namespace

galois_field::galois_field(const gf2_poly& primitive, size_t step)
    : d_bits(primitive.degree()),
      d_order(low_mask(d_bits)),
      d_logs(d_order + 1, 2 * d_order),
      d_powers(4 * d_order + 1)
{
    std::vector<uint16_t> of_alpha(d_order);
    element value = 1;
    for (uint16_t& power : of_alpha) {
        power = value;
        value = value << 1 ^ (value >> (d_bits - 1) ? primitive.word(0) : 0);
    }
    for (uint32_t log = 0; log < d_order; log++) {
        d_powers[log] = d_powers[log + d_order] = of_alpha[uint64_t{ log } * step % d_order];
        d_logs[d_powers[log]] = log;
    }
}

void galois_field::add_factor(element* polynomial, size_t degree, element factor) const
{
    polynomial[degree + 1] = 0;
    for (size_t i = degree + 1; i > 0; i--) {
        polynomial[i] ^= times(polynomial[i - 1], factor);
    }
}

gf2_poly read_field(arguments& values, size_t usual_bits)
{
    if (!values.has("field")) {
        values.settle("field", usual_primitive(usual_bits).octal());
    }
    gf2_poly field = values.polynomial("field");
    const size_t bits = field.degree();
    if (bits < min_field_bits || bits > max_field_bits) {
        values.refuse(
            "field",
            concat("the degree of field must be from ", min_field_bits, " to ", max_field_bits),
            concat(", not ", bits));
    }
    if (!field.coefficient(0) || period(field, low_mask(bits)) != low_mask(bits)) {
        values.refuse("field",
                      "field=" + field.terms() +
                          " is not primitive; the usual one of its degree is ",
                      usual_primitive(bits).terms());
    }
    return field;
}

} // namespace gr::burstfec
