// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/burstfec/api.h>

namespace gr::burstfec {

/*!
 * Copies a stream. When it ends, adds one item under the tag `burstfec_end`, because a
 * Python block has no other way to learn of the end while it can still send.
 */
class BURSTFEC_API end_marker : public gr::block
{
public:
    explicit end_marker(int item_size);

    void forecast(int noutput_items, gr_vector_int& ninput_items_required) override;
    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override;

private:
    size_t d_item_size;
    bool d_marked = true;
};

} // namespace gr::burstfec
