// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/receiver/test_frames.h"

#include "core/bits.h"

#include <cstring>

namespace gr::burstfec::link {
namespace {

//! Enough to pick one test frame out of all, with a third of its bits wrong.
using opening = std::array<uint64_t, 8>;

//! In standard deviations. Other data comes so close to a test frame once in 10^9 times.
constexpr double significance = 7.5;

opening opening_of(const uint8_t* content, size_t size)
{
    opening words{};
    std::memcpy(words.data(), content, std::min(size, sizeof words));
    return words;
}

//! The frame's own number may be among its errors, so the content must tell it.
uint16_t likeliest_sequence(const opening& heard)
{
    static const std::vector<opening> all = [] {
        std::vector<opening> made(format2::sequences);
        for (size_t i = 0; i < made.size(); i++) {
            made[i] = opening_of(format2::test_content(i, sizeof(opening)).data(), sizeof(opening));
        }
        return made;
    }();
    std::pair<size_t, uint16_t> best{ SIZE_MAX, 0 };
    for (size_t sequence = 0; sequence < all.size(); sequence++) {
        size_t distance = 0;
        for (size_t i = 0; i < heard.size(); i++) {
            distance += count_ones(heard[i] ^ all[sequence][i]);
        }
        best = std::min(best, { distance, sequence });
    }
    return best.second;
}

} // namespace

std::optional<bytes> test_frame_like(const bytes& guess, mode which)
{
    const uint8_t* heard = &guess[format2::label::size];
    const size_t size = guess.size() - format2::label::size - seal_size;
    const uint16_t sequence = likeliest_sequence(opening_of(heard, size));
    const bytes content = format2::test_content(sequence, size);
    double errors = 0;
    for (size_t i = 0; i < size; i++) {
        errors += count_ones(heard[i] ^ content[i]);
    }
    const auto bits = static_cast<double>(8 * size);
    if (bits - 2 * errors < significance * std::sqrt(bits)) {
        return std::nullopt;
    }
    const uint8_t sender = format2::label::of(guess).sender;
    return format2::body(which, { sender, format2::content::pattern, sequence }, content);
}

} // namespace gr::burstfec::link
