// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "conv/conv_stage.h"
#include "interleave/holes.h"

namespace gr::burstfec::conv {

//! Why the decoder could not tell every message from a perfect channel's values; or empty.
std::string why_not_punctured(const conv_stage& code, const holes& left_out);

//! Whether a wrong path that never meets the right one can send the same bits as it does.
bool is_catastrophic(const conv_code& code, const holes& left_out);

} // namespace gr::burstfec::conv
