// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "iterative/burst_kernels.h"

namespace gr::burstfec::iterative {

/*!
 * Learns gain, noise and bursts from the symbols themselves, by a hidden Markov model with three
 * states: usual, loud (an impulse) and faint (a fade). Each has its own gain and noise.
 */
class burst_states
{
public:
    /*!
     * Strong symbols of a steady size may be the signal at a higher gain, or another carrier, or
     * clipped impulses. After reset() they are taken for interference. This takes them for signal
     * from now on, and returns whether that makes a difference.
     */
    bool trust_loud();

    //! Takes all symbols to be in the usual state. Their median power should be near 1.
    void reset(const symbol_sums& all);

    //! Planes of work space that learn() needs, each as long as those of the symbols.
    static constexpr size_t work_planes = 3 * state_count;

    //! One round of Baum and Welch's algorithm. It leaves in \p work what weigh() reads.
    void learn(const observed_symbols& seen, plane_view work);

    /*!
     * Writes each symbol's weight: twice the gain over the noise power.
     * \param given null, or weights from elsewhere. They stand for the usual state's, and a burst
     *              can only lower them.
     */
    void weigh(size_t count, const float* given, float* weight) const;

    bool has_learnt() const { return d_has_learnt; }
    const signal_levels& usual() const { return d_levels[0]; }

    //! The share of the symbols that are loud or faint.
    double burst_share() const { return d_burst_share; }

private:
    void assume_rare_bursts();
    void sweep(size_t count);
    void fit(const state_sums& sums);
    per_state<float*> planes_from(size_t first) const;

    per_state<signal_levels> d_levels{};
    per_state<per_state<float>> d_change_chance{};
    bool d_has_learnt = false;
    bool d_trusts_loud = false;
    bool d_loud_looks_like_signal = false;
    double d_burst_share = 0;
    plane_view d_work;
};

} // namespace gr::burstfec::iterative
