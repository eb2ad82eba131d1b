// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "iterative/phase_trellis.h"

#include <optional>

namespace gr::burstfec::iterative {

/*!
 * The carrier's turn from one symbol to the next, in radians, within an eighth of a turn either
 * way. It needs no decisions. Nothing if no carrier stands out of the noise.
 */
std::optional<double> search_drift(const weighted_symbols& symbols);

} // namespace gr::burstfec::iterative
