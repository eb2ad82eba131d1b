// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>

namespace gr::burstfec {

//! One of the bits of a byte or a symbol.
struct bit_place {
    uint64_t item;
    uint64_t bit = 0;
};

/*!
 * A coder that can follow a single bit. After an interleaver the bits of one item come from
 * far apart, so coder::output_position() alone cannot find the way back.
 */
class follows_bits
{
public:
    virtual ~follows_bits() = default;
    virtual bit_place output_place(bit_place input) const = 0;
};

} // namespace gr::burstfec
