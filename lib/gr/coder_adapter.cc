// SPDX-License-Identifier: GPL-3.0-or-later
#include "gr/coder_adapter.h"

#include "core/bit_places.h"
#include "core/bits.h"
#include "gr/end_of_stream.h"

#include <algorithm>

namespace gr::burstfec {
namespace {

constexpr uint64_t longest_tagged_frame = uint64_t{ 1 } << 40;

//! 0 for a value that is no usable length.
uint64_t read_length(const pmt::pmt_t& value)
{
    const uint64_t length = pmt::is_uint64(value)    ? pmt::to_uint64(value)
                            : pmt::is_integer(value) ? pmt::to_long(value)
                                                     : 0;
    return length <= longest_tagged_frame ? length : 0;
}

const pmt::pmt_t& tag_key(event::kind what)
{
    static const std::array keys{ pmt::intern("fec_corrected"),
                                  pmt::intern("fec_failed"),
                                  pmt::intern("fec_burst_mode"),
                                  pmt::intern("fec_lock"),
                                  pmt::intern("fec_unchecked") };
    return keys.at(static_cast<size_t>(what));
}

const pmt::pmt_t& bit_marker()
{
    static const pmt::pmt_t marker = pmt::intern("fec_bit");
    return marker;
}

//! Which bit of its item a tag belongs to, if one of our blocks has noted that in its source id.
std::optional<uint64_t> take_bit(tag_t& tag)
{
    const pmt::pmt_t noted = tag.srcid;
    if (!noted || !pmt::is_tuple(noted) || pmt::length(noted) != 3 ||
        !pmt::eq(pmt::tuple_ref(noted, 0), bit_marker())) {
        return std::nullopt;
    }
    tag.srcid = pmt::tuple_ref(noted, 2);
    return read_length(pmt::tuple_ref(noted, 1)) % 8;
}

} // namespace

coder_adapter::coder_adapter(std::unique_ptr<coder> engine,
                             const std::string& length_tag,
                             bool decodes)
    : d_coder(std::move(engine)),
      d_length_key(length_tag.empty() ? nullptr : pmt::intern(length_tag)),
      d_decodes(decodes)
{
    constexpr uint64_t long_frame = uint64_t{ 1 } << 32;
    constexpr uint64_t scale = uint64_t{ 1 } << 20;
    const uint64_t out_per_scale = d_coder->output_length(long_frame) / (long_frame / scale);
    set_relative_rate(out_per_scale, scale);
    set_tag_propagation_policy(TPP_DONT);
    constexpr uint64_t items_in_cache = 32768;
    d_feed_limit = ceil_div(items_in_cache * scale, std::max(scale, out_per_scale));
    d_coder->findings().list_corrections = d_coder->findings().list_failures = true;
}

// A tag on trailing fill belongs past the end of the output, and so goes on the last item. That
// item must not have left by the time that the end is known.
size_t coder_adapter::ready() const
{
    const size_t available = d_coder->available();
    const uint64_t end = d_written + available;
    const bool may_be_last = available > 0 && d_frame_length == 0 && d_frame_fed > 0 &&
                             !d_waiting_tags.empty() && d_waiting_tags.rbegin()->first >= end &&
                             d_frame_start + d_coder->output_length(d_frame_fed) == end;
    return available - may_be_last;
}

void coder_adapter::forecast(int, gr_vector_int& ninput_items_required)
{
    ninput_items_required[0] = ready() > 0 || upstream_finished(*this) ? 0 : 1;
}

int coder_adapter::general_work(int noutput_items,
                                gr_vector_int& ninput_items,
                                gr_vector_const_void_star& input_items,
                                gr_vector_void_star& output_items)
{
    const auto* in = static_cast<const uint8_t*>(input_items[0]);
    auto* out = static_cast<uint8_t*>(output_items[0]);
    const size_t offered = ninput_items[0];
    const size_t room = noutput_items;
    const bool last_input = input_ends_with(*this, ninput_items[0]);

    const uint64_t first = nitems_read(0);
    get_tags_in_range(d_input_tags, 0, first, first + offered);
    std::stable_sort(d_input_tags.begin(), d_input_tags.end(), [](const tag_t& a, const tag_t& b) {
        return a.offset < b.offset;
    });
    auto next_tag = d_input_tags.cbegin();

    size_t consumed = 0;
    size_t produced = 0;
    while (true) {
        const size_t count = d_coder->read(out + produced * d_coder->output_item_size(),
                                           std::min(ready(), room - produced));
        produced += count;
        d_written += count;
        if (ready() > 0) {
            break;
        }
        if (consumed < offered) {
            consumed += feed(in + consumed * d_coder->input_item_size(),
                             first + consumed,
                             offered - consumed,
                             next_tag);
        } else if (last_input && d_frame_fed > 0) {
            close_frame();
        } else {
            break;
        }
    }
    if (d_frame_length == 0) {
        report_findings(false);
    }
    const bool drained =
        last_input && consumed == offered && d_frame_fed == 0 && d_coder->available() == 0;
    emit_tags(produced, drained);
    consume_each(static_cast<int>(consumed));
    return drained && produced == 0 ? WORK_DONE : static_cast<int>(produced);
}

//! Feeds items up to the next frame boundary, and returns their number.
size_t
coder_adapter::feed(const uint8_t* items, uint64_t offset, size_t count, tag_cursor& next_tag)
{
    count = std::min(count, d_feed_limit);
    for (auto tag = next_tag; tag != d_input_tags.end() && tag->offset < offset + count; ++tag) {
        if (is_length_tag(*tag) && tag->offset > offset) {
            count = tag->offset - offset;
        } else if (is_length_tag(*tag)) {
            open_frame(*tag);
        }
    }
    if (d_frame_length > 0) {
        count = std::min<uint64_t>(count, d_frame_length - d_frame_fed);
    } else if (d_length_key && d_frame_fed == 0) {
        complain("items came without a valid length tag; they are coded as one untagged frame");
    }
    for (; next_tag != d_input_tags.end() && next_tag->offset < offset + count; ++next_tag) {
        if (!is_length_tag(*next_tag)) {
            pass_on({ d_frame_fed + next_tag->offset - offset, *next_tag }, endless);
        }
    }
    d_coder->process(items, count);
    d_frame_fed += count;
    tag_events();
    if (d_frame_fed == d_frame_length) {
        close_frame();
    }
    return count;
}

void coder_adapter::open_frame(const tag_t& length_tag)
{
    if (d_frame_fed > 0) {
        close_frame();
    }
    if (d_frame_length > 0) {
        return; // another tag on the same item has announced it
    }
    d_frame_length = read_length(length_tag.value);
    if (d_frame_length > 0) {
        tag_t updated = length_tag;
        const uint64_t length = d_coder->output_length(d_frame_length);
        updated.value = pmt::from_long(static_cast<long>(length));
        if (length > 0) {
            carry(0, updated);
        }
    }
}

void coder_adapter::close_frame()
{
    if (d_frame_fed < d_frame_length) {
        complain("a frame ended before the length that its tag announced");
    }
    place_tags_anew();
    d_coder->finish();
    tag_events();
    report_findings(d_frame_length > 0);
    d_frame_start = d_written + d_coder->available();
    d_frame_fed = d_frame_length = 0;
}

void coder_adapter::pass_on(const arrived_tag& arrived, uint64_t frame)
{
    tag_t tag = arrived.tag;
    const std::optional<uint64_t> bit = take_bit(tag);
    const bit_place place = dynamic_cast<const follows_bits&>(*d_coder).output_place(
        { arrived.position, bit.value_or(0) }, frame);
    // A tag that joined on the channel belongs to no bit in particular.
    if (place.bit > 0 && (bit || !d_decodes)) {
        tag.srcid = pmt::make_tuple(
            bit_marker(), pmt::from_uint64(place.bit), tag.srcid ? tag.srcid : pmt::PMT_F);
    }
    carry(place.item, tag, frame == endless ? std::optional(arrived) : std::nullopt);
}

// A short last block may have an order of its own.
void coder_adapter::place_tags_anew()
{
    if (!dynamic_cast<const follows_bits&>(*d_coder).places_stay_valid()) {
        return;
    }
    std::vector<arrived_tag> unsettled;
    for (auto each = d_waiting_tags.begin(); each != d_waiting_tags.end();) {
        if (const std::optional<arrived_tag>& arrived = each->second.arrived) {
            unsettled.push_back(*arrived);
            each = d_waiting_tags.erase(each);
        } else {
            ++each;
        }
    }
    for (const arrived_tag& arrived : unsettled) {
        pass_on(arrived, d_frame_fed);
    }
}

void coder_adapter::carry(uint64_t position, const tag_t& tag, std::optional<arrived_tag> arrived)
{
    if (d_frame_length > 0 && position > 0) {
        position = std::min(position, minus_or_zero(d_coder->output_length(d_frame_length), 1));
    }
    d_waiting_tags.emplace(d_frame_start + position, waiting_tag{ tag, std::move(arrived) });
}

void coder_adapter::tag_events()
{
    for (const event& found : d_coder->findings().events) {
        tag_t tag;
        tag.key = tag_key(found.what);
        tag.value = pmt::from_long(static_cast<long>(found.value));
        tag.srcid = alias_pmt();
        carry(found.position, tag);
        if (found.what == event::kind::lock) {
            announce(found.value ? "locked" : "unlocked", pmt::make_dict());
        }
    }
    d_coder->findings().events.clear();
}

void coder_adapter::report_findings(bool even_if_none)
{
    report& findings = d_coder->findings();
    if (findings.stray_values) {
        complain(stray_values_cause);
    }
    const status verdict = findings.verdict();
    const bool has_news =
        verdict == status::corrected || verdict == status::failed || findings.guessed_words > 0;
    if (d_decodes && (even_if_none || has_news)) {
        static const pmt::pmt_t items_key = pmt::intern("items");
        const uint64_t items = d_written + d_coder->available();
        publish(findings, pmt::dict_add(pmt::make_dict(), items_key, pmt::from_uint64(items)));
    }
    findings.clear();
}

void coder_adapter::emit_tags(size_t produced, bool stream_ends)
{
    const uint64_t written_before = d_written - produced;
    while (!d_waiting_tags.empty() && (stream_ends || d_waiting_tags.begin()->first < d_written)) {
        auto& [position, waiting] = *d_waiting_tags.begin();
        tag_t& tag = waiting.tag;
        const uint64_t offset = nitems_written(0) + minus_or_zero(position, written_before);
        tag.offset = std::min(offset, minus_or_zero(nitems_written(0) + produced, 1));
        add_item_tag(0, tag);
        d_waiting_tags.erase(d_waiting_tags.begin());
    }
}

} // namespace gr::burstfec
