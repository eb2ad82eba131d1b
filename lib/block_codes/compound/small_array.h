// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "block_codes/cyclic/cyclic_stage.h"

#include <array>

namespace gr::burstfec {

//! The rows of a product code, or its columns.
struct array_side {
    cyclic_layout code;
    size_t lines;

    //! The bit of the word that is a power of x in a line.
    std::function<size_t(size_t line, size_t power)> place;

    //! Null if these lines are only checked.
    std::shared_ptr<const error_locator> locator;
};

/*!
 * Decodes a short product code by table alone: one look-up for each line gives its errors and what
 * they did to all other lines. Such words hold too few bits to pay for a search in each line.
 */
class small_array
{
public:
    static constexpr size_t most_words = 4;

    //! Place p is bit p % 64 of word p / 64.
    using bits = std::array<uint64_t, most_words>;

    //! Null if the code is too large. The first side is corrected first.
    static std::shared_ptr<const small_array> make(const std::array<array_side, 2>& sides);

    virtual ~small_array() = default;

    //! Reads \p words words of \p received. Returns whether every line is then a codeword.
    virtual bool locate(const uint64_t* received, size_t words, bits& errors) const = 0;
};

} // namespace gr::burstfec
