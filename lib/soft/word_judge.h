// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "soft/ordered_statistics.h"
#include "soft/word_scale.h"

namespace gr::burstfec {

//! A soft answer that noise gives more seldom than this is confirmed, as by a CRC of 32 bits.
constexpr double negligible_chance = 0x1p-32;

//! What a code's hard decoder does, which the soft one must not fall short of.
struct hard_decoding {
    protection promise;
    std::optional<double> accepted; //!< the share of noise that it takes for a word, if known
    size_t depth = 1;               //!< so many words succeed or fail together
};

//! Chooses between the hard decoder's answer and the likeliest one, and says how sure that is.
class word_judge
{
public:
    word_judge(const std::shared_ptr<const parity_checks>& checks, const hard_decoding& hard);

    /*!
     * Returns `corrected`, `unchecked` or `failed`. Even then, flips() has the best guess.
     *
     * \param sizes as \p scale measures them
     * \param hard_flips the hard decoder's answer; null if it has none
     * \param received the sizes before the gain was levelled, if it was: the guarantee speaks of
     *        those, and so must `scale.faint`
     */
    status decide(const float* sizes,
                  size_t length,
                  const word_scale& scale,
                  const uint64_t* syndrome,
                  const place_list* hard_flips,
                  const float* received = nullptr);

    const place_list& flips() const { return d_flips; }

private:
    bool fits(const place_list& places, size_t burst, bool wraps) const;
    bool breaks_promise();
    void distrust_fades(const float* sizes);
    bool distrust_impulses(const word_scale& scale, const place_list* hard_flips);
    double burst_price(const place_list& places) const;
    double hard_acceptance() const;

    const size_t d_n;
    const size_t d_checks;
    const hard_decoding d_hard;
    ordered_statistics d_search;
    std::vector<float> d_sizes;
    place_list d_faint, d_flips, d_scratch;
};

} // namespace gr::burstfec
