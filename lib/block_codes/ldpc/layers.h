// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "block_codes/ldpc/matrix.h"

#include <hwy/aligned_allocator.h>

namespace gr::burstfec::ldpc {

//! Log-likelihood ratios are bytes, in steps of 1 / llr_steps. Positive means 1.
constexpr float llr_steps = 4.5F;

//! Messages are cut to a third of the range, so a saturated bit less one of them is still sure.
constexpr int largest_message = 40;

//! The most bytes that a kernel takes at once. Every array has this many to spare at its end.
constexpr size_t widest_vector = 64;

//! The most circulants in a row.
constexpr size_t max_row_weight = 64;

/*!
 * A matrix as the decoder walks it. Each row of circulants is a layer of `lift` checks, one to a
 * vector lane. A column stays in memory rotated as the last layer wanted it, so a layer rotates
 * what it reads, and writes whole aligned vectors.
 */
struct layer_plan {
    struct edge {
        size_t column;
        size_t turn;      //!< from the rotation that the layers before leave, to this edge's
        size_t rest_turn; //!< the same, from the rotation between passes
        bool repeats;     //!< an earlier edge of the layer has the same column
        size_t turn_back; //!< if so, from this edge's rotation to that one's
    };

    explicit layer_plan(const check_matrix& matrix);

    size_t lift;
    size_t stride; //!< bytes that hold a block of `lift` values
    size_t heaviest_row = 0;
    bool has_repeats = false;
    std::vector<std::vector<edge>> layers;
    size_t edges;
    std::vector<size_t> rest; //!< each column's rotation between passes
};

//! The decoding of one word, in progress.
class layered_word
{
public:
    explicit layered_word(const layer_plan& plan);

    //! Sets what is believed of each bit, punctured ones included. The messages stay.
    void write(const int8_t* beliefs);
    void read(int8_t* beliefs) const;
    void clear_messages();

    //! One pass of belief propagation. Returns how many checks it found broken.
    size_t iterate();

    //! Whether no bit is unknown and every check holds.
    bool is_codeword();

    enum class filling {
        complete,
        stuck,       //!< each check on an unknown bit has two, so no decoding can settle them
        contradicted //!< some bit is wrong
    };

    //! Takes known bits as right, and solves each check that has one unknown, until none is left.
    filling fill_erasures();

    //! What the kernels work on. Each array holds blocks of `stride` bytes.
    struct arrays {
        const layer_plan& plan;
        int8_t* beliefs;  //!< a block for each column
        int8_t* messages; //!< for each edge
        int8_t* inputs;   //!< for each edge of a layer
        int8_t* changes;  //!< likewise, used by edges that repeat a column
        int8_t* previous; //!< likewise: their messages of the pass before
        int8_t* in_use;   //!< one block: -1 in the first `lift` bytes, then 0
    };

private:
    hwy::AlignedFreeUniquePtr<int8_t[]> d_memory;
    arrays d_arrays;
};

} // namespace gr::burstfec::ldpc
