// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/stage.h"

/*
 * A systematic convolutional code with feedback decoding, as data.
 *
 * A block has one bit in each lane. Each check adds up the taps of every lane, to give one
 * syndrome bit per block. At each step the rule looks at the syndrome of the oldest block
 * that is still held and the `delay` blocks after it, and may flip bits. Distances within a
 * rule count from that oldest block.
 */

namespace gr::burstfec {

using tap_set = std::vector<size_t>;

//! One syndrome bit in the window.
struct cell {
    size_t at;
    unsigned check = 0;
};

//! A syndrome bit, or the sum of two.
struct vote {
    cell first;
    std::optional<cell> second = std::nullopt;
    bool inverted = false;
};

//! Flips a bit when at least `need` of its votes are 1.
struct gate {
    size_t lane;
    size_t block;
    size_t need;
    std::vector<vote> votes;
};

enum class rule_kind {
    gate,     //!< the first gate that is met acts
    majority, //!< each gate in turn
    adaptive, //!< the first gate in random mode, the second in burst mode
    trap,     //!< a window that an allowed burst explains
    locator,  //!< the window spells the lane of a single error
    doubled,  //!< as locator, for an error that differential decoding has doubled
};

struct BURSTFEC_API syndrome_design {
    //! One check, whose parity lane is the last and has a single tap.
    syndrome_design(size_t lanes, rule_kind kind);

    size_t n;
    rule_kind rule;
    std::vector<size_t> parity_lanes;       //!< one for each check
    std::vector<std::vector<tap_set>> taps; //!< by check and lane
    std::vector<size_t> skew;               //!< blocks by which each lane is sent late
    size_t delay = 0;
    size_t stride = 1; //!< blocks this far apart form one code; the others are interleaved

    std::vector<gate> gates;
    size_t quiet_span = 0;     //!< adaptive: burst mode ends when this many cells are zero
    size_t trap_burst = 0;     //!< trap: bits in an allowed burst
    bool trap_aligned = false; //!< trap: bursts start at lane 0 only

    size_t lead_in = 0;         //!< zero blocks that open a frame
    bool judges_history = true; //!< the rule also runs for the blocks before the frame

    size_t k() const { return n - parity_lanes.size(); }
    std::vector<size_t> information_lanes() const;
    size_t max_skew() const;

    //! In blocks. A frame ends with this many zero blocks.
    size_t latency() const { return delay + max_skew(); }

    //! The taps of a lane in the first check, as bits, without the interleaving.
    uint64_t column(size_t lane) const;

    //! Makes it \p degree independent codes, which take turns by the block.
    void interleave(size_t degree);

    //! Bits that a decoder in hardware would store.
    size_t decoder_memory() const;
};

} // namespace gr::burstfec
