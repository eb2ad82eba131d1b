// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/symbol_clock.h"
#include "modem/tuner.h"

namespace gr::burstfec::modem {

//! Times the symbols in a discriminator's output that has been summed over one symbol.
class frequency_sampler
{
public:
    explicit frequency_sampler(int bits_per_symbol);

    //! Room for a stretch at inner_sps, which the caller fills before time_stretch().
    float* extend();

    /*!
     * \param samples the IQ that the stretch came from, with a symbol more at each end; or null
     * \param near_msk the IQ is no wider than MSK
     */
    void time_stretch(const sample* samples, bool near_msk, std::vector<double>& times);

    const history<float>& frequencies() const { return d_frequencies; }
    int64_t oldest_needed() const { return d_clock.oldest_needed(); }

private:
    float d_limit;
    history<float> d_frequencies{ lead_samples };
    symbol_clock d_clock;
};

} // namespace gr::burstfec::modem
