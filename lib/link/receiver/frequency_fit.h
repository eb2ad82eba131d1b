// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/receiver/excerpt.h"

namespace gr::burstfec::link {

//! A sum of products of values \p lag symbols apart, whose phase tells what is left of the offset.
struct rotation {
    double symbol;
    sample sum;
};

/*!
 * Adds the offset that \p seen show to a track. Each knot takes a line through those within
 * \p reach symbols, so a sweep is followed and a fade is bridged from both sides.
 */
void fit_frequency(const std::vector<rotation>& seen, double lag, double reach, track& along);

} // namespace gr::burstfec::link
