// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/burstfec/api.h>
#include <gnuradio/burstfec/coder.h>

#include <memory>
#include <optional>
#include <stdexcept>
#include <string>

namespace gr::burstfec {

//! A wrong spec. what() names the cause and points at the place.
class BURSTFEC_API spec_error : public std::invalid_argument
{
public:
    using std::invalid_argument::invalid_argument;
};

/*!
 * \brief What a code always corrects, in channel bits.
 *
 * Any sequence of bursts decodes without error if each spans at most \p burst bits and
 * at least \p guard clean bits lie between neighbours.
 */
struct guarantee {
    uint64_t burst = 0;
    uint64_t guard = 0;
    uint64_t detects = 0;   //!< bursts up to this long are corrected or flagged
    uint64_t alignment = 1; //!< bursts and guards count in whole blocks of this size
    uint64_t erasures = 0;  //!< the longest run of erased values that is always filled
};

class chain;

/*!
 * \brief A code, or a chain of codes and interleavers, named by a spec.
 *
 * It is immutable and cheap to copy; threads and blocks may share it.
 *
 * \code
 * const gr::burstfec::code fire("fire(burst=5, k=265) | matrix(rows=8, cols=279)");
 * auto encoder = fire.encoder(item_format::bytes, item_format::bytes);
 * \endcode
 */
class BURSTFEC_API code
{
public:
    //! \throws spec_error
    explicit code(const std::string& spec);

    //! The canonical spec, with the defaults written out.
    std::string spec() const;

    //! Information bits per channel bit, on an endless stream.
    double rate() const;

    //! Channel bits of delay, encoder and decoder together, summed over the stages.
    uint64_t latency() const;

    //! Empty where no theorem gives one.
    std::optional<burstfec::guarantee> guarantee() const;

    //! Whether the chain ends in dqpsk(), so that symbols go on the wire.
    bool sends_symbols() const;

    //! Channel bits (or symbols) in a frame of \p bits information bits.
    uint64_t encoded_length(uint64_t bits) const;

    //! The most information bits that fit in \p items channel bits (or symbols).
    uint64_t decoded_length(uint64_t items) const;

    /*!
     * \param data bits or bytes
     * \param wire symbols if sends_symbols(); otherwise bits, or bytes if \p data is
     * \throws std::invalid_argument for any other pair
     */
    std::unique_ptr<coder> encoder(item_format data, item_format wire) const;

    /*!
     * \param wire as for encoder(), or soft in place of bits
     * \param data bits; bytes, if frames hold whole bytes; or soft, if the chain only
     *             demaps and deinterleaves
     * \throws std::invalid_argument for any other pair
     */
    std::unique_ptr<coder> decoder(item_format wire, item_format data) const;

private:
    std::shared_ptr<const chain> d_chain;
};

} // namespace gr::burstfec
