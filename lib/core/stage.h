// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/bit_queue.h"
#include "core/description.h"
#include "core/item_queue.h"
#include "core/registry.h"

#include <gnuradio/burstfec/code.h>

#include <complex>

namespace gr::burstfec {

using symbol = std::complex<float>;

//! Bits that a chain may hold at once.
constexpr uint64_t max_latency = uint64_t{ 1 } << 26;

//! The length of a frame whose end has not come.
constexpr uint64_t endless = UINT64_MAX;

//! What flows between two stages.
enum class carrier { bits, soft, symbols };

//! The output of a stage. Only the queue for its carrier is used.
struct pipe {
    bit_queue bits;
    item_queue<float> soft;
    item_queue<symbol> symbols;
};

/*!
 * The input of a stage. It takes from `bits` what it can use and leaves the rest for the
 * next call. It must use up `soft` and `symbols`, which may point into the user's array.
 */
struct feed {
    bit_queue& bits;
    const float* soft = nullptr;
    const symbol* symbols = nullptr;
    size_t count = 0; //!< of soft values or symbols
};

//! Where a decoding stage tells what it did. Positions count its output bits in the frame.
class stage_log
{
public:
    virtual ~stage_log() = default;
    virtual void corrected(uint64_t position, uint64_t bits) = 0;
    virtual void failed(uint64_t position, uint64_t length) = 0;
    virtual void burst_mode(uint64_t position, bool entered) = 0;

    //! These bits are a best guess, which too few checks were left to confirm.
    virtual void guessed(uint64_t /*position*/, uint64_t /*length*/) {}

    //! Whether a code further out detects failure, and so judges what this one guesses.
    virtual bool has_outer_check() const { return false; }

    //! From a decoder that cannot flag failure: so many more syndrome bits were not zero.
    virtual void broken_checks(uint64_t /*count*/) {}

    //! If not, a decoder may add up corrections and report them at any position.
    virtual bool lists_corrections() const { return true; }

    //! From an iterative decoder: it has made so many more passes.
    virtual void iterated(uint64_t /*count*/) {}

    //! The first erased bit of the stage's input from \p position on; past all, if there is none.
    virtual uint64_t next_erasure(uint64_t /*position*/) const { return ~uint64_t{ 0 }; }

    //! Whether more than \p checks of a word's bits are erased. The caller then fails the word.
    virtual bool too_erased(uint64_t /*first*/, uint64_t /*count*/, uint64_t /*checks*/)
    {
        return false;
    }
};

//! One direction of one stage, running.
class stage_coder
{
public:
    virtual ~stage_coder() = default;

    virtual void process(feed& in, pipe& out) = 0;

    /*!
     * Ends the frame, after process() has seen all of it, and starts afresh. \p rest holds
     * the bits that process() left. A decoder must ignore fill beyond its coded length.
     */
    virtual void finish(bit_queue& rest, pipe& out) = 0;
};

//! A guarantee, with what the next stage needs to know to extend it.
struct protection : guarantee {
    uint64_t word = 0; //!< if not 0, words of this many bits are decoded on their own

    //! If not 0, each word survives this many wrong symbols, wherever they lie.
    uint64_t errors = 0;
    uint64_t symbol = 1; //!< bits in such a symbol

    //! Values that must arrive between two runs of erasures, if `guard` is too few.
    uint64_t erasure_guard = 0;

    //! What holds instead if dqpsk() comes next, for a code that is made for it.
    std::optional<guarantee> after_dqpsk;
};

//! Whether the rising \p places are bursts and guard spaces that the guarantee allows.
bool within_bursts(const std::vector<uint64_t>& places, const guarantee& held);

enum class erasure_handling {
    passed_on, //!< the stage corrects nothing
    by_word,   //!< its decoder asks stage_log::too_erased() about each word
    sliding,   //!< a convolutional code
};

//! What a chain must know of a stage to tell which erasures it cannot make good.
struct erasure_model {
    erasure_handling handling = erasure_handling::passed_on;
    uint64_t state_bits = 0; //!< at least what the encoder remembers
    uint64_t restart = 0;    //!< sliding: information bits after which it forgets; 0 for never
};

struct puncturing_map;

//! One link of a chain: a code, an interleaver or a mapper. It is immutable.
class BURSTFEC_API stage
{
public:
    static registry<stage>& families();

    virtual ~stage() = default;

    virtual double rate() const { return 1; }

    //! In bits of its own output, encoder and decoder together.
    virtual uint64_t latency() const = 0;

    //! What its decoder adds to that when it is given soft values.
    virtual uint64_t soft_latency() const { return 0; }

    //! Input bits after which it acts the same again; 0 if it never does.
    virtual uint64_t cycle() const = 0;

    //! Output items for a frame of at least one bit. It never falls as \p bits grows.
    virtual uint64_t encoded_length(uint64_t bits) const = 0;

    //! The output item that carries information bit \p position.
    virtual uint64_t coded_position(uint64_t position) const = 0;

    //! The information bit that output item \p position carries, or else the one before.
    virtual uint64_t source_position(uint64_t position) const = 0;

    //! If not 0, it works in blocks of so many items, and a shorter last one has its own order.
    virtual uint64_t shortened_block() const { return 0; }

    //! As coded_position(), but right in a shortened block too. The frame has so many items.
    virtual uint64_t coded_position_in(uint64_t position, uint64_t /*frame*/) const
    {
        return coded_position(position);
    }

    virtual uint64_t source_position_in(uint64_t position, uint64_t /*frame*/) const
    {
        return source_position(position);
    }

    //! The guarantee at its output, given the one at its input.
    virtual std::optional<protection> protect(const std::optional<protection>& outer) const = 0;

    virtual bool sends_symbols() const { return false; }
    virtual bool detects_failure() const { return false; }

    //! Whether its decoder does better with soft values.
    virtual bool uses_soft() const { return false; }

    //! Whether it wants them for hard input too, where they mark the bits that were left out.
    virtual bool uses_gaps() const { return uses_soft(); }

    //! Whether its decoder can hand soft values on.
    virtual bool passes_soft() const { return false; }

    //! Whether its decoder gives soft values even for hard bits, to mark erasures.
    virtual bool makes_soft() const { return false; }

    virtual erasure_model erasures() const { return {}; }
    virtual description describe() const { return {}; }

    //! Why it cannot follow the stages \p outer, which are in transmit order; or empty.
    virtual std::string objection(const std::vector<const stage*>& /*outer*/) const { return {}; }

    //! Why it could not restore the bits that a later puncture deletes; or empty.
    virtual std::string objection_to(const puncturing_map& deleted) const;

    virtual std::unique_ptr<stage_coder> encoder() const = 0;

    //! Soft values come in only if it uses or passes them, and go out only if it passes them.
    virtual std::unique_ptr<stage_coder> decoder(carrier in, carrier out, stage_log& log) const = 0;

    //! The most information bits that \p items output items hold.
    uint64_t capacity(uint64_t items) const;
};

//! The key `soft` of the classic codes.
parameter soft_parameter();

} // namespace gr::burstfec
