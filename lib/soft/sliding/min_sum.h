// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "soft/sliding/code.h"

namespace gr::burstfec::sliding {

//! A row of items for each lane or check, with room past its end for a whole vector.
template <class Item>
class planes
{
public:
    static constexpr size_t slack = 16;

    void resize(size_t rows, size_t length)
    {
        d_pitch = (length + 2 * slack - 1) / slack * slack;
        d_items.resize(rows * d_pitch);
    }
    void fill(Item value) { std::fill(d_items.begin(), d_items.end(), value); }

    Item* operator[](size_t row) { return &d_items[row * d_pitch]; }
    const Item* operator[](size_t row) const { return &d_items[row * d_pitch]; }

private:
    std::vector<Item> d_items;
    size_t d_pitch = 0;
};

/*!
 * Belief propagation over a window of blocks, by the min-sum rule. It works on the errors: a
 * positive belief says that a bit is as it was received. The checks of the first `tail` blocks
 * reach back out of the window, and are left out.
 */
struct beliefs {
    size_t length = 0;
    planes<float> weights;  //!< by lane: what it costs to flip each bit
    planes<float> syndrome; //!< by check: 0, or -0 where it is broken
    planes<float> totals;   //!< by lane
    planes<float> messages; //!< by tap

    //! Returns false if a check from block \p first to \p end was still broken at the last pass.
    bool propagate(const code& design, size_t first, size_t end);
};

} // namespace gr::burstfec::sliding
