// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "block_codes/word_stage.h"

namespace gr::burstfec {

//! How the words of a binary code are made of rows, which are decoded one by one.
struct soft_rows {
    std::shared_ptr<const word_stage> row; //!< the code at a depth of 1
    size_t erasures;                       //!< the longest run that a row fills
    std::optional<gf2_poly> g = {};        //!< if it has one; otherwise its encoder is asked
    size_t unit = 1;                       //!< bits that the rows send in turn
};

//! The \p plain code, with a decoder that uses soft values unless the spec says `soft=false`.
std::shared_ptr<const word_stage>
with_soft_decoder(const arguments& values, std::shared_ptr<const word_stage> plain, soft_rows rows);

} // namespace gr::burstfec
