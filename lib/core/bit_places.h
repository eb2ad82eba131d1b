// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/stage.h"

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
class follows_bits : public coder
{
public:
    uint64_t output_position(uint64_t position) const final
    {
        return output_place({ position }, endless).item;
    }

    //! \param frame input items in the frame, or `endless` while that is not known
    virtual bit_place output_place(bit_place input, uint64_t frame) const = 0;

    //! If not, a place must be asked for when its item arrives, and not again at the end.
    virtual bool places_stay_valid() const { return true; }
};

} // namespace gr::burstfec
