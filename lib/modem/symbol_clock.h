// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/resampler.h"
#include "modem/tone_tracker.h"

namespace gr::burstfec::modem {

/*!
 * Finds the symbols' times from any measure of the signal that peaks once in each, such as its
 * power (Oerder and Meyr, 1988). It gives one time per symbol period, also where there is no
 * signal.
 */
class symbol_clock
{
public:
    symbol_clock();

    /*!
     * Appends to \p times those that are now known. They lie well behind the input.
     * \param measure inner_sps values for each of \p symbols, which is a multiple of 32. Where it
     *        is larger, it counts for more.
     */
    void process(const float* measure, int symbols, std::vector<double>& times);

    //! No later time will need a sample before this one, at inner_sps.
    int64_t oldest_needed() const
    {
        return static_cast<int64_t>(d_time * inner_sps) - lead_samples;
    }

private:
    struct cell_sums {
        sample tone;
        float size;
        float scatter; //!< the root of the summed power of the values that make up the tone
    };

    void measure_cell(const float* measure);
    std::optional<double> packet_phase(const tone_estimate& estimate) const;
    double follow(const tone_estimate& estimate, double advance);

    tone_tracker d_tracker;
    history<cell_sums> d_cells;
    int64_t d_cell = 0;
    double d_time;        //!< of the last estimate
    double d_phase = 0;   //!< there: symbols fall where time plus phase is a whole number
    double d_tracked = 0; //!< the same by the tracker alone
    bool d_lost = true;   //!< the tracker has lost the line since the two were last equal
    double d_drift = 0;   //!< of the phase, in each symbol
    double d_symbol = 0;  //!< the next such whole number
};

} // namespace gr::burstfec::modem
