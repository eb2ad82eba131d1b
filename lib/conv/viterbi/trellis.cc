// SPDX-License-Identifier: GPL-3.0-or-later
#include "conv/viterbi/trellis.h"

#include "conv/encoder.h"
#include "conv/viterbi/narrow_search.h"
#include "conv/viterbi/plain_search.h"
#include "soft/sizes.h"

#include <cmath>

namespace gr::burstfec::conv {
namespace {

//! Lower rates have more distance to spend, and work where the sizes of values spread more.
float headroom_at(size_t k, size_t n)
{
    return usual_headroom *
           std::sqrt(std::max(1.0F, static_cast<float>(n) / static_cast<float>(2 * k)));
}

} // namespace

trellis::trellis(const conv_code& code)
    : k(code.k),
      n(code.n()),
      state_bits(std::max(code.memory(), k)),
      antipodal(code.block(1) == low_mask(n) && code.block(states()) == low_mask(n)),
      blocks(states() << k),
      value_limit(plain_search::value_limit(*this)),
      headroom(headroom_at(k, n)),
      memory(code.memory()),
      word_steps(steps_per_word(code)),
      encode(memory + word_steps * k,
             [&](uint64_t data) {
                 const uint64_t oldest_highest = mirrored(data, memory + word_steps * k);
                 return mirrored(code.blocks(oldest_highest, word_steps), word_steps * n);
             }),
      inversions(mirrored(code.inversions(word_steps), word_steps * n))
{
    for (size_t branch = 0; branch < blocks.size(); branch++) {
        blocks[branch] = mirrored(code.block(mirrored(branch, state_bits + k)) ^ code.inverted, n);
    }
    if (narrow_search::suits(*this)) {
        branch_picks = narrow_search::branch_picks(*this);
        value_limit = narrow_search::value_limit(*this);
    }
}

} // namespace gr::burstfec::conv
