// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/air/air_plan.h"

namespace gr::burstfec::link {

//! Short enough that a line follows each echo of an HF path.
constexpr int fitted_symbols = 256;

//! The steps before and after them that their echoes and pulses reach.
constexpr int fitted_reach = echo_reach + 3;

/*!
 * The power of the noise in `fitted_symbols` symbols: what is left by a least-squares fit of any
 * echoes, however faint or close, under a gain and phase that may change. Impulses are left out.
 * \param quarters the steps that were sent, from `fitted_reach` before the first symbol on
 */
float fitted_noise(const sample* symbols, const uint8_t* quarters);

} // namespace gr::burstfec::link
