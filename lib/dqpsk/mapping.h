// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/stage.h"

namespace gr::burstfec {

struct dqpsk_options {
    bool pi4 = false;     //!< every step turns a further eighth
    bool coherent = true; //!< slice, then subtract; else multiply by the symbol before

    //! The most passes of iterative decoding, of which 0 turns it off. Unset, the chain decides.
    std::optional<size_t> iterations = std::nullopt;
};

//! Null unless \p other is dqpsk().
const dqpsk_options* mapper_options(const stage& other);

std::unique_ptr<stage_coder> make_dqpsk_mapper(const dqpsk_options& options);
std::unique_ptr<stage_coder> make_dqpsk_demapper(const dqpsk_options& options, carrier out);

} // namespace gr::burstfec
