// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "iterative/burst_states.h"
#include "iterative/phase_trellis.h"
#include "iterative/siso.h"

#include <gnuradio/burstfec/api.h>

namespace gr::burstfec::iterative {

constexpr double degree = 3.14159265358979323846 / 180;

//! How the carrier's phase moves from one symbol to the next, in radians.
struct carrier_model {
    double drift = 0;             //!< the mean; pi/4-DQPSK is a drift of 45 degrees
    double wander = 2.5 * degree; //!< the standard deviation
};

//! What a receiver may already know of the symbols that it hands over.
struct channel_hints {
    carrier_model carrier; //!< where to start; both figures are learnt

    //! Null, or the noise power of each symbol. The symbols must then have a gain of 1.
    const float* noise = nullptr;

    //! The signal's size outside bursts, or 0 if it is that of most symbols.
    float size = 0;

    //! Null, or a byte for each bit, which is 1 if a scrambler inverted it. It must stay valid.
    const uint8_t* inverted = nullptr;
};

/*!
 * The DQPSK mapper and the channel, as the inner code of a serial turbo code. It has an opinion of
 * two bits for each symbol after the first, and learns the channel from one pass to the next.
 */
class BURSTFEC_API dqpsk_siso : public siso
{
public:
    //! Takes at least one symbol, of any scale. Those that are 0 or not finite are erased.
    void load(const std::complex<float>* symbols, size_t count, const channel_hints& hints = {});

    size_t size() const override { return 2 * (d_count - 1); }
    void update(const float* prior, float* extrinsic) override;

    //! LLRs by differential detection, for a twentieth of the work. Valid until the next call.
    const float* detect();

    /*!
     * A drift that the trellis cannot lock on to leaves nothing to learn it from. This looks for it
     * without decisions, within 45 degrees of where it started. True if it has found a new one.
     */
    bool find_drift();

    /*!
     * For when the passes get nowhere: takes loud symbols for signal if they look like it, or else
     * allows for the most wander. False if there is nothing new to try.
     */
    bool assume_otherwise();

    /*!
     * The mean of each symbol, given \p prior: of size 1 where it is certain, and with the
     * carrier's phase on it. Unless \p includes_own, a symbol's own value has no say.
     */
    void soft_symbols(const float* prior, bool includes_own, std::complex<float>* means);

    const carrier_model& carrier() const { return d_carrier; }
    double burst_share() const { return d_bursts.burst_share(); }

    //! Es/N0 outside the bursts, as a ratio.
    double snr() const;

    //! Whether differential detection may well be enough.
    bool is_strong() const;

private:
    // The bits take two planes. The trellis and the burst states take turns in the work space.
    enum plane { re, im, weight, given_weight, mean_re, mean_im, bits, work = bits + 2 };

    void learn_blindly();
    void learn_from_pass();
    void learn_bursts();
    void weigh();
    void learn_carrier();
    void assume(const carrier_model& carrier);
    void remove_drift();
    void unscramble();
    phase_pass pass_for(const float* prior);
    weighted_symbols weighted() const;

    size_t d_count = 1;
    const uint8_t* d_inverted = nullptr;
    bool d_has_noise = false;
    bool d_is_detected = false;  //!< the bits are those of detect()
    size_t d_passes_to_skip = 0; //!< before one is learnt from
    carrier_model d_carrier;
    double d_first_drift = 0;
    double d_removed_drift = 0; //!< what the planes have been turned back by
    carrier_moves d_moves;      //!< of the last pass, if they are still to be learnt from
    burst_states d_bursts;
    planes d_planes;
};

} // namespace gr::burstfec::iterative
