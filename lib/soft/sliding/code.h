// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/burstfec/code.h>

namespace gr::burstfec::sliding {

//! A bit of a check: the one in this lane, so many blocks before the check's own.
struct tap {
    size_t lane;
    size_t back;
};

//! A parity check, which holds at every block.
struct check {
    size_t
        parity_lane; //!< it has a tap on this lane's bit of its own block, and no other check has
    std::vector<tap> taps;

    //! How far back its other tap on the parity lane lies; 0 if there is none.
    size_t feedback() const;
};

/*!
 * All that the soft decoder knows of a systematic convolutional code. A block has a bit in each
 * lane. The bits before a frame are zeros, and so is the information of its last `tail` blocks.
 */
struct code {
    std::vector<check> checks;
    std::vector<size_t> information; //!< lanes, in the order of the output
    std::vector<size_t> skew;        //!< blocks by which each lane is sent late
    std::vector<bool> counted;       //!< whether repairs in each lane are reported
    size_t tail = 0;                 //!< at least as long as any tap
    size_t stride = 1;               //!< it divides every tap

    guarantee promise;       //!< of the hard decoder
    size_t likely_burst = 0; //!< the longest that it corrects as a rule

    size_t lanes() const { return skew.size(); }
    size_t max_skew() const;
    bool is_information(size_t lane) const;

    //! Where a bit is sent.
    uint64_t position(size_t lane, uint64_t block) const
    {
        return (block + skew[lane]) * lanes() + lane;
    }

    //! No check holds two bits that are further apart than this on the wire.
    uint64_t check_span() const;
};

} // namespace gr::burstfec::sliding
