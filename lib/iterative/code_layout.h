// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "iterative/conv_siso.h"
#include "iterative/loop.h"
#include "iterative/turbo_stages.h"

namespace gr::burstfec::iterative {

//! From `first` up to `end`.
struct range {
    uint64_t first = 0;
    uint64_t end = 0;

    size_t size() const { return end - first; }
};

/*!
 * Lays some of the steps that a conv stage sends into a conv_siso. Between them it puts steps that
 * were never sent, which tell the decoder how each of the code's frames begins.
 */
class code_layout
{
public:
    //! \param total the steps that are sent in all, or `endless`
    void lay_out(const turbo_stages& stages, range steps, uint64_t total, conv_siso& decoder);

    //! The decoder's place for an output bit of the stage; `unwired` if it has none.
    uint32_t place_of(uint64_t bit) const
    {
        return bit - d_first_bit < d_places.size() ? d_places[bit - d_first_bit] : unwired;
    }

    //! Calls visit(first, count) with the decoder's places for the information in \p steps.
    template <class Visit>
    void each_input_run(range steps, const Visit& visit) const
    {
        for (const run& each : d_runs) {
            const uint64_t first = std::max(steps.first, each.sent.first);
            const uint64_t end = std::min(steps.end, each.information_end);
            if (first < end) {
                visit((each.place + first - each.sent.first) * d_k, (end - first) * d_k);
            }
        }
    }

private:
    //! The steps of one frame of the code.
    struct run {
        range sent;
        uint64_t information_end; //!< where its tail begins
        size_t place;             //!< the decoder's step for the first
        bool from_zero;
        bool wraps;
    };

    std::vector<run> d_runs;
    std::vector<uint32_t> d_places;
    uint64_t d_first_bit = 0;
    size_t d_k = 1;
};

//! The steps in a whole frame of the code, tail included; `endless` if it has no frames.
uint64_t steps_per_frame(const conv::conv_stage& code);

} // namespace gr::burstfec::iterative
