// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "iterative/siso.h"

#include <cstdint>
#include <functional>
#include <vector>

namespace gr::burstfec::iterative {

//! In a loop's wiring: a bit on the air that is none of the code's, such as a pilot.
constexpr uint32_t unwired = UINT32_MAX;

//! Passes extrinsic values to and fro between a channel and a code.
struct loop {
    //! For each bit on the air, its place among the code's bits: interleaver and puncturing in one.
    std::vector<uint32_t> wiring;

    //! The priors of each side. One that is not wired keeps the value that the caller gave it.
    std::vector<float> channel_prior, code_prior;

    //! The share of a channel prior that outlasts a pass. It calms a loop that swings to and fro.
    float damping = 0;

    //! Sets every prior to unknown, for the present wiring and a code of so many bits.
    void clear(size_t code_bits);

    /*!
     * Updates the channel and then the code, until \p done or for \p most_passes. A later call
     * goes on from there. Returns the passes made.
     */
    size_t run(siso& channel, siso& code, size_t most_passes, const std::function<bool()>& done);

private:
    std::vector<float> d_extrinsic;
};

} // namespace gr::burstfec::iterative
