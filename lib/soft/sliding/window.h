// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "soft/gain.h"
#include "soft/sliding/min_sum.h"

namespace gr::burstfec::sliding {

//! The weight of a known bit.
constexpr weight certain = INT16_MAX;

//! A stretch of a frame. Blocks count from its start, and have no skew.
struct window_input {
    const float* values;      //!< as sent, from the start of the first block
    const uint8_t* hard_bits; //!< the hard decoder's information, one bit to a byte
    size_t length;
    size_t opening;    //!< blocks before the frame
    size_t closing;    //!< blocks of its tail, for which there is no information
    size_t first, end; //!< the blocks to decide; the others are their context
};

//! An answer, as the received bits that it takes for wrong, by lane.
using flips = planes<uint8_t>;

//! What arrived in a stretch, lane by lane.
struct window {
    explicit window(const code& own) : design(own) {}

    void load(const window_input& next);

    //! Writes the hard decoder's answer, less its parity.
    void take_hard_answer(flips& answer) const;

    //! Makes an answer a codeword: its information settles which parity bits were wrong.
    void derive_parity(flips& answer) const;

    const code& design;
    window_input input{};
    std::vector<weight> sent; //!< the weights, as they lie on the wire
    weight unit = 0;          //!< the weight of a likelihood ratio of e
    bool has_erasures = false;
    planes<uint8_t> received, syndrome;
    sliding::beliefs beliefs;

private:
    void sum_checks(const planes<uint8_t>& bits, const check& one, uint8_t* sums) const;

    gain_leveller d_leveller;
    weigher d_weigher;
};

} // namespace gr::burstfec::sliding
