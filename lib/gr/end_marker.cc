// SPDX-License-Identifier: GPL-3.0-or-later
#include "gr/end_marker.h"

#include "gr/end_of_stream.h"

#include <gnuradio/io_signature.h>

#include <cstring>

namespace gr::burstfec {

end_marker::end_marker(int item_size)
    : gr::block(
          "end_marker", io_signature::make(1, 1, item_size), io_signature::make(1, 1, item_size)),
      d_item_size(item_size)
{
}

void end_marker::forecast(int, gr_vector_int& ninput_items_required)
{
    ninput_items_required[0] = upstream_finished(*this) ? 0 : 1;
}

int end_marker::general_work(int noutput_items,
                             gr_vector_int& ninput_items,
                             gr_vector_const_void_star& input_items,
                             gr_vector_void_star& output_items)
{
    if (!input_ends_with(*this, 0)) {
        const int count = std::min(noutput_items, ninput_items[0]);
        std::memcpy(output_items[0], input_items[0], count * d_item_size);
        consume_each(count);
        d_marked &= count == 0;
        return count;
    }
    if (std::exchange(d_marked, true)) {
        return WORK_DONE;
    }
    std::memset(output_items[0], 0, d_item_size);
    static const pmt::pmt_t key = pmt::intern("burstfec_end");
    add_item_tag(0, nitems_written(0), key, pmt::PMT_T);
    return 1;
}

} // namespace gr::burstfec
