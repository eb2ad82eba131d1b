// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_codes/reed_solomon/key_equation.h"

#include <algorithm>
#include <cstring>

namespace gr::burstfec {

size_t extend_locator(const galois_field& field,
                      const uint32_t* syndrome_logs,
                      size_t count,
                      size_t erased,
                      element* locator)
{
    // The locator as it was before it last grew, and as it is now, both in logarithms.
    std::array<field_polynomial, 2> logs;
    uint32_t* earlier = logs[0].data();
    uint32_t* present = logs[1].data();
    const auto take_logs = [&](size_t degree, uint32_t* into) {
        std::transform(
            locator, locator + degree + 1, into, [&](element term) { return field.log(term); });
    };
    std::fill(locator + erased + 1, locator + count + 1, 0);
    take_logs(erased, earlier);
    size_t degree = erased;
    size_t earlier_degree = erased;
    uint32_t earlier_inverse = 0;
    for (size_t step = erased, shift = 1; step < count; step++, shift++) {
        element discrepancy = 0;
        for (size_t i = 0; i <= degree; i++) {
            present[i] = field.log(locator[i]);
            discrepancy ^= field.exp(present[i] + syndrome_logs[step - i]);
        }
        if (discrepancy == 0) {
            continue;
        }
        const uint32_t scale = field.add_logs(field.log(discrepancy), earlier_inverse);
        for (size_t i = 0; i <= earlier_degree; i++) {
            locator[i + shift] ^= field.exp(earlier[i] + scale);
        }
        if (2 * degree <= step + erased) {
            std::swap(earlier, present);
            earlier_degree = degree;
            earlier_inverse = field.order() - field.log(discrepancy);
            degree = step + 1 + erased - degree;
            shift = 0;
        }
    }
    return degree;
}

root_finder::root_finder(const galois_field& field, size_t n, size_t max_degree) : d_field(field)
{
    if (byte_matrix::suits(field)) {
        d_values.emplace(field, max_degree + 1, n, [&](size_t term, size_t power) {
            return field.power(term * (field.order() - power));
        });
    }
}

bool root_finder::find(const element* locator, size_t degree, size_t length, uint32_t* powers) const
{
    if (degree == 1) {
        powers[0] = d_field.log(locator[1]);
        return powers[0] < length;
    }
    return degree == (d_values ? find_in_bytes(locator, degree, length, powers)
                               : find_by_steps(locator, degree, length, powers));
}

size_t root_finder::find_in_bytes(const element* locator,
                                  size_t degree,
                                  size_t length,
                                  uint32_t* powers) const
{
    byte_matrix::product terms;
    byte_matrix::product values;
    std::copy_n(locator, degree + 1, terms.begin());
    d_values->multiply({ terms.data(), 1, degree + 1 }, 0, values);
    size_t found = 0;
    for (size_t from = 0; found < degree; from = powers[found++] + 1) {
        const void* zero = std::memchr(values.data() + from, 0, length - from);
        if (!zero) {
            break;
        }
        powers[found] = static_cast<const uint8_t*>(zero) - values.data();
    }
    return found;
}

size_t root_finder::find_by_steps(const element* locator,
                                  size_t degree,
                                  size_t length,
                                  uint32_t* powers) const
{
    field_polynomial logs;
    field_polynomial steps;
    size_t terms = 0;
    for (size_t i = 1; i <= degree; i++) {
        logs[terms] = d_field.log(locator[i]);
        steps[terms] = d_field.order() - i;
        terms += locator[i] != 0;
    }
    size_t found = 0;
    for (size_t power = 0; power < length && found < degree; power++) {
        element value = 1;
        for (size_t i = 0; i < terms; i++) {
            value ^= d_field.exp(logs[i]);
            logs[i] = d_field.add_logs(logs[i], steps[i]);
        }
        if (value == 0) {
            powers[found++] = power;
        }
    }
    return found;
}

} // namespace gr::burstfec
