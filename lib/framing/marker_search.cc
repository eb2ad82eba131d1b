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

int errors_allowed(size_t bits, float strength)
{
    return std::max(0.0, (bits - strength * std::sqrt(bits)) / 2);
}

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

//! Scales values to at most 1 in size. If all are erased they become NaN, which wins no comparison.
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
                             float least_strength,
                             const std::vector<hypothesis>& hypotheses,
                             float least_mapped_strength)
    : d_sync(sync),
      d_sync_bits(sync_bits),
      d_words(std::move(words)),
      d_least_strength(least_strength),
      d_least_mapped_strength(least_mapped_strength),
      d_half_bits(std::min<size_t>(sync_bits / 2, 16))
{
    if (sync_bits < 1 || sync_bits > 64 || d_words.empty() || d_words.size() % words_per_kind) {
        throw std::invalid_argument("a marker needs 1 to 64 sync bits, and 512 words of each kind");
    }
    const size_t length = 2 * d_half_bits;
    for (const hypothesis& each : hypotheses) {
        const uint64_t bits = each.mapping.apply(sync >> (sync_bits - length), length, each.state);
        d_patterns.push_back({ each, bits, errors_allowed(length, each.least_sync_strength) });
    }
    d_high_excess = excess_errors(d_half_bits);
    d_low_excess = excess_errors(0);
}

/*!
 * For each value of half a pattern: twice its errors less those allowed, for the nearest pattern.
 * The sync word itself is one, if it is no longer than they are.
 * None can match where the two halves add up to more than 0, which spares trying them one by one.
 */
std::vector<int8_t> marker_search::excess_errors(size_t shift) const
{
    std::vector<int8_t> excess(size_t{ 1 } << d_half_bits, 64);
    const auto add = [&](uint64_t sought, int most_errors) {
        for (const uint64_t bits : { sought, ~sought }) {
            int8_t& entry = excess[bits >> shift & low_mask(d_half_bits)];
            entry = std::min<int>(entry, -most_errors);
        }
    };
    if (d_sync_bits == 2 * d_half_bits) {
        add(d_sync, errors_allowed(d_sync_bits, least_sync_strength));
    }
    for (const pattern& each : d_patterns) {
        add(each.bits, each.most_errors);
    }
    for (size_t bit = 1; bit < excess.size(); bit *= 2) {
        for (size_t value = 0; value < excess.size(); value++) {
            excess[value] = std::min<int>(excess[value], excess[value ^ bit] + 2);
        }
    }
    return excess;
}

std::vector<sighting> marker_search::find(const float* soft, size_t count) const
{
    std::vector<sighting> found;
    const auto offer = [&](sighting seen, size_t place, float least_strength) {
        seen.place = place;
        if (seen.strength < least_strength) {
            return;
        }
        // Mappings have many bits in common, so only the best at a place counts.
        if (found.empty() || found.back().place != place) {
            found.push_back(seen);
        } else if (seen.strength > found.back().strength) {
            found.back() = seen;
        }
    };
    const uint64_t mask = low_mask(d_sync_bits);
    const size_t half = d_half_bits;
    const size_t unused = d_sync_bits - 2 * half;
    const uint64_t half_mask = low_mask(half);
    uint64_t ones = 0;
    uint64_t known = 0;
    for (size_t i = 0; i + 2 * word_bits < count; i++) {
        ones = ones << 1 | (soft[i] > 0);
        known = (known << 1 | (std::abs(soft[i]) > 0)) & mask;
        if (known == 0 || i + 1 < d_sync_bits) {
            continue;
        }
        const uint64_t bits = (ones & mask) >> unused;
        const bool near = d_high_excess[bits >> half] + d_low_excess[bits & half_mask] <= 0;
        if (!near && known == mask && unused == 0) {
            continue;
        }
        const size_t place = i + 1 - d_sync_bits;
        const int votes = known == mask ? d_sync_bits : count_ones(known);
        const int score = votes - 2 * static_cast<int>(count_ones((ones ^ d_sync) & known));
        if (score * score > least_sync_strength * least_sync_strength * votes) {
            offer(read(soft + place, score < 0, d_least_strength), place, d_least_strength);
        }

        if (!near) {
            continue;
        }
        for (const pattern& each : d_patterns) {
            const size_t errors = count_ones(bits ^ each.bits);
            if (static_cast<int>(std::min(errors, 2 * half - errors)) <= each.most_errors) {
                offer(
                    read_mapped(soft + place, errors > half, each), place, d_least_mapped_strength);
            }
        }
    }
    return found;
}

sighting
marker_search::read_mapped(const float* marker, bool inverted, const hypothesis& tried) const
{
    const size_t count = d_sync_bits + 2 * word_bits;
    std::array<float, longest_marker> values{};
    std::transform(marker, marker + count, values.begin(), [=](float value) {
        return inverted ? -value : value;
    });
    tried.mapping.undo(values.data(), count, tried.state, values.data());
    sighting seen = read(values.data(), false, d_least_mapped_strength);
    seen.inverted = inverted;
    seen.mapping = tried.mapping;
    return seen;
}

sighting marker_search::read(const float* marker, bool inverted, float least_strength) const
{
    std::array<float, longest_marker> values{};
    clip(marker, d_sync_bits + 2 * word_bits, inverted ? -1 : 1, values.data());
    float energy = 0;
    for (const float value : values) {
        energy += value * value;
    }
    float sync_score = 0;
    for (size_t i = 0; i < d_sync_bits; i++) {
        sync_score += d_sync >> (d_sync_bits - 1 - i) & 1 ? values[i] : -values[i];
    }

    float most_low_score = 0;
    for (size_t i = 0; i < word_bits; i++) {
        most_low_score += std::abs(values[d_sync_bits + word_bits + i]);
    }

    const word_scores high(&values[d_sync_bits]);
    const word_scores low(&values[d_sync_bits + word_bits]);
    sighting best{ 0, 0, 0, inverted, -INFINITY, {} };
    for (size_t kind = 0; kind < d_words.size() / words_per_kind; kind++) {
        const auto [high_score, high_byte] = high.best(&d_words[kind * words_per_kind]);
        if (sync_score + high_score + most_low_score < least_strength * std::sqrt(energy)) {
            continue;
        }
        const auto [low_score, low_byte] = low.best(&d_words[kind * words_per_kind + 256]);
        const float strength = (sync_score + high_score + low_score) / std::sqrt(energy);
        if (strength > best.strength) {
            best = { 0, kind, high_byte << 8 | low_byte, inverted, strength, {} };
        }
    }
    return best;
}

} // namespace gr::burstfec::framing
