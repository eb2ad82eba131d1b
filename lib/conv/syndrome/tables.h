// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "conv/syndrome/ballots.h"
#include "conv/syndrome/lane_filter.h"
#include "conv/syndrome/lane_sieve.h"
#include "conv/syndrome/trap_matcher.h"

namespace gr::burstfec {

//! What the coders of one design share. Each filter reads from the start of the history.
struct syndrome_tables {
    explicit syndrome_tables(syndrome_design from);

    syndrome_design design;
    size_t history;      //!< bits that a coder keeps from before a slice
    size_t slice_blocks; //!< the most that it takes at once
    lane_sieve information;
    lane_filter parity;             //!< from blocks that lack it
    lane_filter skew;               //!< from blocks to the wire
    lane_filter syndrome;           //!< from the wire, in the parity lanes
    lane_filter deskew;             //!< from the wire to the blocks that the rule has finished with
    std::vector<lane_sieve> checks; //!< the parity lane of each
    std::optional<ballots> voting;
    std::optional<trap_matcher> trap;
};

using shared_syndrome_tables = std::shared_ptr<const syndrome_tables>;

std::unique_ptr<stage_coder> make_syndrome_encoder(shared_syndrome_tables tables);
std::unique_ptr<stage_coder> make_syndrome_decoder(shared_syndrome_tables tables, stage_log& log);

} // namespace gr::burstfec
