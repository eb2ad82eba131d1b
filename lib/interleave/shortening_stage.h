// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "interleave/interleaver_stage.h"

namespace gr::burstfec {

//! A block interleaver that adds no fill: a frame's last block is short, with an order of its own.
class shortening_stage : public interleaver_stage
{
public:
    explicit shortening_stage(size_t size) : interleaver_stage(1), d_size(size) {}

    uint64_t latency() const override { return 2 * d_size; }
    uint64_t shortened_block() const override { return d_size; }

protected:
    uint64_t period() const override { return d_size; }

    // The last block of a frame may be too short to spread anything.
    std::optional<protection> spread_bursts(const protection& /*outer*/) const override
    {
        return std::nullopt;
    }

    uint64_t cells_sent(uint64_t cells) const override { return cells; }
    uint64_t cell_sent_at(uint64_t cell) const override { return coded_position_in(cell, endless); }
    uint64_t cell_came_from(uint64_t cell) const override
    {
        return source_position_in(cell, endless);
    }

    size_t d_size;
};

} // namespace gr::burstfec
