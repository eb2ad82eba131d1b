// SPDX-License-Identifier: GPL-3.0-or-later
#include "conv/syndrome/ballots.h"

namespace gr::burstfec {
namespace {

//! The steps after a flip, as bits, in which \p read is one of the cells that it \p changed.
uint64_t steps_changed(const std::vector<cell>& changed, const cell& read)
{
    uint64_t steps = 0;
    for (const cell& each : changed) {
        if (each.check == read.check && each.at >= read.at && each.at - read.at < 64) {
            steps ^= uint64_t{ 1 } << (each.at - read.at);
        }
    }
    return steps;
}

} // namespace

ballots::ballots(const syndrome_design& design)
{
    size_t slack = 0;
    for (const gate& each : design.gates) {
        votes = std::max(votes, each.votes.size());
        slack = std::max(slack, each.votes.size() - each.need);
    }
    if (design.gates.size() > most_gates || votes > most_votes ||
        slack + (design.rule == rule_kind::adaptive) > most_slack) {
        throw std::logic_error("this design's gates are too large");
    }
    for (const gate& each : design.gates) {
        ballot made{ each.lane, each.block, each.votes.size() - each.need, each.votes, {} };
        made.votes.resize(votes, { { 0 }, cell{ 0 }, true });
        for (unsigned check = 0; check < design.taps.size(); check++) {
            for (const size_t tap : design.taps[check][each.lane]) {
                made.feedback.push_back({ each.block + tap, check });
            }
        }
        gates.push_back(std::move(made));
    }
    for (ballot& flipping : gates) {
        for (size_t other = 0; other < gates.size(); other++) {
            for (size_t i = 0; i < votes; i++) {
                const vote& cast = gates[other].votes[i];
                flipping.changes[other][i] =
                    steps_changed(flipping.feedback, cast.first) ^
                    (cast.second ? steps_changed(flipping.feedback, *cast.second) : 0);
            }
        }
    }
}

} // namespace gr::burstfec
