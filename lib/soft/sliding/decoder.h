// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/stage.h"
#include "soft/sliding/code.h"

namespace gr::burstfec::sliding {

//! A window is some 22 latencies long, at 16 bytes a value. Longer codes stay hard.
constexpr uint64_t max_soft_latency = uint64_t{ 1 } << 21;

//! The most values by which it lags behind the hard decoder.
uint64_t added_latency(const code& design);

using hard_decoder_factory = std::function<std::unique_ptr<stage_coder>(stage_log&)>;

/*!
 * Decodes an endless stream of soft values, in windows that overlap. The code's own hard decoder
 * runs beside it, and decides alone where no check is broken and nothing is erased.
 */
std::unique_ptr<stage_coder>
make_decoder(code design, const hard_decoder_factory& make_hard, stage_log& log);

} // namespace gr::burstfec::sliding
