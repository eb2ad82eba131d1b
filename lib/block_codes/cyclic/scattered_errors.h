// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "block_codes/cyclic/cyclic_stage.h"

// For any cyclic code of up to 64 check bits: a few wrong bits, found by Meggitt's method.

namespace gr::burstfec {

constexpr size_t max_narrow_degree = 64;

//! Reads a generator whose syndromes fit a machine word.
gf2_poly read_narrow_generator(const arguments& values, const std::string& key);

//! What a cyclic code can do, found by trying every pattern of wrong bits.
struct scattered_reach {
    size_t errors; //!< it tells apart all patterns of up to so many
    size_t burst;  //!< and none of those looks like another burst of up to this length
};

//! Reads how many wrong bits to correct, which is all that the code can if it was left out.
scattered_reach read_errors(arguments& values, const std::string& key, const cyclic_layout& layout);

//! Finds the one pattern of up to \p errors wrong bits, which read_errors() has allowed.
std::shared_ptr<const error_locator> make_scattered_locator(const cyclic_layout& layout,
                                                            size_t errors);

//! x^i modulo g, for each bit of a word.
std::vector<uint64_t> residues_of(const cyclic_layout& layout);

} // namespace gr::burstfec
