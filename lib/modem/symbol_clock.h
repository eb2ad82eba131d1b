// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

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
    //! \param louder_is_better true of a linear receiver, and false after an FM discriminator
    explicit symbol_clock(bool louder_is_better);

    /*!
     * Appends to \p times those that are now known. They lie well behind the input.
     * \param measure inner_sps values for each of \p symbols, which is a multiple of 8
     */
    void process(const float* measure, int symbols, std::vector<double>& times);

    //! No later time will lie before this.
    double reached() const { return d_time; }

private:
    bool d_louder_is_better;
    tone_tracker d_tracker;
    double d_time;       //!< of the last estimate
    double d_phase = 0;  //!< there: symbols fall where time plus phase is a whole number
    double d_drift = 0;  //!< of the phase, in each symbol
    double d_symbol = 0; //!< the next such whole number
    bool d_started = false;
};

} // namespace gr::burstfec::modem
