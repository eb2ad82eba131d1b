// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "conv/viterbi/butterflies.h"
#include "conv/viterbi/path_search.h"

namespace gr::burstfec::conv {

//! With 16-bit metrics, by the vector kernel of butterflies.h.
class narrow_search final : public path_search
{
public:
    static bool suits(const trellis& code);
    static int32_t value_limit(const trellis& code);

    //! The bytes of a table that each lane takes: [phase][from its partner][table][lane].
    static hwy::AlignedFreeUniquePtr<int16_t[]> branch_picks(const trellis& code);

    //! \param ahead what to fetch while the kernel runs
    narrow_search(const trellis& code, size_t most_steps, prefetcher& ahead);

    void run(const int16_t* costs, size_t steps, pinned from) override;
    int32_t cost(size_t state) const override { return d_last_row[state] >> (tag_bits + 1); }
    size_t best_state() const override;
    void trace_back(size_t state, size_t first, path& data) override;

private:
    const trellis& d_code;
    prefetcher& d_ahead;
    hwy::AlignedFreeUniquePtr<int16_t[]> d_tables;
    hwy::AlignedFreeUniquePtr<int16_t[]> d_rows;
    hwy::AlignedFreeUniquePtr<uint16_t[]> d_states; //!< of the path, at the end of each round
    const int16_t* d_last_row = nullptr;
    size_t d_steps = 0;
    size_t d_rounds = 0;
};

} // namespace gr::burstfec::conv
