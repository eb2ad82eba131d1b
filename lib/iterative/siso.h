// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>

/*
 * Every value that iterative decoders exchange is a calibrated log-likelihood ratio (LLR),
 * ln(P(1) / P(0)): finite, positive for 1, and 0 for unknown. Users' values have any scale, so
 * whatever stands for the channel estimates gain and noise itself.
 */

namespace gr::burstfec::iterative {

//! The LLR of a known bit. Its odds, 10^13, are beyond any error rate that could be measured.
constexpr float certain = 30;

//! A soft-in, soft-out decoder of one block: a code, or a channel with memory.
class siso
{
public:
    virtual ~siso() = default;

    //! How many bits it has an opinion of.
    virtual size_t size() const = 0;

    /*!
     * One pass. \p prior is what the other decoder believes of each bit. \p extrinsic gets what
     * this one adds, which leaves out that bit's own prior, so that no evidence counts twice.
     * Each holds size() values, and they do not overlap.
     */
    virtual void update(const float* prior, float* extrinsic) = 0;
};

} // namespace gr::burstfec::iterative
