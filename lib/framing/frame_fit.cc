// SPDX-License-Identifier: GPL-3.0-or-later
#include "framing/frame_fit.h"

#include "soft/sizes.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

namespace gr::burstfec::framing {
namespace {

// A value so many times the usual size is an impulse, and shows nothing.
constexpr size_t impulse = 3;
constexpr size_t bins_per_unit = 8;
constexpr float steepest_slope = 32;
// In a fade an event is nearly certain. That is so many values with a mean size below this.
constexpr float event_in_a_fade = -3;
constexpr size_t fade_length = 8;
constexpr float fade_depth = 0.35F;
// A burst that hides an event is so much rarer than the event.
constexpr float hidden = -3;
// The damage between an event and a seam is as plain in its first values as in all.
constexpr size_t reach = 128;
// Any value may be hit by a small impulse, so none speaks against its bit by more than this.
constexpr float strongest_objection = 9;
// A run that looks inverted may be noise, which fits an inversion this well once in 16 times.
constexpr float inverted_by_chance = 4;
// Terms this far below the rest change no sum.
constexpr float negligible = 24;

float against_noise(float ratio)
{
    const float bounded = std::max(ratio, -strongest_objection);
    return bounded > negligible / 2 ? 1 : 1 - std::log2(1 + std::exp2(-bounded));
}

//! Of the values on which a frame and its twin differ.
struct tally {
    float turned = 0;   //!< evidence for the frame, against the twin
    float spoilt = 0;   //!< for the frame, against noise
    float inverted = 0; //!< for the twin, against noise

    void add(const tally& other, float weight)
    {
        inverted += weight * other.inverted;
        turned += weight * other.turned;
        spoilt += weight * other.spoilt;
    }
};

} // namespace

frame_fit::frame_fit(const float* agreed, size_t count)
{
    // A few hundred values are enough. No puncturing has a period of 11.
    const size_t step = count < 1024 ? 1 : 11;
    std::vector<float> sample;
    for (size_t i = 0; i < count; i += step) {
        sample.push_back(agreed[i]);
    }
    if (const float usual = median_size(sample.data(), sample.size()); usual > 0) {
        d_usual = usual;
    }

    // Logistic regression: the slope at which the sizes expected to be wrong add up as those that
    // are. It is right for Gaussian noise and for hard bits alike.
    std::array<float, impulse * bins_per_unit + 1> sizes{};
    float wrong = 0;
    for (size_t i = 0; i < count; i += count < 8192 ? 1 : step) {
        const float value = scaled(agreed[i]);
        sizes[static_cast<size_t>(std::abs(value) * bins_per_unit * 2 + 1) / 2] += std::abs(value);
        wrong -= std::min(value, 0.0F);
    }
    for (; d_slope < steepest_slope; d_slope *= 1.25F) {
        float expected = 0;
        for (size_t bin = 0; bin < sizes.size(); bin++) {
            expected += sizes[bin] / (1 + std::exp2(d_slope * float(bin) / bins_per_unit));
        }
        if (expected <= wrong) {
            break;
        }
    }
}

float frame_fit::scaled(float value) const
{
    const float share = value / d_usual;
    return std::abs(share) <= impulse ? share : 0;
}

float frame_fit::over_opposite(const float* agreed, size_t count) const
{
    return std::accumulate(agreed, agreed + count, 0.0F, [&](float sum, float value) {
        return sum + d_slope * scaled(value);
    });
}

float frame_fit::over_noise(const float* agreed, size_t count) const
{
    return std::accumulate(agreed, agreed + count, 0.0F, [&](float sum, float value) {
        return sum + against_noise(d_slope * scaled(value));
    });
}

float frame_fit::event_near(const float* agreed,
                            size_t count,
                            size_t seam,
                            const std::vector<uint8_t>& onset) const
{
    const size_t first = seam - std::min(seam, reach);
    const size_t length = std::min(count, seam + reach) - first;
    const auto inverted = [&](size_t i) {
        const size_t past = first + i - seam;
        return first + i >= seam && (past >= onset.size() || onset[past]);
    };
    std::array<tally, 2 * reach> terms;
    std::array<float, 2 * reach + 1> sizes{};
    tally differing;
    for (size_t i = 0; i < length; i++) {
        const float value = scaled(agreed[first + i]);
        const float ratio = d_slope * value;
        const float spoilt = against_noise(ratio);
        terms[i] = { ratio, spoilt, ratio > 0 ? spoilt - ratio : against_noise(-ratio) };
        sizes[i + 1] = sizes[i] + std::abs(value);
        differing.add(terms[i], inverted(i) ? 0 : 1);
    }
    float odds = 0;
    float proof = 0;
    for (size_t at = 0; at <= length; at++) {
        proof = std::max(proof, differing.inverted - inverted_by_chance);
        const size_t from = at - std::min(at, fade_length / 2);
        const size_t to = std::min(length, at + fade_length / 2);
        const bool faded = sizes[to] - sizes[from] < fade_depth * float(to - from);
        const float here = (faded ? event_in_a_fade : event) +
                           std::max(-differing.turned, hidden - differing.spoilt);
        odds += here > event - negligible ? std::exp2(std::min(here, -event)) : 0;
        if (at < length) {
            differing.add(terms[at], inverted(at) ? 1 : -1);
        }
    }
    // Noise may hide an event, but only an inverted run proves one.
    return std::clamp(std::log2(odds), event - negligible, std::min(proof, -event));
}

} // namespace gr::burstfec::framing
