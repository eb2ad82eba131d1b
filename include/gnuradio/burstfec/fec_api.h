// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/burstfec/api.h>
#include <gnuradio/fec/generic_decoder.h>
#include <gnuradio/fec/generic_encoder.h>

#include <string>

namespace gr::burstfec {

/*!
 * \brief An encoder object for gr-fec's blocks, with frames of a fixed size.
 *
 * \param spec any spec that does not end in dqpsk()
 * \param frame_bits information bits in each frame
 * \param pad fill each coded frame to whole bytes, as gr-fec's packed PDU blocks need
 * \throws std::invalid_argument
 */
BURSTFEC_API fec::generic_encoder::sptr
fec_encoder(const std::string& spec, int64_t frame_bits, bool pad = false);

/*!
 * \brief The matching decoder object: floats in, one bit per byte out.
 *
 * get_iterations() is the number of bits corrected in the last frame, -1 if it failed, or -2 if
 * it holds a best guess.
 */
BURSTFEC_API fec::generic_decoder::sptr
fec_decoder(const std::string& spec, int64_t frame_bits, bool pad = false);

} // namespace gr::burstfec
