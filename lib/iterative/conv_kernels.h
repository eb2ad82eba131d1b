// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "conv/conv_code.h"
#include "iterative/planes.h"

namespace gr::burstfec::iterative {

/*!
 * The branches of a convolutional code, numbered by the contents of its register. A branch's label
 * is its n outputs and then its k inputs, first bit highest.
 */
struct labelled_trellis {
    labelled_trellis(const conv::conv_code& code, bool differential);

    size_t length, k, n;
    std::vector<uint16_t> label;

    //! The labels in use. The code is linear, so each is on equally many branches.
    std::vector<uint16_t> used;

    //! For each branch: its label's place in `used`, plus a multiple of their number.
    std::vector<uint16_t> slot;
};

/*!
 * Forward-backward over a row of windows, one in each place of the row.
 *
 * \param llrs a row for each bit of each label, for \p margin + \p steps + \p margin steps. The
 *             middle steps get extrinsic values for outputs, and posterior ones for inputs.
 */
void decode_windows(
    const labelled_trellis& code, size_t steps, size_t margin, float* llrs, planes& work);

//! The number of wrong decisions that these LLRs lead one to expect.
double expected_errors(const float* llrs, size_t count);

} // namespace gr::burstfec::iterative
