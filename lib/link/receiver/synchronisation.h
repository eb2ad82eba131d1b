// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/air/air_plan.h"
#include "link/receiver/excerpt.h"

namespace gr::burstfec::link {

//! Delays are tried in steps of a symbol over this.
constexpr int lags_per_symbol = 4;

struct synchrony {
    double evidence; //!< that the steps are there, in standard deviations of what noise gives
    std::vector<double> delays; //!< of the strongest path, which is 0, and of any nearly as strong
};

/*!
 * Fits a burst's start, clock and frequency to its known steps, and moves it to its strongest path.
 * Each is fitted to the burst as a whole: a loop would follow the noise in a fade, and slip.
 *
 * \param anchor the symbol near which \p along is right so far
 */
synchrony
synchronise(excerpt& cutting, const std::vector<known_step>& known, double anchor, track& along);

} // namespace gr::burstfec::link
