// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/samples.h"

#include <optional>

namespace gr::burstfec::modem {

// The mean square of the power over the square of its mean, in Gaussian noise.
constexpr float complex_noise_kurtosis = 2;
constexpr float real_noise_kurtosis = 3;

/*!
 * 1 for a steady power, and far less for that of noise, whatever the level. In FSK both the
 * envelope and the frequency's distance from the centre are steady.
 */
float steadiness(const float* powers, int count, float noise_kurtosis);

//! Weighted means over a triangular window. Where that holds no weight, the past lingers.
class sliding_mean
{
public:
    explicit sliding_mean(int reach);

    //! \param weighted the value times its weight
    void push(double weighted, double weight);

    //! Around the entry `reach` before the last one pushed.
    double mean() const;

private:
    struct entry {
        double weighted;
        double weight;
    };
    std::vector<entry> d_window;
    entry d_past{ 0, 0 };
};

/*!
 * Finds the centre and the deviation of FSK, from its frequency at each symbol.
 *
 * The centre is taken halfway across transitions, so it does not depend on the balance of ones
 * and zeros. Stretches count by how well their transitions agree, so the loud noise that a
 * discriminator gives between packets hardly counts at all.
 */
class fsk_levels
{
public:
    static constexpr int cell = 32;

    struct levels {
        float centre;
        float deviation; //!< in long runs
        bool clear;      //!< the cell looks like FSK
    };

    //! \param reach the centre is averaged over this many cells either side
    explicit fsk_levels(int reach);

    //! \param power of the signal there, or 1 if that is unknown
    void push(float frequency, float power)
    {
        d_frequencies.push(frequency);
        d_powers.push(power);
    }

    //! For the next cell, unless that needs more symbols.
    std::optional<levels> next();

    //! The frequencies of the cell that next() last gave, less the centre and with clicks limited.
    void slice(float* values) const;

    //! Of what slice() gives from Gaussian noise, as measured: see gaussian_evenness.
    static constexpr float noise_evenness = 0.66F;

private:
    void measure_centre();
    void measure_deviation();

    int d_reach;
    history<float> d_frequencies;
    history<float> d_powers;
    history<float> d_weights;
    history<float> d_centres;
    sliding_mean d_centre;
    sliding_mean d_deviation;
    int64_t d_next = 0;
    float d_last_deviation = 0;
};

} // namespace gr::burstfec::modem
