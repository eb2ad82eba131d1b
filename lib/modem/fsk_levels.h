// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/samples.h"

#include <optional>

namespace gr::burstfec::modem {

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

    void push(float frequency) { d_frequencies.push(frequency); }

    //! For the next cell, unless that needs more symbols.
    std::optional<levels> next();

    //! Those of the cell that next() last gave.
    const float* frequencies() const { return d_frequencies.at((d_next - 1) * cell); }

private:
    void measure_centre();
    void measure_deviation();

    int d_reach;
    history<float> d_frequencies;
    history<float> d_weights;
    history<float> d_centres;
    sliding_mean d_centre;
    sliding_mean d_deviation;
    int64_t d_next = 0;
};

} // namespace gr::burstfec::modem
