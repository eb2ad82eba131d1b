// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/receiver/stations.h"

namespace gr::burstfec::link {
namespace {

//! Each may hold a packet under way, of up to 1 MiB. Beyond these, such a packet is dropped.
constexpr size_t most_with_packets = 16;

//! A sequence number further ahead than this, or behind, is a new transmission.
constexpr int64_t longest_outage = format2::sequences / 2;

} // namespace

void stations::take(const bytes& body, received_frame& frame)
{
    const format2::label about = format2::label::of(body);
    frame.sender = about.sender;
    frame.sequence = about.sequence;
    const auto known = std::find_if(d_stations.begin(), d_stations.end(), [&](const station& each) {
        return each.sender == about.sender;
    });
    station own{ about.sender, about.sequence, {} };
    if (known != d_stations.end()) {
        constexpr int64_t cycle = format2::sequences - 1;
        const int64_t gap = (about.sequence - known->last - 1 + 2 * cycle) % cycle;
        if (about.sequence > 0 && gap == 0) {
            own.packets = std::move(known->packets);
        } else if (about.sequence > 0 && gap <= longest_outage) {
            frame.missed = std::max<int64_t>(gap - d_unexplained_failures, 0);
            d_unexplained_failures -= gap - frame.missed;
        }
        d_stations.erase(known);
    }
    // With one sender, a failure that left no gap was no frame of its own.
    d_unexplained_failures = d_stations.empty() ? 0 : d_unexplained_failures;

    const uint8_t* content = &body[format2::label::size];
    const size_t size = body.size() - format2::label::size - seal_size;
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
