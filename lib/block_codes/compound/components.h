// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "block_codes/cyclic/cyclic_stage.h"

// Short polynomial codes that serve as the rows, columns or inner words of a longer one.

namespace gr::burstfec {

//! row_g, row_n, col_g, col_n and col_burst, followed by the family's \p own.
std::vector<parameter> with_product_parameters(const std::vector<parameter>& own);

//! Reads a generator and a length, which is the full one if it was left out.
cyclic_layout read_component(arguments& values, const std::string& g_key, const std::string& n_key);

//! Refuses a shortened code.
void check_cyclic(const arguments& values, const std::string& n_key, const cyclic_layout& layout);

//! Reads the longest burst to correct, which is all that the code can if it was left out.
size_t read_burst(arguments& values, const std::string& key, const cyclic_layout& layout);

//! The code with a trapping decoder, for a \p burst within its capability.
std::shared_ptr<const word_stage>
make_trapping_stage(const arguments& values, const cyclic_layout& layout, size_t burst);

} // namespace gr::burstfec
