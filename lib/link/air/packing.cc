// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/air/packing.h"

#include <algorithm>
#include <stdexcept>
#include <string>

namespace gr::burstfec::link {
namespace {

constexpr size_t head_size = 2;
constexpr size_t longest_record = 0x3fff;
constexpr size_t first_flag = 0x8000, last_flag = 0x4000;

} // namespace

void stream_mark::append_to(bytes& records) const
{
    append_number(records, first_flag | (has_more ? 0 : last_flag), head_size);
    append_number(records, previous, size - head_size);
}

std::optional<stream_mark> stream_mark::after(const uint8_t* records, size_t length)
{
    for (size_t at = 0; at + size <= length;) {
        const size_t head = read_number(records + at, head_size);
        at += head_size + (head & longest_record);
        if ((head & ~last_flag) == first_flag) {
            return stream_mark{ head == first_flag,
                                static_cast<uint16_t>(read_number(records + at, 2)) };
        }
    }
    return std::nullopt;
}

void packer::add(bytes packet)
{
    if (packet.empty() || packet.size() > longest_packet) {
        throw std::invalid_argument("a packet has from 1 to 1,048,576 bytes, not " +
                                    std::to_string(packet.size()));
    }
    d_waiting += d_queue.emplace_back(sealed(std::move(packet))).size();
}

bytes packer::take(size_t capacity)
{
    bytes content;
    while (!d_queue.empty() && content.size() + head_size < capacity) {
        const bytes& packet = d_queue.front();
        const size_t rest = packet.size() - d_taken;
        const size_t size = std::min(capacity - content.size() - head_size, rest);
        append_number(content,
                      (d_taken == 0 ? first_flag : 0) | (size == rest ? last_flag : 0) | size,
                      head_size);
        content.insert(content.end(), packet.data() + d_taken, packet.data() + d_taken + size);
        d_waiting -= size;
        d_taken = size == rest ? 0 : d_taken + size;
        if (size == rest) {
            d_queue.pop_front();
        }
    }
    return content;
}

std::optional<bytes> packer::take_alone(size_t capacity)
{
    if (d_queue.empty() || d_taken > 0 || d_queue[0].size() > capacity + seal_size ||
        (d_queue.size() > 1 && d_queue[0].size() + d_queue[1].size() + 2 * head_size <= capacity)) {
        return std::nullopt;
    }
    bytes packet = std::move(d_queue.front());
    d_queue.pop_front();
    d_waiting -= packet.size();
    packet.resize(packet.size() - seal_size);
    return packet;
}

std::vector<bytes> unpacker::feed(const uint8_t* content, size_t size)
{
    std::vector<bytes> packets;
    for (size_t at = 0; at + head_size <= size;) {
        const size_t head = read_number(content + at, head_size);
        const size_t length = head & longest_record;
        if (length == 0) {
            break;
        }
        at += head_size + length;
        if (head & first_flag) {
            d_begun.emplace();
        }
        if (!d_begun || at > size || d_begun->size() + length > longest_packet + seal_size) {
            interrupt();
            continue;
        }
        d_begun->insert(d_begun->end(), content + at - length, content + at);
        if (head & last_flag) {
            if (d_begun->size() > seal_size && seal_holds(*d_begun)) {
                d_begun->resize(d_begun->size() - seal_size);
                packets.push_back(std::move(*d_begun));
            }
            interrupt();
        }
    }
    return packets;
}

} // namespace gr::burstfec::link
