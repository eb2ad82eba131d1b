// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/burstfec/api.h>

#include <cstddef>
#include <cstdint>

namespace gr::burstfec::framing {

//! The tracker takes so many bits as one step.
constexpr size_t step_bits = 16;

struct tracker_input {
    const float* received; //!< finite; positions outside it count as erased
    size_t received_count;
    int64_t start;          //!< where the first sent bit would lie, had nothing slipped
    const int8_t* expected; //!< for each sent bit: +1 or -1 if it is known, otherwise 0
    size_t count;
    float faint;      //!< smaller values say nothing
    float error_rate; //!< of the known bits, outside bursts
};

/*!
 * Undoes a demodulator's slips and changes of polarity, and fades out its bursts, by following
 * the known bits. It is the forward-backward algorithm over a hidden Markov model whose state is
 * an offset, a polarity, and whether a burst is on.
 *
 * \param restored gets a value for each sent bit, scaled down as far as it is in doubt
 * \param offsets gets the most likely offset of each step
 */
BURSTFEC_API void track_slips(const tracker_input& in, float* restored, int32_t* offsets);

} // namespace gr::burstfec::framing
