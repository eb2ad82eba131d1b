// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <deque>

namespace gr::burstfec::link {

/*!
 * Counts lost frames of format 1 from their sequence numbers, when several senders may take turns.
 * The format does not name the sender, so each is known only by the number that it should send
 * next.
 */
class slot_sequences
{
public:
    /*!
     * Frames lost just before this one. It is negative when a sender goes on where it seemed to
     * break off: that jump was another sender's turn, and no loss.
     * \param time in frames
     * \param carrier NaN if it is in doubt, as that of a failed frame is
     */
    int64_t missed_before(uint32_t sequence, double time, double carrier);

private:
    struct sender {
        uint32_t expected;
        double time;
        double carrier;
    };

    struct jump {
        uint32_t expected;
        int64_t missed;
    };

    std::deque<sender> d_senders; //!< the one heard last comes first
    std::deque<jump> d_jumps;
};

} // namespace gr::burstfec::link
