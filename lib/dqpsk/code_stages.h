// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "conv/syndrome/syndrome_stage.h"

// The ways in which a convolutional code meets differential coding.

namespace gr::burstfec {

//! The code comes first, and sees each channel error doubled.
std::shared_ptr<const stage>
place_outside(syndrome_design design, const protection& promise, bool trellis);

//! As place_outside, for two copies of the code that take turns by pairs of bits.
std::shared_ptr<const stage>
place_by_pairs(syndrome_design design, const protection& promise, bool soft);

//! The code comes last, and sees plain errors, but must find the rotation.
std::shared_ptr<const stage> place_inside(syndrome_design design);

} // namespace gr::burstfec
