// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "soft/sliding/blame.h"
#include "soft/sliding/likeliest.h"

namespace gr::burstfec::sliding {

/*!
 * Decides a window, and remembers nothing. A loud burst misleads the search for the likeliest
 * errors, so the hard decoder's answer competes with it wherever the two differ.
 */
class contest
{
public:
    explicit contest(window& heard) : d_heard(heard), d_code(heard.design), d_input(heard.input) {}

    //! Returns the blocks whose information is a guess.
    block_range decide();

    const flips& answer() const { return d_answer; }

private:
    bool mark_differences();
    void fit_unit();
    bool only_fills() const;
    bool is_within_guarantee();
    void add_places(size_t lane, std::vector<uint64_t>& places) const;
    bool noise_explains_all() const;
    std::vector<stretch> keep_the_likelier();
    explanation explain_flips(const flips& wrong, size_t first, size_t end, size_t stop);
    void distrust(stretch burst);

    window& d_heard;
    const code& d_code;
    const window_input& d_input;
    flips d_answer, d_rival;
    std::vector<uint8_t> d_differs; //!< by block
    std::vector<float> d_sizes;
    std::vector<flip> d_flips;
};

} // namespace gr::burstfec::sliding
