// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/stage.h"
#include "interleave/permuter.h"

namespace gr::burstfec {

//! Items that an interleaver may hold: bits in a chain, anything in the interleaver blocks.
constexpr int64_t max_interleaver_items = int64_t{ 1 } << 24;

//! Where an item of fill came from.
constexpr uint64_t no_source = UINT64_MAX;

enum class direction { forward, backward };

//! A stage that only reorders cells of `unit` items. Subclasses speak of cells.
class interleaver_stage : public stage
{
public:
    explicit interleaver_stage(size_t unit) : d_unit(unit) {}

    size_t unit() const { return d_unit; }
    virtual std::unique_ptr<permuter> make_permuter(direction way, size_t cell_size) const = 0;

    uint64_t encoded_length(uint64_t items) const final
    {
        return cells_sent(ceil_div(items, d_unit)) * d_unit;
    }

    uint64_t coded_position(uint64_t position) const final
    {
        return cell_sent_at(position / d_unit) * d_unit + position % d_unit;
    }

    uint64_t source_position(uint64_t position) const final
    {
        return cell_came_from(position / d_unit) * d_unit + position % d_unit;
    }

    //! Where \p count output items from \p first on came from, in a frame of so many as sent.
    virtual void sources(uint64_t first, size_t count, uint64_t frame, uint64_t* out) const;

    std::optional<protection> protect(const std::optional<protection>& outer) const final;
    uint64_t cycle() const final { return period() * d_unit; }
    bool passes_soft() const final { return true; }

    description describe() const final
    {
        description own;
        own.unit = d_unit;
        return own;
    }

    std::unique_ptr<stage_coder> encoder() const final;
    std::unique_ptr<stage_coder> decoder(carrier in, carrier out, stage_log& log) const final;

protected:
    //! After so many cells the order repeats.
    virtual uint64_t period() const = 0;

    //! What becomes of a guarantee for bursts of at least one cell.
    virtual std::optional<protection> spread_bursts(const protection& outer) const = 0;

    virtual uint64_t cells_sent(uint64_t cells) const = 0;
    virtual uint64_t cell_sent_at(uint64_t cell) const = 0;
    virtual uint64_t cell_came_from(uint64_t cell) const = 0;

    //! The longest burst that cannot touch more than \p cells cells, which is at least 1.
    uint64_t burst_within(uint64_t cells) const { return (cells - 1) * d_unit + 1; }

private:
    std::optional<protection> spread_symbols(const protection& outer) const;

    size_t d_unit;
};

parameter unit_parameter();

//! Refuses an interleaver that holds more than max_interleaver_items.
void check_interleaver_size(const arguments& values, const std::string& key, double cells);

} // namespace gr::burstfec
