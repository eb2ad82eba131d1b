// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::burstfec::ldpc {

//! Puts a 1 in row `row * lift + i` and column `column * lift + (i + shift) % lift`, for each i.
struct circulant {
    uint16_t row;
    uint16_t column;
    uint16_t shift;
};

/*!
 * The parity-check matrix of a quasi-cyclic code. Rows and columns count blocks of `lift` bits.
 * The last `rows` columns are the parity bits, and those before them the information.
 */
struct check_matrix {
    size_t lift;
    size_t rows;
    size_t columns;
    size_t punctured; //!< bits at the end of a word that are not sent
    std::vector<circulant> circulants;

    size_t bits() const { return columns * lift; }
    size_t n() const { return bits() - punctured; }
    size_t k() const { return (columns - rows) * lift; }
};

//! The three telecommand codes of CCSDS 231.0-B, then the six AR4JA codes of CCSDS 131.0-B.
const std::vector<check_matrix>& ccsds_matrices();

} // namespace gr::burstfec::ldpc
