// SPDX-License-Identifier: GPL-3.0-or-later
#include "interleave/permuter.h"

#include <cstring>

namespace gr::burstfec {
namespace {

//! Copies \p count cells of \p size bytes; the steps count cells.
template <class Size>
void copy_strided(
    const uint8_t* from, size_t from_step, uint8_t* to, size_t to_step, size_t count, Size size)
{
#pragma GCC unroll 8
    for (size_t i = 0; i < count; i++) {
        std::memcpy(to + i * to_step * size, from + i * from_step * size, size);
    }
}

class transposer : public block_permuter
{
public:
    transposer(size_t rows, size_t cols, size_t cell_size)
        : block_permuter(rows * cols, cell_size), d_rows(rows), d_cols(cols)
    {
    }

private:
    void permute(const uint8_t* from, size_t count, byte_queue& out) const override
    {
        if (count == d_cells) {
            uint8_t* to = out.extend(count * d_cell);
            with_cell_size(d_cell, [&](auto size) { transpose(from, size, to); });
        }
    }

    // The inner loop runs along the longer side, in stretches that stay in the cache.
    template <class Size>
    void transpose(const uint8_t* from, Size size, uint8_t* to) const
    {
        constexpr size_t stretch = 256;
        const bool wide = d_cols > d_rows;
        const size_t longer = wide ? d_cols : d_rows;
        const size_t shorter = wide ? d_rows : d_cols;
        for (size_t first = 0; first < longer; first += stretch) {
            const size_t count = std::min(stretch, longer - first);
            for (size_t line = 0; line < shorter; line++) {
                const size_t row = wide ? line : first;
                const size_t col = wide ? first : line;
                copy_strided(from + (row * d_cols + col) * size,
                             wide ? 1 : d_cols,
                             to + (col * d_rows + row) * size,
                             wide ? d_rows : 1,
                             count,
                             size);
            }
        }
    }

    size_t d_rows;
    size_t d_cols;
};

class delay_line : public permuter
{
public:
    delay_line(delay_pattern pattern, size_t cell_size)
        : d_pattern(std::move(pattern)),
          d_cell(cell_size),
          d_memory(*std::max_element(d_pattern.delays.begin(), d_pattern.delays.end()))
    {
    }

    void process(const uint8_t* bytes, size_t count, byte_queue& out) override
    {
        if (d_history.size() == 0) {
            d_history.append_zeros(d_memory * d_cell);
        }
        d_history.append(bytes, count);
        emit(out);
    }

    void finish(byte_queue& out) override
    {
        if (d_history.size() > 0) {
            d_history.truncate(d_history.size() / d_cell * d_cell);
            d_history.append_zeros(d_pattern.flush * d_cell);
            emit(out);
        }
        d_history.clear();
        d_position = 0;
    }

private:
    void emit(byte_queue& out)
    {
        size_t cells = d_history.size() / d_cell - d_memory;
        if (d_position < d_pattern.skip) {
            const size_t skipped = std::min<uint64_t>(cells, d_pattern.skip - d_position);
            advance(skipped);
            cells -= skipped;
        }
        uint8_t* to = out.extend(cells * d_cell);
        const size_t period = d_pattern.delays.size();
        size_t phase = d_position % period;
        for (size_t first = 0; first < std::min(cells, period); first++) {
            const uint8_t* from =
                d_history.data() + (d_memory + first - d_pattern.delays[phase]) * d_cell;
            const size_t count = (cells - first - 1) / period + 1;
            with_cell_size(d_cell, [&](auto size) {
                copy_strided(from, period, to + first * size, period, count, size);
            });
            phase = phase + 1 == period ? 0 : phase + 1;
        }
        advance(cells);
    }

    void advance(size_t cells)
    {
        d_history.drop(cells * d_cell);
        d_position += cells;
    }

    delay_pattern d_pattern;
    size_t d_cell;
    size_t d_memory;
    byte_queue d_history; //!< d_memory old cells, then those not yet answered
    uint64_t d_position = 0;
};

} // namespace

void block_permuter::process(const uint8_t* bytes, size_t count, byte_queue& out)
{
    const size_t block = d_cells * d_cell;
    while (count > 0) {
        const size_t taken = std::min(count, block - d_partial.size());
        if (taken == block) {
            permute(bytes, d_cells, out);
        } else {
            d_partial.append(bytes, taken);
        }
        if (d_partial.size() == block) {
            finish(out);
        }
        bytes += taken;
        count -= taken;
    }
}

void block_permuter::finish(byte_queue& out)
{
    if (d_partial.size() >= d_cell) {
        permute(d_partial.data(), d_partial.size() / d_cell, out);
    }
    d_partial.clear();
}

std::unique_ptr<permuter> make_transposer(size_t rows, size_t cols, size_t cell_size)
{
    return std::make_unique<transposer>(rows, cols, cell_size);
}

std::unique_ptr<permuter> make_delay_line(delay_pattern pattern, size_t cell_size)
{
    return std::make_unique<delay_line>(std::move(pattern), cell_size);
}

} // namespace gr::burstfec
