// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/kernels.h"

#include <array>

namespace gr::burstfec::modem {

//! Larger input counts as missing, as NaN does, so that no sum of powers can overflow.
constexpr float largest_input = 1e12F;

/*!
 * Zeroes the rails in a block that stand far above both its median and the mean square of its
 * \p neighbours. \p own is what zero_outliers() found in it, and the same is returned of the rest.
 */
block_power zero_spikes(sample* block, size_t count, block_power own, float neighbours);

//! Zeroes bad numbers and brief spikes, before a filter can spread them. It looks a block ahead.
class blanker
{
public:
    explicit blanker(double sps);

    //! Appends to \p out, two blocks late at most.
    void process(const sample* in, size_t count, history<sample>& out);

private:
    int64_t d_block;
    int64_t d_measured = 0;
    history<sample> d_waiting;
    std::array<block_power, 2> d_before{}; //!< of the last two blocks measured
};

} // namespace gr::burstfec::modem
