// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "iterative/conv_kernels.h"
#include "iterative/siso.h"

#include <gnuradio/burstfec/api.h>

#include <string>

namespace gr::burstfec::iterative {

//! The work doubles with each bit of the register, and with each bit in or out of a step.
constexpr size_t max_siso_bits = 10;

//! The prior of an input that the code's structure fixes. It outweighs any run of certain outputs.
constexpr float forced = 1000;

//! Why conv_siso cannot take \p code; or empty.
std::string why_no_siso(const conv::conv_code& code);

//! Steps after which a recursion has forgotten how it started, at this \p rate after puncturing.
size_t settling_steps(const conv::conv_code& code, double rate);

/*!
 * The BCJR algorithm over a run of steps of a convolutional code. It has an opinion of their
 * outputs. Both ends are open: known states are given as steps whose inputs are forced.
 */
class BURSTFEC_API conv_siso : public siso
{
public:
    //! Outputs that stand in a second place, as the ends of a tail-biting frame do.
    struct repeat {
        size_t from, to, count;
    };

    //! \param differential an input means the change from the bit before, as after an NRZ-M coder
    conv_siso(const conv::conv_code& code, double rate, bool differential = false);

    //! Starts on so many steps, with nothing known of their inputs and no repeats.
    void reset(size_t steps);

    size_t size() const override { return d_steps * d_trellis.n; }
    void update(const float* prior, float* extrinsic) override;

    std::vector<float> input_prior; //!< k for each step
    std::vector<repeat> repeats;

    //! All that the last pass knew of each input.
    const std::vector<float>& input_posterior() const { return d_input_posterior; }

private:
    labelled_trellis d_trellis;
    size_t d_margin;
    size_t d_steps = 0;
    std::vector<float> d_input_posterior, d_with_repeats;
    planes d_rows, d_work;
};

} // namespace gr::burstfec::iterative
