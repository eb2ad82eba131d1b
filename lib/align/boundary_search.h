// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/chain.h"

namespace gr::burstfec {

constexpr uint64_t max_alignment_cycle = 32768;

//! Channel items after which the whole chain acts the same again. \throws std::invalid_argument
size_t alignment_cycle(const chain& stages);

//! Noiseless pi/4-DQPSK, one symbol off, lies on the decision lines and would seem flawless.
inline symbol dithered(symbol value, uint64_t position)
{
    const float turn = count_ones(position * 0x9e3779b97f4a7c15) % 2 ? 0.001F : -0.001F;
    return { value.real() - turn * value.imag(), value.imag() + turn * value.real() };
}

//! Of the outer and the inner codes together.
inline uint64_t failures(const report& findings)
{
    return findings.failed_words + findings.inner_failures;
}

//! A guess at where a chain's cycle starts.
struct boundary {
    int64_t shift = 0; //!< channel items after the present guess
    bool inverted = false;
};

/*!
 * Tries a chain's decoder at each boundary, and scores the repairs and failures that it reports.
 * The classic codes use their hard decoders for that, since the soft ones find a word in anything.
 * Those serve only to choose among near neighbours, in fades that are too long for the hard ones.
 * What noise scores is measured once, so no family needs to say anything about it.
 *
 * A trial reads warm_up() items, whose score is ignored, and then whole segments.
 */
class boundary_search
{
public:
    //! \param wire bits, soft or symbols
    //! \throws std::invalid_argument if the chain cannot be aligned
    boundary_search(const chain& stages, item_format wire);

    size_t cycle() const { return d_cycle; }
    size_t segment() const { return d_segment; }
    size_t warm_up() const { return d_warm_up; }

    //! Enough segments to tell the right boundary from noise and from its neighbours.
    size_t window_segments() const { return d_window_segments; }

    uint64_t score(const report& findings) const;

    //! Noise all but never scores this little.
    double signal_limit(size_t segments) const;

    //! Noise all but always scores more.
    double noise_floor(size_t segments) const;

    struct outcome {
        boundary best;
        uint64_t best_score = 0;
        uint64_t present_score = 0;
        bool decisive = false; //!< the best is so far ahead that no burst explains it
        uint64_t items_tried = 0;
    };

    /*!
     * \param items the present boundary; cycle() / 2 items before it must be readable, and as
     *              many after the last segment
     * \param reach the largest shift to try
     * \param softly whether the classic codes use soft values
     */
    outcome run(const uint8_t* items, size_t segments, bool inverted, size_t reach, bool softly);

    //! Turns each bit or soft value into its opposite.
    void invert(uint8_t* items, size_t count) const;

private:
    using scores = std::vector<uint64_t>;

    std::vector<report> findings_by_segment(const uint8_t* items, size_t segments);
    void measure_noise(double rate);
    void fit_noise(const std::vector<report>& found);
    bool notices_inversion(const chain& stages);

    //! Nothing once the total reaches \p bound, or runs like that of noise.
    std::optional<uint64_t> trial(coder& decoder, const uint8_t* items, double bound, scores& each);

    item_format d_wire;
    size_t d_item_size;
    size_t d_cycle;
    size_t d_segment;
    size_t d_warm_up;
    size_t d_window_segments = 0;
    uint64_t d_failure_weight = 1;
    double d_noise_mean = 0; //!< in a segment
    double d_noise_deviation = 0;
    bool d_has_polarity = false;
    std::unique_ptr<coder> d_decoder, d_soft_decoder;
    std::vector<uint8_t> d_opposite;
    uint64_t d_items_tried = 0;
};

} // namespace gr::burstfec
