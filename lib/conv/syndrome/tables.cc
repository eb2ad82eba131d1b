// SPDX-License-Identifier: GPL-3.0-or-later
#include "conv/syndrome/tables.h"

namespace gr::burstfec {
namespace {

// The history and each slice are whole bytes, so that long inputs are copied without shifting.
size_t history_bits(const syndrome_design& design)
{
    return round_up((design.latency() + 1) * design.n, 8);
}

lane_filter check_filter(const syndrome_design& design, bool skewed)
{
    std::vector<lane_filter::term> terms;
    for (size_t check = 0; check < design.taps.size(); check++) {
        const size_t home = design.parity_lanes[check];
        lane_filter::term sum{ { home }, {} };
        for (size_t lane = 0; lane < design.n; lane++) {
            const size_t early = skewed ? design.max_skew() - design.skew[lane] : 0;
            for (const size_t tap : design.taps[check][lane]) {
                sum.offsets.push_back(history_bits(design) + lane - home -
                                      (tap + early) * design.n);
            }
        }
        terms.push_back(std::move(sum));
    }
    return { design.n, terms };
}

lane_filter delay_filter(const syndrome_design& design, bool undo)
{
    std::map<size_t, std::vector<size_t>> lanes_by_delay;
    for (size_t lane = 0; lane < design.n; lane++) {
        const size_t late = design.skew[lane];
        lanes_by_delay[undo ? design.latency() - late : late].push_back(lane);
    }
    std::vector<lane_filter::term> terms;
    terms.reserve(lanes_by_delay.size());
    for (const auto& [blocks, lanes] : lanes_by_delay) {
        terms.push_back({ lanes, { history_bits(design) - blocks * design.n } });
    }
    return { design.n, terms };
}

} // namespace

syndrome_tables::syndrome_tables(syndrome_design from)
    : design(std::move(from)),
      history(history_bits(design)),
      slice_blocks(lane_filter::most_bits / design.n / 8 * 8),
      information(design.n, design.information_lanes()),
      parity(check_filter(design, false)),
      skew(delay_filter(design, false)),
      syndrome(check_filter(design, true)),
      deskew(delay_filter(design, true))
{
    for (const size_t lane : design.parity_lanes) {
        checks.emplace_back(design.n, std::vector{ lane });
    }
    if (!design.gates.empty()) {
        voting.emplace(design);
    }
    if (design.rule == rule_kind::trap) {
        trap.emplace(design);
    }
}

} // namespace gr::burstfec
