// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/tone_tracker.h"
#include "modem/tuner.h"

namespace gr::burstfec::modem {

/*!
 * Follows the phase of a PSK carrier in the symbols' square or fourth power (Viterbi and Viterbi,
 * 1983). The tuner must be right to within half a symbol rate divided by the order.
 */
class carrier_recovery
{
public:
    /*!
     * \param order 2 or 4 phases
     * \param rotation what the constellation turns by in each symbol: 1/8 for pi/4-DQPSK
     */
    carrier_recovery(int order, double rotation);

    //! \param direction the symbol without_data(), or the mean of several samples so treated
    void push(sample direction, float size, const tuning_record::reading& tuning);

    //! Appends, for each symbol now settled, what turns it onto the real axis or the diagonals.
    void pull(history<sample>& corrections);

    //! Where the carrier was when it was last clear.
    std::optional<double> frequency() const { return d_last_found; }

private:
    double resolve(const tone_estimate& estimate, double expected) const;

    int d_order;
    double d_rotation;
    tone_tracker d_tracker;
    history<tuning_record::reading> d_tunings;
    int64_t d_middle;       //!< the symbol just after the last estimate
    double d_phase = 0;     //!< of the line, there
    double d_frequency = 0; //!< of the line
    int d_steady = 0;       //!< estimates in a row that found it
    std::optional<double> d_last_found;
};

} // namespace gr::burstfec::modem
