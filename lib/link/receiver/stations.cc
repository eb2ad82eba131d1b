// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/receiver/stations.h"

namespace gr::burstfec::link {
namespace {

//! Each may hold a packet under way, of up to 1 MiB. Beyond these, such a packet is dropped.
constexpr size_t most_with_packets = 16;

//! Only a sender's first frame is number 0. The others go round from 1.
constexpr int64_t cycle = format2::sequences - 1;

//! A sender whose numbers stopped so near their end has more likely gone round than restarted.
constexpr int64_t nearly_round = 64;

} // namespace

/*
 * The numbers allow an outage of any number of whole cycles more, or a restart. The time decides
 * where it fits a sender that never paused. Otherwise the fewest frames are counted, since pauses
 * and dropped samples make the time say nothing.
 */
int64_t stations::station::lost_before(uint16_t sequence, double time) const
{
    if (sequence == 0) {
        return 0;
    }
    const int64_t gap = (sequence - last - 1 + cycle) % cycle;
    const double timed = (time - start) / period - 1;
    const int64_t outage = gap + cycle * std::llround((timed - static_cast<double>(gap)) / cycle);
    if (is_streaming && outage >= 0 &&
        std::abs(static_cast<double>(outage) - timed) <= 1 + most_clock_error * timed) {
        return outage;
    }
    return sequence > last || last > cycle - nearly_round ? gap : sequence;
}

size_t stations::unfinished() const
{
    const int64_t owed = std::count_if(d_stations.begin(),
                                       d_stations.end(),
                                       [](const station& each) { return each.owes_a_frame(); });
    return std::max<int64_t>(owed - d_unexplained_failures, 0);
}

void stations::take(const bytes& body, received_frame& frame)
{
    const format2::label about = format2::label::of(body);
    frame.sender = about.sender;
    frame.sequence = about.sequence;
    const auto known = std::find_if(d_stations.begin(), d_stations.end(), [&](const station& each) {
        return each.sender == about.sender;
    });
    const auto unheard = [&](int64_t lost) {
        const int64_t failed = std::min(lost, d_unexplained_failures);
        d_unexplained_failures -= failed;
        return lost - failed;
    };
    station own{ about.sender,
                 about.sequence,
                 frame.start,
                 static_cast<double>(frame.symbols + 2 * ramp_symbols) };
    const uint8_t* content = &body[format2::label::size];
    const size_t size = body.size() - format2::label::size - seal_size;
    const std::optional<stream_mark> mark =
        about.kind == format2::content::records ? stream_mark::after(content, size) : std::nullopt;
    own.check = stream_mark::check_of(body);
    own.has_more = mark && mark->has_more;
    if (known == d_stations.end()) {
        frame.sent_earlier = unheard(about.sequence);
    } else {
        int64_t lost = known->lost_before(about.sequence, frame.start);
        if (lost == 0 && mark && mark->previous != known->check) {
            lost = about.sequence; // it restarted, and is heard at just the number that was due
        }
        if (about.sequence > 0 && lost == 0) {
            own.packets = std::move(known->packets);
            own.is_streaming = std::abs(frame.start - known->start - known->period) <=
                               echo_reach + most_clock_error * known->period;
        } else {
            frame.missed = unheard(std::max<int64_t>(lost, known->owes_a_frame()));
        }
        d_stations.erase(known);
    }
    // With one sender, a failure that left no gap was no frame of its own.
    d_unexplained_failures = d_stations.empty() ? 0 : d_unexplained_failures;

    if (about.kind == format2::content::records) {
        frame.packets = own.packets.feed(content, size);
    } else if (about.kind == format2::content::one_packet) {
        frame.packets = { bytes(content, content + size) };
    }
    d_stations.push_front(std::move(own));
    if (d_stations.size() > most_with_packets) {
        d_stations[most_with_packets].packets.interrupt();
    }
}

} // namespace gr::burstfec::link
