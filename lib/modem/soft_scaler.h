// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/samples.h"

namespace gr::burstfec::modem {

//! For Gaussian noise: the square of the mean size, over the mean square.
constexpr float gaussian_evenness = static_cast<float>(2 / pi);

/*!
 * Turns a detector's values, which are plus or minus some level with noise, into log-likelihood
 * ratios. Where there is only noise, it gives zeros.
 *
 * Level and noise are averaged over those cells nearby that resemble the one in hand. Steady
 * signals thus get a long average, while fades, impulses and packets keep their sharp edges.
 */
class soft_scaler
{
public:
    //! \param noise_evenness what the detector gives from noise, measured as gaussian_evenness is
    soft_scaler(int bits_per_symbol, float noise_evenness);

    void process(const std::vector<float>& values, std::vector<float>& soft);

private:
    void describe_cells();
    void pool_block();
    void write_cells(std::vector<float>& soft);

    struct verdict {
        float gain;
        bool noise;
    };
    verdict judge(float size, float square, float cells) const;

    int d_cell;
    float d_noise_evenness;
    history<float> d_values;
    history<float> d_sizes;   //!< the mean of each cell
    history<float> d_squares; //!< the same
    history<float> d_powers;  //!< of each cell with two neighbours, for comparing cells
    history<float> d_spreads; //!< the variance of the sizes there
    history<verdict> d_verdicts;
    int64_t d_written = 0;
};

} // namespace gr::burstfec::modem
