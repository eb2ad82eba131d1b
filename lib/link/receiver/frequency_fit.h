// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/receiver/burst_buffer.h"

namespace gr::burstfec::link {

//! A sum of products of values \p lag symbols apart, whose phase tells what is left of the offset.
struct phase_increment {
    double symbol;
    sample sum;
};

/*!
 * Adds the offset that \p increments show to \p sync. Each knot takes a line through those within
 * \p reach symbols, so a sweep is followed and a fade is bridged from both sides.
 */
void fit_frequency(const std::vector<phase_increment>& increments,
                   double lag,
                   double reach,
                   sync_estimate& sync);

} // namespace gr::burstfec::link
