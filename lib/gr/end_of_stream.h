// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>

// GNU Radio has no flush callback. A block that owes a tail asks for no input once its
// upstream has finished, and so gets further calls to general_work().

namespace gr::burstfec {

inline bool upstream_finished(const gr::block& block)
{
    const auto reader = block.detail()->input(0);
    const gr::thread::scoped_lock lock(*reader->mutex());
    return reader->done();
}

//! Whether the \p offered items are the last. The count may predate upstream's last write.
inline bool input_ends_with(const gr::block& block, int offered)
{
    const auto reader = block.detail()->input(0);
    const gr::thread::scoped_lock lock(*reader->mutex());
    return reader->done() && reader->items_available() == offered;
}

} // namespace gr::burstfec
