// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "block_codes/reed_solomon/byte_matrix.h"

namespace gr::burstfec {

constexpr size_t max_syndromes = 4096;

//! Room for a polynomial of any decoder, lowest power first. Only its used part is ever set.
using field_polynomial = std::array<element, max_syndromes + 1>;

/*!
 * The Berlekamp-Massey algorithm: finds the shortest polynomial whose roots locate the errors.
 *
 * \param syndrome_logs of \p count consecutive syndromes
 * \param locator comes in as that of the \p erased positions, of that degree
 * \return how many positions it locates, if it is a true locator
 */
size_t extend_locator(const galois_field& field,
                      const uint32_t* syndrome_logs,
                      size_t count,
                      size_t erased,
                      element* locator);

//! Chien's search for the positions that a locator names. The field must outlive it.
class root_finder
{
public:
    root_finder(const galois_field& field, size_t n, size_t max_degree);

    //! Lists powers of x below \p length, rising. Returns whether there are \p degree of them.
    bool find(const element* locator, size_t degree, size_t length, uint32_t* powers) const;

private:
    size_t
    find_in_bytes(const element* locator, size_t degree, size_t length, uint32_t* powers) const;
    size_t
    find_by_steps(const element* locator, size_t degree, size_t length, uint32_t* powers) const;

    const galois_field& d_field;
    std::optional<byte_matrix> d_values; //!< of each term at each position
};

} // namespace gr::burstfec
