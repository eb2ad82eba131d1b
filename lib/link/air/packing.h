// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/air/checksums.h"

#include <deque>
#include <optional>

// Packets of any size, cut into records that share frames.

namespace gr::burstfec::link {

constexpr size_t longest_packet = size_t{ 1 } << 20;

//! Ends each frame of a byte stream, and shows the losses that the frames' numbers cannot.
struct stream_mark {
    static constexpr size_t size = 4;

    //! With the head and checksum of the packet ahead of it.
    static constexpr size_t overhead = size + 2 + seal_size;

    bool has_more;     //!< another frame is due
    uint16_t previous; //!< check_of() the sender's frame before

    static uint16_t check_of(const bytes& body) { return read_number(&body[body.size() - 2], 2); }
    void append_to(bytes& records) const;
    static std::optional<stream_mark> after(const uint8_t* records, size_t length);
};

class packer
{
public:
    //! \throws std::invalid_argument for an empty or overlong packet
    void add(bytes packet);

    //! Bytes in the queue, with the packets' checksums.
    size_t waiting() const { return d_waiting; }

    //! The records of the next frame.
    bytes take(size_t capacity);

    //! The next packet as it is, if it fits and no other could go whole with it.
    std::optional<bytes> take_alone(size_t capacity);

private:
    std::deque<bytes> d_queue; //!< sealed
    size_t d_taken = 0;        //!< of the first
    size_t d_waiting = 0;
};

class unpacker
{
public:
    //! A frame is missing, and with it part of any packet under way.
    void interrupt() { d_begun.reset(); }

    bool is_amid_packet() const { return d_begun.has_value(); }

    std::vector<bytes> feed(const uint8_t* content, size_t size);

private:
    std::optional<bytes> d_begun;
};

} // namespace gr::burstfec::link
