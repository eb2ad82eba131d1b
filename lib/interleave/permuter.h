// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/item_queue.h"

#include <cstdint>
#include <memory>

namespace gr::burstfec {

using byte_queue = item_queue<uint8_t>;

//! Reorders a stream of cells, which are opaque runs of bytes of one size.
class permuter
{
public:
    virtual ~permuter() = default;

    //! \p count need not be a whole number of cells.
    virtual void process(const uint8_t* bytes, size_t count, byte_queue& out) = 0;

    //! Flushes, drops any incomplete cell or block, and starts afresh.
    virtual void finish(byte_queue& out) = 0;
};

//! Reorders each block of cells by itself.
class block_permuter : public permuter
{
public:
    block_permuter(size_t cells, size_t cell_size) : d_cells(cells), d_cell(cell_size) {}

    void process(const uint8_t* bytes, size_t count, byte_queue& out) final;
    void finish(byte_queue& out) final;

protected:
    //! \p count is short of a block only at the end of a frame.
    virtual void permute(const uint8_t* from, size_t count, byte_queue& out) const = 0;

    const size_t d_cells;
    const size_t d_cell;

private:
    byte_queue d_partial;
};

//! Calls \p use with \p size, as a constant if it is a usual one, so that a copy is one move.
template <size_t Usual = 1, class Use>
void with_cell_size(size_t size, const Use& use)
{
    if constexpr (Usual > 8) {
        use(size);
    } else if (size == Usual) {
        use(std::integral_constant<size_t, Usual>());
    } else {
        with_cell_size<2 * Usual>(size, use);
    }
}

//! Writes blocks of cells by rows and reads them by columns.
std::unique_ptr<permuter> make_transposer(size_t rows, size_t cols, size_t cell_size);

//! Output cell j is input cell j - delays[j mod period], or zeros before the start.
struct delay_pattern {
    std::vector<size_t> delays;
    size_t skip = 0;  //!< output cells dropped at the start
    size_t flush = 0; //!< zero cells fed in at the end
};

std::unique_ptr<permuter> make_delay_line(delay_pattern pattern, size_t cell_size);

} // namespace gr::burstfec
