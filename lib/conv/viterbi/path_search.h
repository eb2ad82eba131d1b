// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "conv/viterbi/path.h"
#include "conv/viterbi/trellis.h"

namespace gr::burstfec::conv {

/*!
 * Viterbi's algorithm on whole-number costs. Every implementation is exact, and gives a tie to the
 * branch whose oldest bits are least, so all of them find the same paths.
 */
class path_search
{
public:
    virtual ~path_search() = default;

    //! Takes, for each step, the n costs of sending a 1 rather than a 0.
    virtual void run(const int16_t* costs, size_t steps, pinned from) = 0;

    //! Of the best path into \p state, plus a constant.
    virtual int32_t cost(size_t state) const = 0;

    //! The first of the cheapest states.
    virtual size_t best_state() const = 0;

    //! Writes the best path into \p state to \p data, from step \p first on.
    virtual void trace_back(size_t state, size_t first, path& data) = 0;
};

} // namespace gr::burstfec::conv
