// SPDX-License-Identifier: GPL-3.0-or-later
#include "conv/viterbi/window.h"

namespace gr::burstfec::conv {

size_t window_solver::solve(const window& given, path& data)
{
    const trellis& code = d_viterbi.code();
    const uint32_t start = d_viterbi.state_at(data, 0);
    d_viterbi.load(given.soft, given.steps);
    // The state at the end cannot speak for a tail that is longer than itself.
    if (given.tail * code.k > code.state_bits) {
        d_viterbi.decode_with_tail(given.steps - given.tail, given.tail, start, data);
    } else if (given.kept < given.steps) {
        d_viterbi.decode_ahead(given.kept, given.steps, start, data);
    } else {
        d_viterbi.decode(0, given.steps, start, given.end, data);
    }
    return d_viterbi.count_errors(data, 0, given.kept);
}

} // namespace gr::burstfec::conv
