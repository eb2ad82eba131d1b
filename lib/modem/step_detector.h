// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/periodogram.h"

namespace gr::burstfec::modem {

/*!
 * Reads pi/4-DQPSK and C4FM from a discriminator's output, summed over each symbol.
 *
 * The audio's gain and offset are unknown. But the four steps are evenly spaced, so their
 * histogram is periodic, and its spectrum gives both.
 */
class step_detector
{
public:
    /*!
     * A signal that can just be decoded is no more even than noise (see gaussian_evenness), so this
     * is set to erase only where the audio has dropped out.
     */
    static constexpr float noise_evenness = 0.6F;

    step_detector();

    void push(float step) { d_steps.push(step); }

    //! Appends two values for each symbol that is ready.
    void pull(std::vector<float>& values);

private:
    struct cell_figures {
        float centre;
        float spread;
    };

    using histogram = std::array<sample, 128>;

    void fit(int64_t first_cell);
    void read_levels(const histogram& counts, float centre, float scale);
    void write(int64_t cell_index, std::vector<float>& values) const;

    history<float> d_steps;
    history<cell_figures> d_cells;
    periodogram d_spectrum;
    std::vector<float> d_scratch;
    int64_t d_next = 0; //!< cell
    float d_centre = 0;
    float d_cycles_per_unit = 0;
    bool d_wraps = false;
};

} // namespace gr::burstfec::modem
