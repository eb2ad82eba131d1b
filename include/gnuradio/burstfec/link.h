// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/burstfec/api.h>

namespace gr::burstfec {

//! The code of the mode "custom", and of recordings in air format 1, unless another is given.
constexpr const char* default_link_spec =
    "rs(n=255, k=223, depth=4) | conv(polys=[79, 109]) | matrix(rows=1024, cols=16)";

/*!
 * \brief Sends data as framed, coded DQPSK.
 *
 * With nothing to send there is no output. A burst is tagged `tx_sob` and `tx_eob`. A message
 * that cannot be sent is logged, counted and skipped.
 */
class BURSTFEC_API link_tx : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<link_tx>;

    /*!
     * \param spec the code of the mode "custom"
     * \param sps samples per symbol: a whole number from 2 to 256
     * \param source "pdu" (bytes on the port `in`), "stream" (a byte input) or "pattern" (test
     *        frames without end)
     * \param level the RMS size of the samples
     * \param tail the fewest samples of silence that end a burst
     * \param mode "robust", "standard", "fast" or "custom". Empty means "custom" if there is a
     *        spec, and otherwise "standard". The key `mode` in a PDU's metadata overrides it.
     * \param sender this station's number, from 0 to 255
     * \throws std::invalid_argument
     */
    static sptr make(const std::string& spec = "",
                     double sps = 4,
                     const std::string& source = "pdu",
                     double level = 0.5,
                     int64_t tail = 0,
                     const std::string& mode = "",
                     int sender = 0);

    //! For the frames that follow. A wrong mode is logged and ignored.
    virtual void set_mode(const std::string& mode) = 0;
    virtual std::string mode() const = 0;

    //! The memory that waiting packets take. Past 64 MiB, more are refused.
    virtual uint64_t waiting_bytes() const = 0;

    virtual uint64_t bad_inputs() const = 0;
};

/*!
 * \brief Receives link_tx, in any mode, and recordings in air format 1.
 *
 * Packets leave on the port `out`. `status` reports each frame, and `symbols` feeds a
 * constellation display. A finite stream gives up its last frame. Each gap in the byte output
 * is tagged `link_lost`, and logged.
 */
class BURSTFEC_API link_rx : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<link_rx>;

    /*!
     * \param spec the sender's, if it uses format 1 or the mode "custom"
     * \param sps samples per symbol, from 2 to 256; it need not be whole
     * \param stream put the packets on a byte output too
     * \param search how far off tune to look, in symbol rates
     * \param live the input cannot wait, as a radio cannot. When samples pile up, frames that
     *        need more than one pass are given up, so that none of the input is dropped. Air
     *        format 1 is not looked for.
     * \throws std::invalid_argument
     */
    static sptr make(const std::string& spec = default_link_spec,
                     double sps = 4,
                     bool stream = false,
                     double search = 0.25,
                     bool live = false);

    virtual uint64_t delivered_frames() const = 0;

    //! Those that failed their checksum, and those that the sequence numbers show missing.
    virtual int64_t lost_frames() const = 0;

    //! Of the lost ones, those that a live receiver had no time for.
    virtual uint64_t given_up_frames() const = 0;

    virtual uint64_t corrected_bits() const = 0;
};

} // namespace gr::burstfec
