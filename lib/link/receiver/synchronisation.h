// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/air/air_plan.h"
#include "link/receiver/burst_buffer.h"

namespace gr::burstfec::link {

//! Delays are tried in steps of a symbol over this.
constexpr int lags_per_symbol = 4;

struct correlation_peaks {
    double significance; //!< that the steps are there, in standard deviations of what noise gives
    std::vector<double> delays; //!< of the strongest path, which is 0, and of any nearly as strong
};

/*!
 * Fits a burst's start, clock and frequency to its known steps, and moves it to its strongest path.
 * Each is fitted to the burst as a whole: a loop would follow the noise in a fade, and slip.
 *
 * \param anchor the symbol near which \p sync is right so far
 */
correlation_peaks synchronise(burst_buffer& buffer,
                              const std::vector<known_step>& known,
                              double anchor,
                              sync_estimate& sync);

} // namespace gr::burstfec::link
