// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/air/checksums.h"

#include <array>
#include <utility>

namespace gr::burstfec::link {
namespace {

using keccak_state = std::array<uint64_t, 25>;

uint64_t rotated(uint64_t lane, unsigned by)
{
    return lane << by % 64 | lane >> (64 - by % 64) % 64;
}

void permute(keccak_state& lanes)
{
    unsigned constants = 1;
    for (int round = 0; round < 24; round++) {
        std::array<uint64_t, 5> columns{};
        for (size_t i = 0; i < 25; i++) {
            columns[i % 5] ^= lanes[i];
        }
        for (size_t i = 0; i < 25; i++) {
            lanes[i] ^= columns[(i + 4) % 5] ^ rotated(columns[(i + 1) % 5], 1);
        }
        keccak_state moved{ lanes[0] };
        for (unsigned t = 0, x = 1, y = 0; t < 24; t++) {
            const uint64_t lane = rotated(lanes[x + 5 * y], (t + 1) * (t + 2) / 2);
            x = std::exchange(y, (2 * x + 3 * y) % 5);
            moved[x + 5 * y] = lane;
        }
        for (size_t i = 0; i < 25; i++) {
            const size_t row = i - i % 5;
            lanes[i] = moved[i] ^ (~moved[row + (i + 1) % 5] & moved[row + (i + 2) % 5]);
        }
        for (unsigned j = 0; j < 7; j++) {
            lanes[0] ^= uint64_t{ constants & 1 } << ((1U << j) - 1);
            constants = constants << 1 ^ (constants & 0x80 ? 0x171 : 0);
        }
    }
}

} // namespace

void append_number(bytes& to, uint64_t number, size_t size)
{
    while (size-- > 0) {
        to.push_back(number >> 8 * size);
    }
}

uint64_t read_number(const uint8_t* from, size_t size)
{
    uint64_t number = 0;
    for (size_t i = 0; i < size; i++) {
        number = number << 8 | from[i];
    }
    return number;
}

bytes sealed(bytes data, const bytes& context)
{
    const uint32_t check = crc32(data.data(), data.size(), crc32(context.data(), context.size()));
    append_number(data, check, seal_size);
    return data;
}

bool seal_holds(const bytes& data, const bytes& context)
{
    if (data.size() < seal_size) {
        return false;
    }
    const size_t size = data.size() - seal_size;
    return crc32(data.data(), size, crc32(context.data(), context.size())) ==
           read_number(&data[size], seal_size);
}

bytes shake128(const bytes& message, size_t size)
{
    constexpr size_t rate = 168;
    keccak_state lanes{};
    const auto absorb = [&](size_t at, uint64_t byte) { lanes[at / 8] ^= byte << at % 8 * 8; };
    for (size_t i = 0; i < message.size(); i++) {
        absorb(i, message[i]);
    }
    absorb(message.size(), 0x1f);
    absorb(rate - 1, 0x80);
    bytes output(size);
    for (size_t i = 0; i < size; i++) {
        if (i % rate == 0) {
            permute(lanes);
        }
        output[i] = lanes[i % rate / 8] >> i % 8 * 8;
    }
    return output;
}

} // namespace gr::burstfec::link
