// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "soft/sliding/code.h"
#include "soft/sliding/planes.h"

namespace gr::burstfec::sliding {

/*!
 * Belief propagation over a window of blocks, by the min-sum rule. It works on the errors: a
 * positive total says that a bit is as it was received. The checks of the first `tail` blocks
 * reach back out of the window, and are left out.
 */
struct beliefs {
    size_t length = 0;
    planes<weight> weights;  //!< by lane: what it costs to flip each bit
    planes<weight> syndrome; //!< by check: 0, or -1 where it is broken
    planes<weight> totals;   //!< by lane
    planes<weight> messages; //!< by tap

    //! Returns false if a check from block \p first to \p end was still broken at the last pass.
    bool propagate(const code& design, size_t first, size_t end);
};

} // namespace gr::burstfec::sliding
