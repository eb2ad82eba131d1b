// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "conv/viterbi/narrow_search.h"
#include "conv/viterbi/plain_search.h"

#include <memory>

namespace gr::burstfec::conv {

//! Finds the likeliest path over one stretch of steps at a time.
class viterbi
{
public:
    viterbi(std::shared_ptr<const trellis> code, size_t most_steps);

    const trellis& code() const { return *d_code; }

    uint32_t state_at(const path& data, size_t step) const
    {
        return data.before(step * d_code->k, d_code->state_bits);
    }

    //! Takes the values that decode() will read. If \p mostly_clean, a glance tells their size.
    void load(const float* soft, size_t steps, bool mostly_clean = false);

    //! Overwrites steps \p first to \p end of \p data.
    void decode(size_t first, size_t end, pinned from, pinned to, path& data);

    //! Decodes the first \p kept steps, looking ahead as far as it must, and at most to \p end.
    void decode_ahead(size_t kept, size_t end, pinned from, path& data);

    //! As decode(), for a stretch that has the damage in its middle.
    void decode_burst(size_t first, size_t end, pinned from, pinned to, path& data);

    //! The likeliest path that \p zero_steps more steps of zeros follow, which it writes too.
    void decode_with_tail(size_t end, size_t zero_steps, pinned from, path& data);

    //! How many values of steps \p first to \p end oppose the code word of \p data.
    size_t count_errors(const path& data, size_t first, size_t end);

    prefetcher& ahead() { return d_ahead; }

private:
    void set_costs(size_t first, size_t end);
    void find_path(size_t first, size_t end, pinned from, pinned to, path& data);
    path_search& run(size_t steps, pinned from);

    std::shared_ptr<const trellis> d_code;
    const size_t d_most_steps;
    hwy::AlignedFreeUniquePtr<int16_t[]> d_costs;
    size_t d_costed = 0; //!< steps from the first on that d_costs holds
    prefetcher d_ahead;
    std::optional<narrow_search> d_narrow;
    std::optional<plain_search> d_plain;
    const float* d_soft = nullptr;
    float d_ceiling = 0;
};

} // namespace gr::burstfec::conv
