// SPDX-License-Identifier: GPL-3.0-or-later
#include "framing/marker_search.h"

#include "core/bits.h"
#include "soft/sizes.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>

namespace gr::burstfec::framing {
namespace {

constexpr size_t word_bits = marker_search::word_bits;
constexpr size_t longest_marker = 64 + 2 * word_bits;
constexpr size_t words_per_kind = 2 * 256;

//! In standard deviations. Noise passes once in 2,000 places, so reading lengths costs little.
constexpr float least_sync_strength = 3.3F;

//! Values are clipped at this multiple of their median size, so no impulse outvotes the rest.
constexpr float clip_over_median = 1.5F;

//! The correlation of a word's values with any word, from one table for each of its bytes.
class word_scores
{
public:
    explicit word_scores(const float* values)
    {
        for (auto& table : d_tables) {
            table[0] = 0;
            for (size_t bit = 0; bit < 8; bit++) {
                table[0] -= values[bit];
            }
            for (size_t bit = 0, filled = 1; bit < 8; bit++, filled *= 2) {
                for (size_t lower = 0; lower < filled; lower++) {
                    table[filled + lower] = table[lower] + 2 * values[7 - bit];
                }
            }
            values += 8;
        }
    }

    //! The best of 256 words: its score, and its number.
    std::pair<float, size_t> best(const uint32_t* words) const
    {
        std::pair<float, size_t> found{ -INFINITY, 0 };
        for (size_t i = 0; i < 256; i++) {
            const float score = d_tables[0][words[i] >> 16 & 255] +
                                d_tables[1][words[i] >> 8 & 255] + d_tables[2][words[i] & 255];
            if (score > found.first) {
                found = { score, i };
            }
        }
        return found;
    }

private:
    std::array<std::array<float, 256>, word_bits / 8> d_tables;
};

//! Scales values to at most 1 in size. Some must be neither 0 nor NaN.
void clip(const float* soft, size_t count, float sign, float* out)
{
    std::copy_n(soft, count, out);
    const float ceiling = clip_over_median * median_size(out, count);
    for (size_t i = 0; i < count; i++) {
        out[i] = std::isnan(soft[i]) ? 0 : sign * std::clamp(soft[i], -ceiling, ceiling) / ceiling;
    }
}

} // namespace

marker_search::marker_search(uint64_t sync,
                             size_t sync_bits,
                             std::vector<uint32_t> words,
                             float least_strength)
    : d_sync(sync),
      d_sync_bits(sync_bits),
      d_words(std::move(words)),
      d_least_strength(least_strength)
{
    if (sync_bits < 1 || sync_bits > 64 || d_words.empty() || d_words.size() % words_per_kind) {
        throw std::invalid_argument("a marker needs 1 to 64 sync bits, and 512 words of each kind");
    }
}

std::vector<sighting> marker_search::find(const float* soft, size_t count) const
{
    std::vector<sighting> found;
    const uint64_t mask = low_mask(d_sync_bits);
    uint64_t ones = 0;
    uint64_t known = 0;
    for (size_t i = 0; i + 2 * word_bits < count; i++) {
        ones = ones << 1 | (soft[i] > 0);
        known = (known << 1 | (std::abs(soft[i]) > 0)) & mask;
        const int votes = known == mask ? d_sync_bits : count_ones(known);
        const int score = votes - 2 * static_cast<int>(count_ones((ones ^ d_sync) & known));
        if (score * score > least_sync_strength * least_sync_strength * votes &&
            i + 1 >= d_sync_bits) {
            const sighting seen = read(soft, i + 1 - d_sync_bits, score < 0);
            if (seen.strength >= d_least_strength) {
                found.push_back(seen);
            }
        }
    }
    return found;
}

sighting marker_search::read(const float* soft, size_t place, bool inverted) const
{
    std::array<float, longest_marker> values{};
    clip(soft + place, d_sync_bits + 2 * word_bits, inverted ? -1 : 1, values.data());
    float energy = 0;
    for (const float value : values) {
        energy += value * value;
    }
    float sync_score = 0;
    for (size_t i = 0; i < d_sync_bits; i++) {
        sync_score += d_sync >> (d_sync_bits - 1 - i) & 1 ? values[i] : -values[i];
    }

    const word_scores high(&values[d_sync_bits]);
    const word_scores low(&values[d_sync_bits + word_bits]);
    sighting best{ place, 0, 0, inverted, -INFINITY };
    for (size_t kind = 0; kind < d_words.size() / words_per_kind; kind++) {
        const auto [high_score, high_byte] = high.best(&d_words[kind * words_per_kind]);
        const auto [low_score, low_byte] = low.best(&d_words[kind * words_per_kind + 256]);
        const float strength = (sync_score + high_score + low_score) / std::sqrt(energy);
        if (strength > best.strength) {
            best = { place, kind, high_byte << 8 | low_byte, inverted, strength };
        }
    }
    return best;
}

} // namespace gr::burstfec::framing
