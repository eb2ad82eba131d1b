// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/receiver/reports.h"

namespace gr::burstfec::link {

//! Over so many symbols, a path's gain is taken as steady.
constexpr size_t stretch_symbols = 16;

/*!
 * Fills in the effective Es/N0 and the margin, once the Es/N0 and the echoes are known. There is no
 * margin if the code's needs are unknown, or if the frame's fate or its bursts leave it in doubt.
 * \param snrs Es/N0 in each stretch of the frame, as a ratio
 */
void measure_margin(const std::vector<float>& snrs, received_frame& frame);

} // namespace gr::burstfec::link
