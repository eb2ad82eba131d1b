// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "iterative/planes.h"

#include <array>
#include <complex>

// The per-symbol work of burst_states. Planes are padded with zeros to whole rows, and one more.

namespace gr::burstfec::iterative {

constexpr size_t state_count = 3;

template <class Value>
using per_state = std::array<Value, state_count>;

//! Symbols, of which 0 is erased, and what the decoder expects of each as a unit symbol.
struct observed_symbols {
    const float* re;
    const float* im;
    const float* mean_re;
    const float* mean_im;
    size_t count;
};

//! A symbol is `gain` times a unit symbol, plus Gaussian noise of power `noise`.
struct signal_levels {
    float gain;
    float noise;
};

//! Sums over the symbols, each counted by its chance of being in one state.
struct symbol_sums {
    double count = 0;
    double power = 0;
    double squared_power = 0;
    double correlation = 0; //!< with the mean
    double mean_power = 0;
};

struct state_sums {
    per_state<symbol_sums> symbols;
    per_state<per_state<double>> changes; //!< from each state to each
};

/*!
 * Splits and scales symbols, so that the usual size should be near 1. One that is not finite is
 * erased. The sums leave out what concerns the mean.
 */
symbol_sums
split_symbols(const std::complex<float>* symbols, size_t count, float scale, float* re, float* im);

//! How likely each symbol is in each state, over how likely it is in the likeliest.
void state_likelihoods(const observed_symbols& seen,
                       const per_state<signal_levels>& levels,
                       const per_state<float*>& likelihood);

/*!
 * Joins the two sweeps of the hidden Markov model. Both include the symbol's own likelihood.
 * \p forward becomes the chance of each state.
 */
state_sums join_sweeps(const observed_symbols& seen,
                       const per_state<per_state<float>>& change_chance,
                       const per_state<float*>& forward,
                       const per_state<float*>& backward);

} // namespace gr::burstfec::iterative
