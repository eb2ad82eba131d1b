// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/stage.h"

// Small coders that go before and after a code, and a way to join them.

namespace gr::burstfec {

using coder_list = std::vector<std::unique_ptr<stage_coder>>;

//! Runs coders of hard bits one after another.
std::unique_ptr<stage_coder> in_series(coder_list coders);

template <class... Coders>
std::unique_ptr<stage_coder> in_series(Coders... coders)
{
    coder_list all;
    (all.push_back(std::move(coders)), ...);
    return in_series(std::move(all));
}

//! Ends a frame of odd length with a zero.
std::unique_ptr<stage_coder> make_pair_filler();

//! Passes only whole frames of \p code, so that a later stage's fill is not taken for a block.
std::unique_ptr<stage_coder> make_fill_stopper(const stage& code);

//! From Gray-coded turns to the phases that they lead to, starting at phase 0.
std::unique_ptr<stage_coder> make_turn_adder();

//! From phases back to turns.
std::unique_ptr<stage_coder> make_turn_finder();

//! Deals two blocks of \p n bits out by turns, two bits at a time. n is a power of two.
std::unique_ptr<stage_coder> make_pair_shuffler(size_t n, bool undo);

} // namespace gr::burstfec
