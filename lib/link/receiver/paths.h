// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/air/air_plan.h"
#include "link/receiver/burst_buffer.h"

#include <functional>

namespace gr::burstfec::link {

//! Symbols that known steps join, and so are known but for one common phase.
struct known_run {
    size_t first;
    std::vector<sample> symbols;
};

std::vector<known_run> runs_of(const std::vector<known_step>& known);

//! What a symbol leaves at the matched filter's output, \p time symbols away.
double raised_cosine(double time);

/*!
 * The delays of the paths in a synchronised burst, strongest first. It also refines the frequency,
 * and leaves \p buffer tuned to that.
 */
std::vector<double>
find_paths(burst_buffer& buffer, const std::vector<known_run>& runs, sync_estimate& sync);

/*!
 * The signal's power, if most of the \p runs lie in a fade; otherwise 0. Only the known symbols
 * can tell such a frame from a weak one with impulses.
 */
float power_beside_fade(const std::vector<known_run>& runs,
                        const std::function<const sample*(const known_run&)>& symbols_of);

} // namespace gr::burstfec::link
