// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/bit_places.h"

// Between the user's items and the pipes of a chain.

namespace gr::burstfec {

//! Chains take this many items at a time, so that their pipes stay in the cache.
constexpr size_t slice_items = 16384;

size_t item_size(item_format format);

//! Bits (or symbols) in one item.
constexpr size_t units_per_item(item_format format) { return format == item_format::bytes ? 8 : 1; }

//! Appends \p count hard bits. Returns false if a bit input held another value.
bool append_hard_bits(item_format format, const void* items, size_t count, bit_queue& out);

//! A coder whose output waits in a pipe.
class piped_coder : public follows_bits
{
public:
    piped_coder(item_format in, item_format out, size_t stages)
        : d_in(in), d_out(out), d_pipes(stages + 1)
    {
    }

    size_t available() const override;
    size_t read(void* items, size_t limit) override;
    size_t input_item_size() const override { return item_size(d_in); }
    size_t output_item_size() const override { return item_size(d_out); }

protected:
    const item_format d_in;
    const item_format d_out;
    std::vector<pipe> d_pipes; //!< before each stage, in running order, and after the last
};

} // namespace gr::burstfec
