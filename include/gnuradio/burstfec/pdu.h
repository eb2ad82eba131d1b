// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/burstfec/counters.h>

namespace gr::burstfec {

//! The longest payload of a PDU, in items.
constexpr size_t max_pdu_items = size_t{ 1 } << 20;

/*!
 * \brief Encodes each u8 PDU from port `in` as one frame, to port `out`.
 *
 * Where the code's fill would hide the length, a 32-bit count of items is coded ahead of
 * the payload. A spec that ends in dqpsk() gives c32 PDUs. A bad PDU is logged, counted,
 * reported on the `status` port and skipped.
 */
class BURSTFEC_API pdu_encoder : virtual public gr::block, virtual public counters
{
public:
    using sptr = std::shared_ptr<pdu_encoder>;

    /*!
     * \param spec the code
     * \param packed bytes hold eight bits, most significant first, instead of one
     * \throws spec_error
     */
    static sptr make(const std::string& spec, bool packed = true);
};

/*!
 * \brief Decodes the PDUs of pdu_encoder: u8, f32 with one soft value per bit, or c32.
 *
 * The metadata gains `status`, `corrected_bits`, `failed_words` and any `guessed_words`.
 */
class BURSTFEC_API pdu_decoder : virtual public gr::block, virtual public counters
{
public:
    using sptr = std::shared_ptr<pdu_decoder>;

    /*!
     * \param spec the encoder's spec
     * \param packed as at the encoder
     * \param drop_failed keep PDUs with a failed word off the `out` port; under a code that
     *        detects failure, also those with a best guess
     * \throws spec_error
     */
    static sptr make(const std::string& spec, bool packed = true, bool drop_failed = false);
};

} // namespace gr::burstfec
