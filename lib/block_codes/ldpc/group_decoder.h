// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "block_codes/ldpc/word_decoding.h"
#include "iterative/burst_locator.h"

#include <functional>

namespace gr::burstfec::ldpc {

//! Words that shared a stretch of the air, end to end. Only the last may be shortened.
struct word_group {
    bit_view bits; //!< read only if there are no soft values
    const float* soft;
    size_t info_bits; //!< of all the words

    //! Writes when each value was sent, counted from 0. Left out if they were sent in order.
    std::function<void(std::vector<uint32_t>&)> air_times;
};

//! Decodes words side by side, so that each helps to locate the bursts that hit the others.
class group_decoder
{
public:
    explicit group_decoder(const ldpc_stage& code) : d_code(code) {}

    //! \param position of the first word's information in the frame
    void decode(const word_group& group, uint64_t position, stage_log& log, bit_queue& out);

private:
    void start_words(const word_group& group);
    void iterate(const word_group& group);
    void try_long_bursts();
    bool goes_on() const;

    //! Calls \p act with each word that is not settled, and the index of its first value.
    template <class Act>
    void for_open_words(const Act& act)
    {
        for (size_t i = 0; i < d_count; i++) {
            if (d_words[i].is_open()) {
                act(d_words[i], i * d_code.n());
            }
        }
    }

    //! Returns the least share of a word's checks that a pass found broken.
    double iterate_while_progressing(size_t most_idle, bool locating);

    void place_values(const word_group& group);
    void start_locating(const word_group& group);
    void locate_bursts();

    const ldpc_stage& d_code;
    std::vector<word_decoding> d_words; //!< it only grows, and the first d_count are in use
    size_t d_count = 0;
    size_t d_passes_left = 0;

    iterative::burst_locator d_locator;
    float d_usual_llr = 0;
    std::vector<uint32_t> d_air_times;
    std::vector<uint32_t> d_placed_times; //!< those that d_places were made for
    std::vector<uint32_t> d_places;       //!< of each value in the locator's arrays
    std::vector<float> d_opinions;
    std::vector<float> d_llrs;
};

} // namespace gr::burstfec::ldpc
