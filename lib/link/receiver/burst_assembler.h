// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/receiver/assembler.h"
#include "link/receiver/frame_decoder.h"
#include "link/receiver/header_reader.h"
#include "link/receiver/stations.h"

#include <list>
#include <map>

namespace gr::burstfec::link {

/*!
 * Follows the frames of format 2 from their first marker that is heard to their end. Several may be
 * open at once, so a false header holds up nothing.
 */
class burst_assembler : public assembler
{
public:
    burst_assembler(format2 format,
                    std::function<bool()> is_overloaded,
                    burst_buffer& buffer,
                    receiver_counts& counts);

    const signature& marks() const override { return format2::marks(); }
    void take(const detection& hit, std::vector<received_frame>& out) override;
    void wait_until(double time, std::vector<received_frame>& out) override;
    double heard_until() const override { return d_heard_until; }

private:
    struct closed_frame {
        received_frame frame;
        size_t last_marker;   //!< that was heard
        double awaited_until; //!< the time by which the rest must have come
    };

    struct open_frame {
        format2::header header;
        format2::outline outline;
        sync_estimate marker; //!< the one that was read
        float score;
        size_t last_marker; //!< that was heard
        int markers_seen = 1;
        bool is_closed = false;

        double start() const
        {
            return marker.start - static_cast<double>(outline.markers[header.marker]);
        }
        double end() const { return start() + static_cast<double>(outline.steps); }
        bool is_part_of(const std::optional<closed_frame>& other) const;
    };

    bool is_expected(const detection& hit);
    void decode(const open_frame& open, std::vector<received_frame>& out);
    void release_failure(std::vector<received_frame>& out);

    format2 d_format;
    std::function<bool()> d_is_overloaded;
    std::map<const frame_code*, frame_decoder> d_decoders; //!< made when first needed
    header_reader d_headers;
    burst_buffer& d_buffer;
    receiver_counts& d_counts;
    std::list<open_frame> d_open;
    stations d_stations;
    double d_heard_until = 0;
    double d_counted_until = 0; //!< the end of the last frame whose number showed a loss

    bool d_carries_data = false; //!< the last intact frame was no test frame

    //! Held while another part of it may yet decode, as after dropped samples or an underrun.
    std::optional<closed_frame> d_failed;
    std::optional<closed_frame> d_last_intact; //!< without its packets and errors
};

} // namespace gr::burstfec::link
