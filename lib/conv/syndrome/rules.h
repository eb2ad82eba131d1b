// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "conv/syndrome/bit_ring.h"
#include "conv/syndrome/tables.h"

namespace gr::burstfec {

/*!
 * A frame, as a rule sees it. Step s has block s - latency as its oldest, and the cells from s on
 * as its window. A block is named here by the step that has it as its oldest.
 */
class syndrome_window
{
public:
    syndrome_window(const syndrome_tables& tables, stage_log& log);

    std::vector<bit_ring> cells; //!< the syndrome, for each check
    bit_ring fixes;              //!< information bits to invert once they go out
    bit_view received{};         //!< uncorrected; only for a code without skew
    uint64_t received_from = 0;  //!< the block at which that starts
    uint64_t busy_until = 0;     //!< from this step on, every window is zero

    //! Notes that the syndrome of \p block, or a correction in it, keeps the rule busy.
    void stir(uint64_t block) { busy_until = std::max(busy_until, block + d_delay + 2); }

    //! Whether corrections from \p block on must go through correct(), in the order of their steps.
    bool wants_each(uint64_t block) const { return d_lists || block < d_first_data; }

    void correct(size_t lane, uint64_t block);

    //! Corrects \p lane in block \p first + i, for each bit i of \p blocks.
    void correct_blocks(size_t lane, uint64_t first, uint64_t blocks);

    //! Corrects the \p lanes of a block, as bits. Only for a code whose last lane is its parity.
    void correct_lanes(uint64_t lanes, uint64_t block)
    {
        fixes.flip((block - d_first_data) * d_k, lanes & low_mask(d_k));
        d_unreported += count_ones(lanes);
    }

    void report_mode(uint64_t step, bool burst_mode);

    //! Call before and after the rule runs on a slice that starts at \p step.
    void open_slice() { d_lists = d_log.lists_corrections(); }
    void close_slice(uint64_t step);

    void clear();

private:
    //! The first information bit of a block, or of the frame for one that comes before it.
    uint64_t position(uint64_t block) const { return minus_or_zero(block, d_first_data) * d_k; }

    std::vector<int> d_rank; //!< of each lane among those with information; -1 for parity
    size_t d_k;
    size_t d_delay;
    uint64_t d_first_block; //!< of the frame
    uint64_t d_first_data;  //!< after the lead-in
    stage_log& d_log;
    bool d_lists = true;
    uint64_t d_unreported = 0;
};

class syndrome_rule
{
public:
    virtual ~syndrome_rule() = default;

    //! Takes the steps from \p step to before \p end. It may skip those where the window is quiet.
    virtual void run(syndrome_window& window, uint64_t step, uint64_t end) = 0;

    //! Forgets the frame.
    virtual void clear() {}
};

//! For the rules that have gates.
std::unique_ptr<syndrome_rule> make_voting_rule(const syndrome_tables& tables);

//! For those that look at a whole window.
std::unique_ptr<syndrome_rule> make_register_rule(const syndrome_tables& tables);

} // namespace gr::burstfec
