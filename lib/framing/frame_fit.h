// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/burstfec/api.h>

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::burstfec::framing {

/*!
 * Weighs how received values bear out a frame that has decoded. Each value comes multiplied by the
 * sign that the frame would have sent there. Evidence and odds are logarithms to base 2.
 */
class BURSTFEC_API frame_fit
{
public:
    //! The odds of a slip or a turn of phase at one value: about one in each frame.
    static constexpr float event = -11;

    //! Learns the scale and the noise from all values of the frame.
    frame_fit(const float* agreed, size_t count);

    //! The evidence of some values for their bits, against the opposite bits.
    float over_opposite(const float* agreed, size_t count) const;

    //! And against random bits.
    float over_noise(const float* agreed, size_t count) const;

    /*!
     * The odds of an event at \p seam or near it, which would spoil the values between the two.
     * From the seam on, a turn inverts what was sent: at first only where \p onset says so.
     */
    float event_near(const float* agreed,
                     size_t count,
                     size_t seam,
                     const std::vector<uint8_t>& onset) const;

private:
    float scaled(float value) const;

    float d_usual = 1;
    float d_slope = 1; //!< the log-likelihood ratio of a value of the usual size
};

} // namespace gr::burstfec::framing
