// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "block_codes/word_stage.h"

namespace gr::burstfec {

//! Two codes, where each word of the outer one is the information of whole inner words.
struct nesting {
    std::shared_ptr<const word_stage> outer;
    std::shared_ptr<const word_stage> inner;
    size_t outer_words;      //!< in one word of the whole
    bool inner_failure_ends; //!< otherwise the outer code may repair what the inner one left
    size_t fill;             //!< the information of a last word is filled to a multiple of this

    //! If given, it takes each codec, and may return a quicker one.
    std::function<std::unique_ptr<word_codec>(std::unique_ptr<word_codec>)> quicken = nullptr;
};

//! The stage behind product and concatenated codes. A word succeeds or fails as a whole.
std::shared_ptr<const word_stage>
make_nested_stage(nesting parts, const protection& promise, description own);

} // namespace gr::burstfec
