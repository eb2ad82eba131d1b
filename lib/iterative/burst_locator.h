// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "iterative/siso.h"

#include <vector>

namespace gr::burstfec::iterative {

//! A Gilbert-Elliott channel, for hard bits and soft values alike.
struct two_state_channel {
    struct state {
        float leaving; //!< the chance of that, per bit
        float slope;   //!< a value's LLR is this times the value
        float mean;    //!< of the values' sizes
        float variance;
    };
    state quiet;
    state burst;
};

/*!
 * Finds the bursts in a block of real values, from the values and from a code's opinion of them,
 * by the forward-backward algorithm. Each update also refits the channel, by one step of
 * expectation-maximisation (Eckford, Kschischang and Pasupathy, 2005).
 *
 * The block is cut into `strips` that lie side by side, one to a vector lane. So the values and
 * the arrays of update() are in the order that place_of() gives.
 */
class burst_locator : public siso
{
public:
    static constexpr size_t strips = 16;

    //! Starts on a block of \p count values, all 0 for the caller to fill in.
    void resize(size_t count);

    size_t size() const override { return d_values.size(); }

    //! Where the value goes that was the block's \p index th on the air.
    static size_t place_of(size_t index, size_t strip_length)
    {
        return index % strip_length * strips + index / strip_length;
    }
    size_t strip_length() const { return size() / strips; }

    //! Their usual size should be about 1. An erased one is 0.
    float* values() { return d_values.data(); }

    //! Call when the values are in. \p usual_llr is that of their mean size, ignoring bursts.
    void guess(float usual_llr, float burst_length);

    //! Gives the values' LLRs if one burst ran from the \p first on the air up to \p end.
    void suppose(size_t first, size_t end, float* llrs) const;

    void update(const float* prior, float* extrinsic) override;

    //! Sums over the block, each value weighted by the chance that it lies in one state.
    struct state_sums {
        float bits;
        float known;
        float sizes;
        float squares;
        float score;       //!< the derivative of the log-likelihood by the slope
        float information; //!< Fisher's, about the slope
    };

    struct sums {
        state_sums quiet;
        state_sums burst;
        float bursts; //!< how many begin
    };

private:
    static constexpr size_t scratch_arrays = 7;

    // The vector kernels, which are in a file of their own.
    state_sums sum_sizes() const;
    sums forward_backward(const float* prior, float* extrinsic);

    two_state_channel d_channel{};
    two_state_channel d_guess{};
    float d_usual_llr = 0;
    std::vector<float> d_values;
    std::vector<float> d_scratch;
};

} // namespace gr::burstfec::iterative
