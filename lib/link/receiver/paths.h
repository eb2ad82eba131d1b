// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/air/air_plan.h"
#include "link/receiver/burst_buffer.h"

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

} // namespace gr::burstfec::link
