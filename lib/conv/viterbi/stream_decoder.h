// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "conv/viterbi/window.h"
#include "core/stage.h"

namespace gr::burstfec::conv {

/*!
 * Decodes a frame of any length in windows. They lie at fixed places in the frame, so chunking
 * changes nothing, and each starts from the state that the one before has settled on.
 */
std::unique_ptr<stage_coder> make_stream_decoder(const conv_code& code,
                                                 termination ending,
                                                 std::unique_ptr<window_solver> solver,
                                                 stage_log& log);

//! The most steps that its solver is given.
inline size_t most_steps(const conv_code& code) { return window_steps + look_ahead(code); }

//! Whether a tail-biting frame is tried from every state, if need be. It takes 2^memory passes.
inline bool searches_every_start(const conv_code& code, size_t steps)
{
    return code.memory() <= 8 && steps <= look_ahead(code);
}

} // namespace gr::burstfec::conv
