// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/tone_tracker.h"

#include "modem/kernels.h"

#include <cstring>

namespace gr::burstfec::modem {
namespace {

//! Sizes are limited to this many geometric means, so that impulses count for little.
constexpr float size_limit = 2.5F;

//! Noise passes for a peak in about one spectrum in e to this power.
constexpr double peak_margin = 6;

//! Below this the phase is as likely to be that of the noise.
constexpr double least_snr = 6;

//! Near enough, the bits of a float are its logarithm. Zeros are left out.
float geometric_mean(const float* values, int count)
{
    constexpr int dropped_bits = 16;
    int32_t sum = 0;
    int32_t used = 0;
    for (int i = 0; i < count; i++) {
        int32_t bits = 0;
        std::memcpy(&bits, values + i, sizeof bits);
        sum += bits >> dropped_bits;
        used += bits != 0;
    }
    const int32_t bits = sum / std::max(used, 1) << dropped_bits;
    float mean = 0;
    std::memcpy(&mean, &bits, sizeof mean);
    return mean;
}

} // namespace

tone_tracker::tone_tracker(tone_search search)
    : d_search(std::move(search)),
      d_directions(d_search.windows.back()),
      d_sizes(d_search.windows.back())
{
    for (const int window : d_search.windows) {
        d_views.push_back({ window, periodogram(window, 2 * window), 0, 0, 0, {} });
    }
}

void tone_tracker::weigh(int64_t first, int count)
{
    const float* sizes = d_sizes.at(first);
    const sample* directions = d_directions.at(first);
    const float scale = 1 / (size_limit * geometric_mean(sizes, count) + least_power);
    d_weighted.resize(count);
    for (int i = 0; i < count; i++) {
        d_weighted[i] = directions[i] * std::min(sizes[i] * scale, 1.0F);
    }
}

std::optional<double> tone_tracker::peak_of(const periodogram& spectrum, int window) const
{
    const int last = static_cast<int>(d_search.range * spectrum.size());
    const double places = 2 * d_search.range * window;
    const auto threshold = static_cast<float>((std::log(places) + peak_margin) * spectrum.mean());
    int best = 0;
    float highest = threshold;
    for (int bin = -last; bin <= last; bin++) {
        if (spectrum[bin] > highest) {
            best = bin;
            highest = spectrum[bin];
        }
    }
    if (highest <= threshold) {
        return std::nullopt;
    }
    const auto height = [&](int bin) { return std::sqrt(spectrum[bin]); };
    return (best + parabola_peak(height(best - 1), height(best), height(best + 1))) /
           spectrum.size();
}

bool tone_tracker::move(view& seen, int64_t value)
{
    const int hop = seen.window / 4;
    const int count = seen.window + hop;
    const int64_t first = value / hop * hop - seen.window / 2;
    if (first + count > d_sizes.end()) {
        return false;
    }
    seen.first = first;
    seen.serves_until = (value / hop + 1) * hop;
    weigh(first, count);
    seen.spectrum.take(&d_weighted[hop / 2]);
    seen.frequency = peak_of(seen.spectrum, seen.window).value_or(d_frequency);
    rotate(d_weighted.data(), count, 0, -seen.frequency, d_weighted.data());

    seen.twice_summed.assign(1, sums{});
    sums once{};
    sums twice{};
    for (int start = 0; start < count; start += d_search.cell) {
        sample tone = 0;
        float total = 0;
        for (int i = start; i < start + d_search.cell; i++) {
            tone += d_weighted[i];
            total += power(d_weighted[i]);
        }
        once = { once.tone + std::complex<double>(tone), once.power + total };
        twice = { twice.tone + once.tone, twice.power + once.power };
        seen.twice_summed.push_back(twice);
    }
    return true;
}

std::optional<tone_estimate> tone_tracker::next()
{
    const view* best = nullptr;
    std::complex<double> best_tone;
    double best_snr = least_snr;
    int shorter = 0;
    for (view& seen : d_views) {
        if (d_next >= seen.serves_until && !move(seen, d_next)) {
            return std::nullopt;
        }
        const int cells = seen.window / d_search.cell;
        const sums* middle =
            &seen.twice_summed[static_cast<int>(d_next - seen.first) / d_search.cell];
        for (int reach = std::max(cells / 4, shorter);
             reach < cells && best_snr < d_search.wanted_snr;
             reach *= 2) {
            const auto tone = middle[reach].tone + middle[-reach].tone - 2.0 * middle->tone;
            const double total = middle[reach].power + middle[-reach].power - 2 * middle->power;
            // The squares of a triangle's weights sum to 2/3 of its height times their own sum.
            // The 1 is one value at full weight, so that the rounding in silence is no tone.
            const double snr = std::norm(tone) / (2.0 / 3 * reach * (total + 1));
            if (snr > best_snr) {
                best = &seen;
                best_tone = tone;
                best_snr = snr;
            }
        }
        if (best_snr >= d_search.wanted_snr) {
            break;
        }
        shorter = cells;
    }
    tone_estimate estimate{ 0, d_frequency, static_cast<float>(best_snr), best != nullptr };
    if (best) {
        const double middle = static_cast<double>(d_next - best->first) + (d_search.cell - 1) / 2.0;
        estimate.phase = wrapped(phase_of(sample(best_tone)) + middle * best->frequency);
        estimate.frequency = best->frequency;
        if (best_snr >= d_search.wanted_snr) {
            d_frequency = best->frequency;
        }
    }
    d_next += d_search.cell;
    d_directions.forget_before(d_next - d_search.windows.back());
    d_sizes.forget_before(d_next - d_search.windows.back());
    return estimate;
}

} // namespace gr::burstfec::modem
