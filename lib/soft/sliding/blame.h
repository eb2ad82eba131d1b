// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "soft/sliding/code.h"

namespace gr::burstfec::sliding {

//! A bit that an answer takes for wrong.
struct flip {
    uint64_t position;
    float cost; //!< its log-likelihood ratio
    bool operator<(const flip& other) const { return position < other.position; }
};

//! The first and last positions of a burst.
using stretch = std::pair<uint64_t, uint64_t>;

struct explanation {
    float cost = 0;
    std::vector<stretch> bursts;
};

/*!
 * The cheapest way to explain rising \p flips. Each costs its own, or is blamed on a burst of the
 * kind that the hard decoder corrects, whose values say nothing however large they are.
 */
explanation explain(const std::vector<flip>& flips, const code& design);

} // namespace gr::burstfec::sliding
