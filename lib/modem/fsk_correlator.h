// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/samples.h"

namespace gr::burstfec::modem {

//! The signal a quarter of a symbol before and after the symbol's middle.
struct symbol_halves {
    sample early;
    sample late;
};

struct fsk_tones {
    double centre;
    double deviation;
    double tuning; //!< the halves of one symbol were taken with this frequency removed
};

constexpr int correlated_symbols = 32;

/*!
 * Detects FSK whose phase is continuous, without knowing that phase (Osborne and Luntz, 1974).
 * It correlates four symbols' worth of signal around each bit with all 32 patterns that could
 * lie there, and gives the best fit with a one less the best fit with a zero.
 *
 * \param symbols correlated_symbols of them, with two more to be read at each end
 */
void correlate_fsk(const symbol_halves* symbols, const fsk_tones& tones, float* values);

} // namespace gr::burstfec::modem
