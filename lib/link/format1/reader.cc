// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/format1/reader.h"

#include "link/air/format2.h"
#include "link/air/packing.h"
#include "link/format1/format1.h"
#include "link/receiver/assembler.h"
#include "link/receiver/frame_decoder.h"
#include "link/receiver/header_reader.h"
#include "link/receiver/synchronisation.h"

#include <utility>

namespace gr::burstfec::link {
namespace {

constexpr double slot_time = format1::slot_symbols;

//! Detections of one slot lie this close, by its echoes and the smear of a clock error.
constexpr double same_slot = echo_reach + 3;

//! Collects the slots into frames, and the frames into packets.
class slot_assembler : public assembler
{
public:
    //! Without \p format it only counts the slots, as being of another code.
    slot_assembler(std::optional<format1> format, burst_buffer& buffer, receiver_counts& counts)
        : d_format(std::move(format)),
          d_headers(
              format1::marks(),
              [](const bytes& fields) { return format1::header::unpacked(fields).has_value(); }),
          d_buffer(buffer),
          d_counts(counts)
    {
        if (d_format) {
            d_decoder.emplace(d_format->code(), nullptr);
        }
    }

    const signature& marks() const override { return format1::marks(); }
    void take(const detection& hit, std::vector<received_frame>& out) override;
    double heard_until() const override { return d_last ? d_last->start + slot_time : 0; }

    //! A slot is detected only when it has ended.
    void wait_until(double time, std::vector<received_frame>& out) override
    {
        const auto span = static_cast<double>(marks().steps() + marks().wait);
        close_before(time - span - acquisition::latency, out);
    }

private:
    struct heard_slot {
        double start;
        format1::header header;
    };

    void close_before(double time, std::vector<received_frame>& out);
    bool is_found_twice(double start, const format1::header& header) const;
    void close(std::vector<received_frame>& out);
    void give_up(std::vector<received_frame>& out);

    std::optional<format1> d_format;
    std::optional<frame_decoder> d_decoder;
    header_reader d_headers;
    burst_buffer& d_buffer;
    receiver_counts& d_counts;
    std::vector<heard_burst> d_slots; //!< of the frame in hand; empty if there is none
    std::optional<heard_slot> d_last;
    double d_last_detection = -HUGE_VAL;
    std::optional<uint32_t> d_last_sequence;
    unpacker d_unpacker;

    //! Held back, since after a transmitter's underrun its tail may yet come and decode.
    std::optional<received_frame> d_failed;
};

void slot_assembler::take(const detection& hit, std::vector<received_frame>& out)
{
    if (std::abs(hit.start - d_last_detection) < same_slot) {
        return;
    }
    std::optional<heard_header> heard = d_headers.read(d_buffer, hit);
    if (!heard) {
        d_counts.unread_headers += hit.score > 2 * hit.marks->threshold;
        return;
    }
    const format1::header header = *format1::header::unpacked(heard->fields);
    const double start = d_last_detection = heard->sync.start;
    close_before(start, out);
    if (!d_format || header.code_id != d_format->code_id() || header.index >= d_format->slots()) {
        d_counts.other_code++;
        return;
    }
    if (is_found_twice(start, header)) {
        return;
    }
    if (d_last &&
        (header.sequence != d_last->header.sequence || header.index <= d_last->header.index)) {
        close(out);
    }
    d_last = { start, header };
    for (format1::header other = header; d_slots.size() < d_format->slots();) {
        other.index = d_slots.size();
        d_slots.push_back({ format1::plan(other), {}, other.index * format1::slot_symbols });
    }
    heard_burst& slot = d_slots[header.index];
    sync_estimate sync = heard->sync;
    sync.symbols = slot.plan.symbols();
    // The header's steps are known now too, which halves the uncertainty of the frequency.
    synchronise(d_buffer, slot.plan.known, slot_time / 2, sync);
    slot.symbols.emplace(d_buffer, slot.plan, sync);
    if (header.index + size_t{ 1 } == d_format->slots()) {
        close(out);
    }
}

//! No further slot starts before \p time.
void slot_assembler::close_before(double time, std::vector<received_frame>& out)
{
    if (!d_last) {
        return;
    }
    const double waited = time - d_last->start;
    if (waited > static_cast<double>(d_format->slots() - d_last->header.index) * slot_time) {
        close(out);
    }
    if (waited > longest_underrun) {
        give_up(out);
    }
}

// A slot with samples put into it is found by its head, and again by its tail.
bool slot_assembler::is_found_twice(double start, const format1::header& header) const
{
    if (!d_last || (d_failed && d_slots.empty())) {
        return false;
    }
    return header.packed() == d_last->header.packed() &&
           start - d_last->start < slot_time - same_slot;
}

void slot_assembler::close(std::vector<received_frame>& out)
{
    if (d_slots.empty()) {
        return;
    }
    const format1::header& header = d_last->header;
    std::vector<heard_burst> slots = std::exchange(d_slots, {});
    received_frame frame;
    frame.sequence = header.sequence;
    frame.start = d_last->start - header.index * slot_time;
    frame.symbols = slots.size() * format1::slot_symbols;
    d_buffer.measure_band(frame);
    frame_task task{ slots, d_format->capacity() + seal_size, format1::context(header.sequence) };
    if (header.pattern) {
        task.recognise = [&](const bytes&) { return d_format->test_body(header.sequence); };
    }
    const std::optional<bytes> body = d_decoder->decode(task, frame);

    if (d_failed && d_failed->sequence == header.sequence) {
        frame.missed = d_failed->missed;
        frame.sent_earlier = d_failed->sent_earlier;
        d_failed.reset();
    } else if (!d_last_sequence) {
        frame.sent_earlier = header.sequence;
    } else {
        // A number that is not ahead is that of a sender that has started again.
        const bool is_ahead = header.sequence > *d_last_sequence;
        frame.missed = header.sequence - (is_ahead ? *d_last_sequence + 1 : 0);
    }
    d_last_sequence = header.sequence;
    give_up(out);
    if (frame.missed != 0 || !body) {
        d_unpacker.interrupt();
    }
    if (!body) {
        d_failed = std::move(frame);
        return;
    }
    if (!header.pattern) {
        frame.packets = d_unpacker.feed(body->data(), d_format->capacity());
    }
    out.push_back(std::move(frame));
}

void slot_assembler::give_up(std::vector<received_frame>& out)
{
    if (d_failed) {
        out.push_back(*std::exchange(d_failed, std::nullopt));
    }
}

} // namespace

std::unique_ptr<assembler>
format1_reader(const frame_code& code, burst_buffer& buffer, receiver_counts& counts)
{
    std::optional<format1> format = format1::with(code);
    if (!format) {
        format2(code).check_fits(mode::custom);
    }
    return std::make_unique<slot_assembler>(std::move(format), buffer, counts);
}

} // namespace gr::burstfec::link
