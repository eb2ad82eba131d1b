// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "block_codes/word_stage.h"

namespace gr::burstfec {

//! Ends each word of a code for scattered errors, of odd distance, with an even parity bit.
std::shared_ptr<const word_stage> make_extended_stage(std::shared_ptr<const word_stage> plain);

} // namespace gr::burstfec
