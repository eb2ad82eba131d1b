// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/format1/slot_sequences.h"

#include <algorithm>
#include <cmath>

namespace gr::burstfec::link {
namespace {

//! A sequence number further ahead than this, or behind, is a new transmission.
constexpr int64_t longest_outage = 1 << 24;

constexpr size_t remembered = 8;

//! In symbol rates. One sender's carrier mostly drifts far less from frame to frame.
constexpr double other_carrier = 0.01;

} // namespace

int64_t slot_sequences::missed_before(uint32_t sequence, double time, double carrier)
{
    const auto nearest =
        std::min_element(d_senders.begin(), d_senders.end(), [&](const sender& a, const sender& b) {
            return sequence - a.expected < sequence - b.expected;
        });
    int64_t missed = nearest == d_senders.end() ? 0 : sequence - nearest->expected;
    const auto resumed = std::find_if(d_jumps.begin(), d_jumps.end(), [&](const jump& each) {
        return each.expected == sequence;
    });
    // Dropped samples also leave no time for the missing frames, but they keep the carrier.
    const auto is_another = [&] {
        return missed > 0 && static_cast<double>(missed) > time - nearest->time &&
               std::abs(carrier - nearest->carrier) > other_carrier;
    };
    if (missed > 0 && resumed != d_jumps.end()) {
        missed = -resumed->missed;
        d_jumps.erase(resumed);
    } else if (nearest == d_senders.end() || missed > longest_outage || is_another()) {
        // A sender that has started again will pass through the numbers of its old jumps.
        d_jumps.clear();
        missed = 0;
    } else {
        if (missed > 0) {
            d_jumps.push_front({ nearest->expected, missed });
        }
        d_senders.erase(nearest);
    }
    d_senders.push_front({ sequence + 1, time, carrier });
    d_senders.resize(std::min(d_senders.size(), remembered));
    d_jumps.resize(std::min(d_jumps.size(), remembered));
    return missed;
}

} // namespace gr::burstfec::link
