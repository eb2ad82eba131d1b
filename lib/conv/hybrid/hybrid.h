// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "conv/hybrid/rails.h"
#include "conv/hybrid/repair_table.h"
#include "conv/viterbi/window.h"

namespace gr::burstfec::conv {

/*!
 * Inverts the hard bits, repairs lone errors from a table, and runs Viterbi's algorithm only
 * over the stretches where the syndrome shows more, or where weak values crowd together.
 */
class hybrid_solver : public window_solver
{
public:
    struct stretch {
        size_t first;
        size_t end;
    };

    //! \param gives_way whether a window with a dense syndrome goes to Viterbi whole
    hybrid_solver(std::shared_ptr<const trellis> code,
                  std::shared_ptr<const repair_table> table,
                  size_t most_steps,
                  bool gives_way);

    size_t solve(const window& given, path& data) override;
    void restart() override { d_was_dense = false; }

    //! What it did to the last window.
    size_t table_hits() const { return d_table_hits; }
    const std::vector<stretch>& stretches() const { return d_stretches; }

private:
    size_t solve_whole(const window& given, path& data);
    bool read_rails(const window& given, const path& data);
    void find_syndrome(size_t length);
    bool is_dense(size_t steps) const;
    size_t next_one(size_t from, size_t length) const;
    size_t cluster_end(size_t first) const;
    bool repair(size_t first, size_t end, const window& given, path& data);
    void plan(const window& given, size_t length, path& data);

    const std::shared_ptr<const repair_table> d_table;
    const bool d_gives_way;
    prefetcher& d_ahead;
    rails d_hard;
    rails d_weak;
    path d_syndrome;
    std::vector<stretch> d_stretches;
    bool d_was_dense = false; //!< the last window, so this one's syndrome is not worth finding
    float d_faint_sum = 0;
    size_t d_table_hits = 0;
    size_t d_repaired = 0;           //!< errors in the repairs that start in the kept steps
    bool d_repair_straddles = false; //!< one of those reaches beyond them
};

} // namespace gr::burstfec::conv
