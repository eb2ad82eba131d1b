// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/receiver/frame_decoder.h"

namespace gr::burstfec::link {

/*!
 * Fills in what a frame showed of the channel, once its decoding has ended.
 * \param coded the bits that were sent, or none if they are unknown
 */
void measure_channel(const frame_task& task,
                     const iterative::dqpsk_siso& channel,
                     const std::vector<uint8_t>& coded,
                     received_frame& frame);

} // namespace gr::burstfec::link
