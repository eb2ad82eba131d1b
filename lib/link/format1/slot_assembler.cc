// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/format1/slot_assembler.h"

#include "link/receiver/synchronisation.h"

#include <utility>

namespace gr::burstfec::link {
namespace {

constexpr double slot_time = format1::slot_symbols;

//! How long a failed frame may still be completed.
constexpr double second_chance = 3 * slot_time;

//! Sightings of one slot lie this close, by its echoes and the smear of a clock error.
constexpr double same_slot = echo_reach + 3;

} // namespace

slot_assembler::slot_assembler(std::optional<format1> format,
                               std::function<bool()> is_overloaded,
                               excerpt& cutting,
                               receiver_counts& counts)
    : d_format(std::move(format)),
      d_headers(format1::marks(),
                [](const bytes& fields) { return format1::header::unpacked(fields).has_value(); }),
      d_cutting(cutting),
      d_counts(counts)
{
    if (d_format) {
        d_decoder.emplace(d_format->code(), std::move(is_overloaded));
    }
}

void slot_assembler::take(const sighting& seen, std::vector<received_frame>& out)
{
    if (std::abs(seen.start - d_last_sighting) < same_slot) {
        return;
    }
    std::optional<heard_header> heard = d_headers.read(d_cutting, seen);
    if (!heard) {
        d_counts.unread_headers += seen.score > 2 * seen.marks->threshold;
        return;
    }
    const format1::header header = *format1::header::unpacked(heard->fields);
    const double start = d_last_sighting = heard->along.start;
    wait_until(start, out);
    if (!is_ours(header) || is_found_twice(start, header)) {
        return;
    }
    if (d_last &&
        (header.sequence != d_last->header.sequence || header.index <= d_last->header.index)) {
        close(out);
    }
    d_last = { start, header };
    for (format1::header other = header; d_slots.size() < d_format->slots();) {
        other.index = d_slots.size();
        d_slots.push_back({ format1::plan(other), {} });
    }
    heard_burst& slot = d_slots[header.index];
    track along = heard->along;
    along.symbols = slot.plan.symbols();
    // The header's steps are known now too, which halves the doubt of the frequency.
    synchronise(d_cutting, slot.plan.known, slot_time / 2, along);
    slot.symbols.emplace(d_cutting, slot.plan, along);
    if (header.index + size_t{ 1 } == d_format->slots()) {
        close(out);
    }
}

void slot_assembler::wait_until(double time, std::vector<received_frame>& out)
{
    if (!d_last) {
        return;
    }
    const double waited = time - d_last->start;
    if (waited > static_cast<double>(d_format->slots() - d_last->header.index) * slot_time) {
        close(out);
    }
    if (waited > second_chance) {
        give_up(out);
    }
}

bool slot_assembler::is_ours(const format1::header& header)
{
    if (header.version != format1::version) {
        d_counts.other_version++;
    } else if (!d_format || header.code_id != d_format->code_id() ||
               header.index >= d_format->slots()) {
        d_counts.other_code++;
    } else {
        return true;
    }
    return false;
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
    frame_task task{ slots, d_format->capacity() + seal_size, format1::context(header.sequence) };
    if (header.pattern) {
        task.known = d_format->test_body(header.sequence);
    }
    const std::optional<bytes> body = d_decoder->decode(task, frame);

    if (d_failed && d_failed->sequence == header.sequence) {
        frame.missed = std::exchange(d_failed, std::nullopt)->missed;
    } else {
        frame.missed = d_sequences.missed_before(header.sequence,
                                                 d_last->start / static_cast<double>(frame.symbols),
                                                 body ? frame.channel.offset : NAN);
    }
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

} // namespace gr::burstfec::link
