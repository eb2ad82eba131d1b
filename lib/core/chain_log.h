// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/chain.h"
#include "core/position_set.h"

#include <utility>

namespace gr::burstfec {

/*!
 * Enters one stage's corrections and failures in the report of the whole chain, and follows
 * the erasures that reach the stage.
 *
 * Most decoders slice an erased bit to zero, and zeros are a word of any linear code. So the
 * erasures are counted beside the decoders. Where fewer bits arrived than the information
 * that they stand for, that information is lost whatever a decoder makes of it: it is erased
 * for the next code out, or reported as failed.
 */
class chain_log : public stage_log
{
public:
    //! \param outer the log of the stage before, or null
    chain_log(const chain& stages,
              size_t index,
              chain_log* outer,
              size_t bits_per_item,
              report& findings);

    void corrected(uint64_t position, uint64_t bits) override;
    void failed(uint64_t position, uint64_t length) override;
    void guessed(uint64_t position, uint64_t length) override;
    bool has_outer_check() const override { return !d_has_last_word; }
    void burst_mode(uint64_t position, bool entered) override;
    void broken_checks(uint64_t count) override { d_findings.broken_checks += count; }
    void iterated(uint64_t count) override { d_findings.iterations += count; }
    bool lists_corrections() const override { return d_findings.list_corrections; }
    uint64_t next_erasure(uint64_t position) const override { return d_erased.next(position); }
    bool too_erased(uint64_t first, uint64_t count, uint64_t checks) override;

    //! Notes that the stage's decoder gets no value for item \p position of the frame.
    void erase(uint64_t position) { mark(position, true); }

    //! For a stage with a shortened block: moves that block's erasures to their true places.
    void ends_at(uint64_t items);

    //! Notes an erased bit of the decoder's output, for the codes further out.
    void erase_output(uint64_t position);

    //! Whether it has failed a word of the chain's output since this was last asked.
    bool take_failure() { return std::exchange(d_has_reported_failure, false); }

    //! Call when the decoder has added so many bits to its output, before they go further.
    void produced(uint64_t bits, bool frame_ends);

private:
    void list_word(event::kind what, uint64_t position, uint64_t length);
    bool is_sent(uint64_t position) const;
    void mark(uint64_t position, bool erased);
    void pass_out(uint64_t position, bool erased);
    void follow_sliding(bool frame_ends);
    void report_lost(uint64_t end);
    uint64_t oldest_bit_in_state(uint64_t bit) const;
    bool too_few_left(uint64_t bits, uint64_t erasures) const;
    bool empties_its_block(uint64_t bit);

    const chain& d_chain;
    const stage& d_stage;
    const size_t d_index;
    chain_log* const d_outer;
    const size_t d_bits_per_item;
    report& d_findings;
    const erasure_model d_model;
    bool d_has_last_word = true; //!< no outer code checks its output
    bool d_has_reported_failure = false;
    bool d_is_under_code = false;
    uint64_t d_reorder_span = 0; //!< how far out of order erasures can arrive, if it must keep them
    double d_outer_rate = 1;
    double d_share_sent = 1; //!< of its coded bits, after puncturing

    //! What is known of the frame in progress.
    struct frame_state {
        uint64_t length = endless;
        uint64_t produced = 0;
        uint64_t erasures = 0;
        bool has_failed = false;
        uint64_t followed = 0; //!< sliding: input up to here is in the shortfall
        double shortfall = 0;  //!< sliding: information bits that no value has settled yet
        uint64_t block = 0;    //!< sliding: restarts before the last erasure
        uint64_t erasures_in_block = 0;
        uint64_t reported = 0; //!< sliding: lost output up to here has been reported
    } d_frame;
    position_set d_erased; //!< of its input
    position_set d_lost;   //!< of its output
};

} // namespace gr::burstfec
