// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/burstfec/api.h>

#include <optional>

namespace gr::burstfec {

/*!
 * Turns samples into soft values: positive for 1, and 0 where a burst or a gap hid the bit.
 * It finds the carrier and the symbol clock itself. A finite stream gives up its last symbol.
 */
class BURSTFEC_API demodulator : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<demodulator>;

    /*!
     * \param modulation fsk (also for GFSK and GMSK), bpsk, dbpsk, qpsk, oqpsk, dqpsk or pi4dqpsk
     * \param sps samples per symbol, from 2 to 4096; it need not be whole
     * \param signal "iq" for complex samples; for floats, "audio" if they hold a carrier, or
     *        "discriminator" if they come from an FM receiver
     * \param offset where the carrier is expected, in symbol rates. Left out, it is 0 in IQ, and
     *        all of the band is searched in audio.
     * \param search how far to look either side of the offset, in symbol rates; 0.25 if left out
     * \param rolloff of a PSK signal's root-raised-cosine pulses; std::nullopt for a flat filter
     * \throws std::invalid_argument
     */
    static sptr make(const std::string& modulation,
                     double sps,
                     const std::string& signal = "iq",
                     std::optional<double> offset = std::nullopt,
                     std::optional<double> search = std::nullopt,
                     std::optional<double> rolloff = 0.35);
};

} // namespace gr::burstfec
