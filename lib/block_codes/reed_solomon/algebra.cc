// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_codes/reed_solomon/algebra.h"

namespace gr::burstfec {
namespace {

//! Berlekamp's basis, as CCSDS 131.0-B gives it, for each byte in the conventional one.
std::vector<uint32_t> dual_basis_table()
{
    std::vector<uint32_t> table{ 0 };
    for (const uint32_t image : { 0x7b, 0xaf, 0x99, 0xfa, 0x86, 0xec, 0xef, 0x8d }) {
        for (size_t lower = 0, count = table.size(); lower < count; lower++) {
            table.push_back(table[lower] ^ image);
        }
    }
    return table;
}

} // namespace

// With logarithms to the base alpha^root_step, the roots are consecutive powers.
reed_solomon::reed_solomon(const rs_design& design)
    : d_design(design),
      d_field(design.field, design.root_step),
      d_roots(d_field, design.n, design.checks)
{
    if (design.dual_basis) {
        d_to_wire = dual_basis_table();
    }
    std::vector<element> generator(checks() + 1, 1);
    for (size_t i = 0; i < checks(); i++) {
        d_field.add_factor(generator.data(), i, d_field.power(design.first_root + i));
    }
    generator.erase(generator.begin());
    for (const element term : generator) {
        d_generator_logs.push_back(d_field.log(term));
    }
    if (byte_matrix::suits(d_field)) {
        make_matrices(generator);
    }
}

void reed_solomon::make_matrices(const std::vector<element>& generator)
{
    std::vector<element> from_wire(d_to_wire.size());
    for (element value = 0; value < from_wire.size(); value++) {
        from_wire[d_to_wire[value]] = value;
    }
    // The checks of a lone 1 in each information symbol, from the last to the first.
    const size_t k = d_design.n - checks();
    std::vector<std::vector<element>> remainders(k, generator);
    for (size_t row = k - 1; row > 0; row--) {
        const std::vector<element>& later = remainders[row];
        for (size_t i = 0; i < checks(); i++) {
            remainders[row - 1][i] =
                d_field.times(later[0], generator[i]) ^ (i + 1 < checks() ? later[i + 1] : 0);
        }
    }
    const auto check = [&](size_t row, size_t column) { return remainders[row][column]; };
    const auto syndrome = [&](size_t row, size_t column) {
        return d_field.power((d_design.n - 1 - row) * (d_design.first_root + column));
    };
    d_check_matrix.emplace(d_field, k, checks(), check, from_wire);
    d_syndrome_matrix.emplace(d_field, d_design.n, checks(), syndrome, from_wire);
}

void reed_solomon::make_checks(const symbol_row& information, uint32_t* checks) const
{
    const size_t count = d_design.checks;
    if (d_check_matrix) {
        byte_matrix::product sums;
        d_check_matrix->multiply({ information.narrow, information.stride, information.count },
                                 d_design.n - count - information.count,
                                 sums);
        std::transform(sums.begin(), sums.begin() + count, checks, [&](element sum) {
            return on_the_wire(sum);
        });
        return;
    }
    std::fill_n(checks, count, 0);
    for (size_t at = 0; at < information.count; at++) {
        const uint32_t feedback = d_field.log(information[at] ^ checks[0]);
        for (size_t i = 0; i + 1 < count; i++) {
            checks[i] = checks[i + 1] ^ d_field.exp(feedback + d_generator_logs[i]);
        }
        checks[count - 1] = d_field.exp(feedback + d_generator_logs[count - 1]);
    }
}

bool reed_solomon::is_damaged(const symbol_row& received, uint32_t* syndromes) const
{
    const size_t count = checks();
    if (d_syndrome_matrix) {
        byte_matrix::product sums;
        d_syndrome_matrix->multiply({ received.narrow, received.stride, received.count },
                                    d_design.n - received.count,
                                    sums);
        std::copy_n(sums.begin(), count, syndromes);
    } else {
        std::fill_n(syndromes, count, 0);
        for (size_t at = 0; at < received.count; at++) {
            const element next = received[at];
            uint32_t root = d_design.first_root;
            for (size_t i = 0; i < count; i++, root = d_field.add_logs(root, 1)) {
                syndromes[i] = d_field.exp(d_field.log(syndromes[i]) + root) ^ next;
            }
        }
    }
    element any = 0;
    for (size_t i = 0; i < count; i++) {
        any |= syndromes[i];
    }
    for (size_t i = 0; any && i < count; i++) {
        syndromes[i] = d_field.log(syndromes[i]);
    }
    return any != 0;
}

bool reed_solomon::solve(const uint32_t* syndromes,
                         size_t length,
                         const std::vector<uint32_t>& erased,
                         size_t most_errors,
                         symbol_errors& errors) const
{
    field_polynomial locator;
    locator[0] = 1;
    for (size_t i = 0; i < erased.size(); i++) {
        d_field.add_factor(locator.data(), i, d_field.exp(length - 1 - erased[i]));
    }
    const size_t degree =
        extend_locator(d_field, syndromes, checks(), erased.size(), locator.data());
    field_polynomial powers;
    if (degree - erased.size() > std::min(most_errors, (checks() - erased.size()) / 2) ||
        !d_roots.find(locator.data(), degree, length, powers.data())) {
        return false;
    }

    field_polynomial evaluator;
    for (size_t i = 0; i <= degree; i++) {
        locator[i] = d_field.log(locator[i]);
    }
    for (size_t i = 0; i < degree; i++) {
        element sum = 0;
        for (size_t j = 0; j <= i; j++) {
            sum ^= d_field.exp(locator[j] + syndromes[i - j]);
        }
        evaluator[i] = d_field.log(sum);
    }
    for (size_t i = 0; i < degree; i++) {
        if (const element value =
                error_value(evaluator.data(), locator.data(), degree, powers[i])) {
            errors.push_back({ static_cast<uint32_t>(length - 1 - powers[i]), on_the_wire(value) });
        }
    }
    return true;
}

// Forney's formula, on logarithms. The locator's derivative keeps only its odd terms.
element reed_solomon::error_value(const uint32_t* evaluator,
                                  const uint32_t* locator,
                                  size_t degree,
                                  uint32_t power) const
{
    const uint32_t inverse = d_field.add_logs(0, d_field.order() - power);
    const uint32_t inverse_squared = d_field.add_logs(inverse, inverse);
    element numerator = 0;
    element derivative = 0;
    uint32_t even = 0;
    for (size_t i = 0; i < degree; i += 2, even = d_field.add_logs(even, inverse_squared)) {
        const uint32_t odd = d_field.add_logs(even, inverse);
        numerator ^= d_field.exp(evaluator[i] + even);
        numerator ^= i + 1 < degree ? d_field.exp(evaluator[i + 1] + odd) : 0;
        derivative ^= d_field.exp(locator[i + 1] + odd);
    }
    return d_field.times(d_field.over(numerator, derivative),
                         d_field.power(inverse * d_design.first_root));
}

} // namespace gr::burstfec
