// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "gr/reporting_block.h"

#include <map>
#include <optional>

namespace gr::burstfec {

//! Runs any coder on a stream, with tails, frames, tags and status.
class coder_adapter : public reporting_block
{
public:
    //! \param decodes whether there is a verdict to report on each frame
    coder_adapter(std::unique_ptr<coder> engine, const std::string& length_tag, bool decodes);

    void forecast(int noutput_items, gr_vector_int& ninput_items_required) override;
    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override;

private:
    using tag_cursor = std::vector<tag_t>::const_iterator;

    //! A tag as it came in, and its item in the frame.
    struct arrived_tag {
        uint64_t position;
        tag_t tag;
    };

    struct waiting_tag {
        tag_t tag;
        std::optional<arrived_tag> arrived; //!< kept until the length of its frame is known
    };

    size_t ready() const;
    size_t feed(const uint8_t* items, uint64_t offset, size_t count, tag_cursor& next_tag);
    bool is_length_tag(const tag_t& tag) const
    {
        return d_length_key && pmt::eq(tag.key, d_length_key);
    }
    void open_frame(const tag_t& length_tag);
    void close_frame();
    void pass_on(const arrived_tag& arrived, uint64_t frame);
    void carry(uint64_t position, const tag_t& tag, std::optional<arrived_tag> arrived = {});
    void place_tags_anew();
    void tag_events();
    void report_findings(bool even_if_none);
    void emit_tags(size_t produced, bool stream_ends);

    std::unique_ptr<coder> d_coder;
    pmt::pmt_t d_length_key; //!< null without frames
    bool d_decodes;
    size_t d_feed_limit;
    std::vector<tag_t> d_input_tags;

    // Output positions are our own count, since GNU Radio's restarts with the flowgraph.
    std::multimap<uint64_t, waiting_tag> d_waiting_tags;
    uint64_t d_written = 0;
    uint64_t d_frame_start = 0;
    uint64_t d_frame_fed = 0;
    uint64_t d_frame_length = 0; //!< input items that its tag announced; 0 without one
};

} // namespace gr::burstfec
