// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "conv/conv_stage.h"
#include "interleave/interleaver_stage.h"

namespace gr::burstfec::iterative {

//! The stretch of a chain that makes a turbo code with the mapper: conv | [puncture] |
//! [interleaver].
struct BURSTFEC_API turbo_stages {
    //! The last of \p stages, which leave out the mapper; nothing if they have another shape.
    static std::optional<turbo_stages> at_end_of(const std::vector<const stage*>& stages);

    const conv::conv_stage* code = nullptr;
    const stage* puncture = nullptr;
    const interleaver_stage* order = nullptr;

    size_t count() const { return 1 + (puncture != nullptr) + (order != nullptr); }

    //! Whether dqpsk() iterates without being asked.
    bool is_shuffled() const { return order && order->shortened_block() > 0; }

    //! Why it is beyond the decoder; or empty.
    std::string objection() const;

    //! Of the code's steps after puncturing, without tails.
    double rate() const;

    //! Bits after which the interleaver's order repeats.
    uint64_t block() const { return order ? order->cycle() : 1; }

    //! The most that a convolutional interleaver delays a bit; 0 for a block interleaver.
    uint64_t span() const { return order ? order->encoded_length(block()) - block() : 0; }

    //! The code's output bit that is number \p kept after puncturing.
    uint64_t coded_bit(uint64_t kept) const
    {
        return puncture ? puncture->source_position(kept) : kept;
    }

    //! The code's steps, tails included, in a frame that leaves the interleaver as \p bits.
    uint64_t steps_in(uint64_t bits) const;
};

} // namespace gr::burstfec::iterative
