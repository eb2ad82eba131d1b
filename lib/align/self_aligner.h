// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/chain.h"

namespace gr::burstfec {

//! The refusals that need no decoder to be built, for an editor to ask at each keystroke.
BURSTFEC_API void check_alignment(const chain& stages, item_format data, bool has_length_tags);

/*!
 * A decoder that finds the word boundary and the polarity by itself, and reports lock events.
 * \throws std::invalid_argument if the chain cannot be aligned
 */
std::unique_ptr<coder>
make_self_aligner(std::shared_ptr<const chain> stages, item_format wire, item_format data);

} // namespace gr::burstfec
