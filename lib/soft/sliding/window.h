// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "soft/sliding/blame.h"
#include "soft/sliding/min_sum.h"
#include "soft/sliding/weights.h"

namespace gr::burstfec::sliding {

//! A stretch of a frame. Blocks count from its start, and have no skew.
struct window_input {
    const float* values;      //!< as sent, from the start of the first block
    const uint8_t* hard_bits; //!< the hard decoder's information, one bit to a byte
    size_t length;
    size_t opening;    //!< blocks before the frame
    size_t closing;    //!< blocks of its tail, for which there is no information
    size_t first, end; //!< the blocks to decide; the others are their context
};

/*!
 * Decodes one window at a time, and remembers nothing. Belief propagation finds the errors that
 * the sizes of the values make likely. A loud burst misleads it, so the hard decoder's answer
 * competes with it wherever the two differ.
 */
class window_decoder
{
public:
    explicit window_decoder(const code& design) : d_code(design) {}

    void decode(const window_input& input);

    const uint8_t* flips(size_t lane) const { return d_answer[lane]; }
    const uint8_t* received(size_t lane) const { return d_received[lane]; }

    //! The blocks whose information is a guess, from the first to past the last; or none.
    std::pair<size_t, size_t> doubt() const { return d_doubt; }

private:
    void load();
    void sum_checks(const planes<uint8_t>& bits, const check& one, uint8_t* sums) const;
    void take_hard_answer();
    void find_soft_answer();
    void find_doubt();
    void solve_for_doubtful_bits();
    void derive_parity(planes<uint8_t>& flips);
    bool mark_differences();
    bool only_fills() const;
    bool is_within_guarantee();
    std::vector<stretch> keep_the_likelier();
    explanation explain_flips(const planes<uint8_t>& flips, size_t first, size_t end);
    void distrust(stretch burst);

    const code& d_code;
    window_input d_input{};
    weigher d_weigher;
    std::vector<float> d_weights; //!< as on the wire
    float d_unit = 0;             //!< the weight of a likelihood ratio of e
    bool d_has_erasures = false;
    planes<uint8_t> d_received, d_syndrome;
    planes<uint8_t> d_answer, d_rival; //!< the bits that each flips
    beliefs d_beliefs;
    std::pair<size_t, size_t> d_doubt;

    std::vector<float> d_sizes;
    std::vector<uint8_t> d_row, d_differs;
    std::vector<uint32_t> d_numbers;
    std::vector<flip> d_flips;
};

} // namespace gr::burstfec::sliding
