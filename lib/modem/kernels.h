// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/samples.h"

// The loops that run for every sample. Each gives the same bits on every instruction set.

namespace gr::burstfec::modem {

struct block_power {
    float mean; //!< of the squares
    float peak;
};

//! Zeroes whatever is NaN or beyond \p limit. \p count is a multiple of partial_sums.
block_power zero_outliers(float* values, size_t count, float limit);

//! Multiplies by a phasor that starts at \p phase and gains \p step with each sample.
void rotate(const sample* in, size_t count, double phase, double step, sample* out);

struct polyphase_taps {
    const float* rows; //!< `phases` + 1 of them, for delays from 0 to 1 sample
    int phases;
    int row_size; //!< a multiple of partial_sums
    int rails;    //!< 1 for real samples; 2 for complex ones, with each tap twice
};

//! Output i is the dot product of a row with the samples from `first + i * step` on.
void apply_polyphase(const polyphase_taps& taps,
                     const float* in,
                     double first,
                     double step,
                     size_t count,
                     float* out);

//! One pass of a constant-geometry FFT. Each array holds its real parts, then its imaginary ones.
void fft_pass(const float* in, const float* twiddles, size_t size, float* out);

//! The cycles from each of \p count samples to the next.
void phase_steps(const sample* in, size_t count, float* out);

} // namespace gr::burstfec::modem
