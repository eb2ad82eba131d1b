// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "conv/viterbi/path_search.h"

namespace gr::burstfec::conv {

/*!
 * For any code and any processor.
 *
 * A metric is a cost, shifted up by `state_bits`. Below the cost rides the state in which the path
 * stood at the start of the current group of steps. Taking the lesser metric thus also keeps the
 * survivor, and tracing back takes one look-up for a whole group.
 */
class plain_search final : public path_search
{
public:
    static int32_t value_limit(const trellis& code);

    plain_search(const trellis& code, size_t most_steps);

    void run(const int16_t* costs, size_t steps, pinned from) override;
    int32_t cost(size_t state) const override { return d_last_row[state] >> d_code.state_bits; }
    size_t best_state() const override;
    void trace_back(size_t state, size_t first, path& data) override;

private:
    void run_group(const int16_t* costs, size_t steps, int32_t* row) const;

    const trellis& d_code;
    const size_t d_group_steps;
    hwy::AlignedFreeUniquePtr<int32_t[]> d_metrics; //!< the start, then a row for each group
    const int32_t* d_last_row = nullptr;
    size_t d_steps = 0;
};

} // namespace gr::burstfec::conv
