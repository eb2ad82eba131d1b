// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "conv/viterbi/viterbi.h"

namespace gr::burstfec::conv {

//! Steps whose bits each window gives out.
constexpr size_t window_steps = 1024;

//! Steps that a window reads beyond those: enough for puncturing to rate 7/8.
inline size_t look_ahead(const conv_code& code) { return round_up(20 * code.memory(), 64); }

//! Part of a frame. It starts in a known state, which is in the history of its path.
struct window {
    const float* soft;
    size_t steps;
    size_t kept; //!< steps that must be decoded; the others are there to be looked at
    pinned end;
    size_t tail = 0; //!< last steps that carry only zeros
};

//! Decodes windows by Viterbi's algorithm alone.
class window_solver
{
public:
    window_solver(std::shared_ptr<const trellis> code, size_t most_steps)
        : d_viterbi(std::move(code), most_steps)
    {
    }

    virtual ~window_solver() = default;

    viterbi& plain() { return d_viterbi; }

    //! Returns the channel bits that it corrected in the kept steps.
    virtual size_t solve(const window& given, path& data);

    //! Forgets the frame, so that no frame is decoded differently for those before it.
    virtual void restart() {}

private:
    viterbi d_viterbi;
};

} // namespace gr::burstfec::conv
