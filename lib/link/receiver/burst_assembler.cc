// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/receiver/burst_assembler.h"

#include "link/receiver/synchronisation.h"
#include "link/receiver/test_frames.h"

#include <utility>

namespace gr::burstfec::link {
namespace {

//! Bounds the work that headers from the air can ask for.
constexpr size_t most_open_frames = 8;

//! Noise that passed for a marker never scores this much.
constexpr float clear_score = 22;

//! How clearly a frame's known steps must be there for it to be decoded. See synchronise().
constexpr double least_significance = 6;

//! The symbols after a frame's last that its pulse still needs.
constexpr double trailing_symbols = 3;

double slack(double symbols) { return most_clock_error * std::abs(symbols); }

} // namespace

bool burst_assembler::open_frame::is_part_of(const std::optional<closed_frame>& other) const
{
    if (!other || other->frame.symbols != outline.steps + 1 || other->frame.turn != header.turn) {
        return false;
    }
    const auto symbols = static_cast<double>(other->frame.symbols);
    const double later = start() - other->frame.start;
    // After an underrun, the markers go on where they stopped, but out of step with the frames.
    const bool resumes =
        header.marker > other->last_marker && marker.start <= other->awaited_until &&
        std::abs(std::remainder(later, symbols + 2 * ramp_symbols)) > echo_reach + slack(later);
    return std::abs(later) < symbols / 2 || resumes;
}

burst_assembler::burst_assembler(format2 format,
                                 std::function<bool()> is_overloaded,
                                 burst_buffer& buffer,
                                 receiver_counts& counts)
    : d_format(std::move(format)),
      d_is_overloaded(std::move(is_overloaded)),
      d_headers(format2::marks(),
                [](const bytes& fields) { return format2::header::unpacked(fields).has_value(); }),
      d_buffer(buffer),
      d_counts(counts)
{
}

bool burst_assembler::is_expected(const detection& hit)
{
    for (open_frame& open : d_open) {
        for (size_t index = 0; index < open.outline.markers.size(); index++) {
            const double time = open.start() + static_cast<double>(open.outline.markers[index]);
            const double tolerance = slack(time - open.marker.start);
            if (std::abs(hit.start - time) <= echo_reach + tolerance) {
                open.markers_seen += index != open.header.marker;
                open.last_marker = std::max(open.last_marker, index);
                open.score = std::max(open.score, hit.score);
                return true;
            }
        }
    }
    return false;
}

void burst_assembler::take(const detection& hit, std::vector<received_frame>&)
{
    if (is_expected(hit)) {
        return;
    }
    const std::optional<heard_header> heard = d_headers.read(d_buffer, hit);
    if (!heard) {
        d_counts.unread_headers += hit.score > clear_score;
        return;
    }
    const format2::header read = *format2::header::unpacked(heard->fields);
    const std::optional<format2::header> header = d_format.completed(read);
    format2::outline outline = header ? d_format.outline_of(*header) : format2::outline{};
    if (!header || read.marker >= outline.markers.size()) {
        (read.turn ? d_counts.unplanned : d_counts.other_code) +=
            read.mode == mode::custom && hit.score > clear_score;
        return;
    }
    d_open.push_back({ *header, std::move(outline), heard->sync, hit.score, read.marker });
    if (hit.score > clear_score) {
        d_heard_until = std::max(d_heard_until, d_open.back().end());
    }
    if (d_open.size() > most_open_frames) {
        d_open.erase(std::min_element(
            d_open.begin(), d_open.end(), [](const open_frame& a, const open_frame& b) {
                return a.score < b.score;
            }));
    }
}

void burst_assembler::wait_until(double time, std::vector<received_frame>& out)
{
    for (open_frame& open : d_open) {
        if (!open.is_closed &&
            time >= open.end() + trailing_symbols + slack(open.end() - open.marker.start)) {
            open.is_closed = true;
            decode(open, out);
        }
    }
    // A frame's last marker is detected a little after its end.
    constexpr double lingers = 2 * places_at_once;
    d_open.remove_if(
        [&](const open_frame& open) { return open.is_closed && time > open.end() + lingers; });
    const auto may_save_it = [&](const open_frame& open) {
        return !open.is_closed && open.is_part_of(d_failed);
    };
    if (d_failed && time >= d_failed->awaited_until &&
        std::none_of(d_open.begin(), d_open.end(), may_save_it)) {
        release_failure(out);
    }
    d_counts.unfinished = d_stations.unfinished();
    if (std::isinf(time)) {
        d_counts.missed += d_counts.unfinished;
    }
}

void burst_assembler::decode(const open_frame& open, std::vector<received_frame>& out)
{
    std::vector<heard_burst> burst{ { d_format.plan(open.header), {} } };
    const air_plan& plan = burst[0].plan;
    sync_estimate sync(open.start(),
                       plan.symbols(),
                       open.marker.frequency_at(static_cast<double>(open.marker.symbols) / 2));
    sync.swapped = open.marker.swapped;
    const size_t middle = open.outline.markers[open.header.marker] + open.marker.symbols / 2;
    const auto anchor = static_cast<double>(middle);
    if (synchronise(d_buffer, plan.known, anchor, sync).significance < least_significance) {
        d_counts.other_code += open.header.mode == mode::custom && open.score > clear_score;
        return;
    }
    received_frame frame;
    frame.mode = open.header.mode;
    frame.turn = open.header.turn;
    frame.start = sync.start;
    frame.symbols = plan.symbols();
    d_buffer.measure_band(frame);
    burst[0].symbols.emplace(d_buffer, plan, sync);

    const format2::header& header = open.header;
    frame_task task{ burst, format2::body_size(header), format2::context(header) };
    if (header.turn) {
        task.recognise = [&](const bytes&) { return format2::trial_body(header); };
    } else if (!d_carries_data && header.size == d_format.capacity(header.mode)) {
        task.recognise = [&](const bytes& guess) { return test_frame_like(guess, header.mode); };
    }
    const frame_code& code = d_format.code(header);
    frame_decoder& decoder = d_decoders.try_emplace(&code, code, d_is_overloaded).first->second;
    const std::optional<bytes> body = decoder.decode(task, frame);
    frame.burst = std::make_shared<heard_burst>(std::move(burst[0]));

    const bool is_second_guess = open.is_part_of(d_last_intact);
    const bool lacks_its_end = open.last_marker + 1 < open.outline.markers.size();
    const double awaited_until = lacks_its_end ? open.end() + longest_underrun : 0;
    const bool is_clear = open.score > clear_score || open.markers_seen > 1;
    if ((body || is_clear) && open.is_part_of(d_failed)) {
        d_failed.reset();
    }
    if (body) {
        const format2::label about = format2::label::of(*body);
        if (is_second_guess && (frame.turn || (about.sender == d_last_intact->frame.sender &&
                                               about.sequence == d_last_intact->frame.sequence))) {
            return;
        }
        release_failure(out);
        if (!frame.turn) {
            d_stations.take(*body, frame);
        }
        if (frame.missed + frame.sent_earlier > 0) {
            d_counted_until = open.end();
        }
        d_carries_data = about.kind != format2::content::pattern;
        received_frame& kept =
            d_last_intact.emplace(closed_frame{ {}, open.last_marker, awaited_until }).frame;
        kept.start = frame.start;
        kept.symbols = frame.symbols;
        kept.turn = frame.turn;
        kept.sender = frame.sender;
        kept.sequence = frame.sequence;
        out.push_back(std::move(frame));
    } else if (!is_second_guess && is_clear && open.marker.start >= d_counted_until) {
        // Dropped samples can let a later frame end first, which has then counted this one.
        release_failure(out);
        d_failed = { std::move(frame), open.last_marker, awaited_until };
    }
}

void burst_assembler::release_failure(std::vector<received_frame>& out)
{
    if (d_failed) {
        if (!d_failed->frame.turn) {
            d_stations.note_failure();
        }
        out.push_back(std::exchange(d_failed, std::nullopt)->frame);
    }
}

} // namespace gr::burstfec::link
