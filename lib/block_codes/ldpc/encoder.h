// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "block_codes/ldpc/matrix.h"
#include "block_codes/word_stage.h"

#include <optional>

namespace gr::burstfec::ldpc {

//! Adds rotations of one block of `lift` bits to another.
struct parity_step {
    size_t target;
    size_t source;
    std::vector<uint16_t> shifts;
};

/*!
 * The steps that turn information into parity. Their blocks are the matrix's columns, followed
 * by one running sum for each of its rows. All but the information start as zeros.
 */
using parity_steps = std::vector<parity_step>;

//! Gaussian elimination on whole circulants. Nothing if the parity columns are singular.
std::optional<parity_steps> solve_parity(const check_matrix& matrix);

class parity_encoder
{
public:
    parity_encoder(const check_matrix& matrix, std::shared_ptr<const parity_steps> steps);

    //! A shortened word stands for one that starts with zeros.
    void encode(const word_run& run, bit_queue& out);

private:
    void add_parity();

    const check_matrix& d_matrix;
    std::shared_ptr<const parity_steps> d_steps;
    std::vector<uint8_t> d_blocks; //!< bit j of each byte belongs to word j of a batch
    std::vector<uint8_t> d_doubled;
    std::vector<uint8_t> d_word;
};

} // namespace gr::burstfec::ldpc
