// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/band_finder.h"

namespace gr::burstfec::modem {
namespace {

constexpr double least_bins_per_rate = 16;

//! A tone fills the bins closer than this, so a bin far above both of these neighbours is one.
constexpr int tone_bins = 3;
constexpr float tone_ratio = 2;

//! Noise rarely shows this contrast, and a signal at an Es/N0 of -3 dB does.
constexpr float least_contrast = 1.3F;

//! A wider band must raise the contrast by more than chance does.
constexpr float widening_gain = 1.3F;

// A narrow band may be a part of wide FSK: a ripple between the tones, unless its contrast is
// clear; or one tone, unless it is near the offset. One tone has about half of a wider band's
// power. If it has far less, the rest belongs to a neighbour.
constexpr float clear_contrast = 3;
constexpr double near_offset = 0.5;
constexpr float whole_share = 0.7F;
constexpr float neighbour_share = 0.2F;

int fft_size(double sps)
{
    return 1 << static_cast<int>(std::ceil(std::log2(least_bins_per_rate * sps)));
}

} // namespace

band_finder::band_finder(band_search search, double sps)
    : d_search(std::move(search)),
      d_nyquist(sps / 2),
      d_periodogram(fft_size(sps), fft_size(sps)),
      d_bins_per_rate(d_periodogram.size() / sps),
      d_found{ d_search.offset, 0 }
{
    const double reach = d_search.range + d_search.half_widths.back() + guard_width;
    const int bins = static_cast<int>(reach * d_bins_per_rate) + tone_bins + 5;
    d_first_bin = static_cast<int>(std::lround(d_search.offset * d_bins_per_rate)) - bins;
    d_spectrum.resize(2 * bins + 1);
    d_recent.assign(2 * delay + 1, d_spectrum);
    d_powers.resize(d_spectrum.size() + 1);
    d_amplitudes.resize(d_spectrum.size() + 1);
}

band band_finder::add(const sample* samples, int64_t count)
{
    std::rotate(d_recent.begin(), d_recent.begin() + 1, d_recent.end());
    measure(samples, count, d_recent.back());
    average();
    choose();
    return d_found;
}

void band_finder::measure(const sample* samples, int64_t count, std::vector<float>& spectrum)
{
    std::fill(spectrum.begin(), spectrum.end(), 0.0F);
    const int64_t size = d_periodogram.size();
    const int64_t frames = std::max<int64_t>((count + size / 2) / size, 2);
    float total = least_power;
    for (int64_t frame = 0; frame < frames; frame++) {
        d_periodogram.take(samples + (count - size) * frame / (frames - 1));
        total += d_periodogram.mean();
        for (size_t i = 0; i < spectrum.size(); i++) {
            spectrum[i] += d_periodogram[d_first_bin + static_cast<int>(i)];
        }
    }
    // Every stretch counts alike. A short packet then stands out, and no impulse swamps a signal.
    for (float& level : spectrum) {
        level /= total;
    }
}

void band_finder::average()
{
    const size_t bins = d_spectrum.size();
    std::fill(d_spectrum.begin(), d_spectrum.end(), 0.0F);
    for (const auto& spectrum : d_recent) {
        for (size_t i = 0; i < bins; i++) {
            d_spectrum[i] += spectrum[i];
        }
    }
    double amplitudes = 0;
    for (size_t i = 0; i < bins; i++) {
        float level = d_spectrum[i];
        if (i >= tone_bins && i + tone_bins < bins) {
            const float beside = std::max(d_spectrum[i - tone_bins], d_spectrum[i + tone_bins]);
            level = std::min(level, tone_ratio * beside);
        }
        d_powers[i + 1] = d_powers[i] + level;
        amplitudes += std::sqrt(level);
        d_amplitudes[i + 1] = d_amplitudes[i] + amplitudes;
    }
}

band_finder::candidate band_finder::best_of_width(double half_width) const
{
    const auto bins = [this](double rates) {
        return static_cast<int>(std::lround(rates * d_bins_per_rate));
    };
    const int inside = bins(half_width);
    const int guard = bins(guard_width);
    // A trapezoid over the amplitudes, which uneven data tilts less than it does the powers.
    // PSK fills its band, and a wide top prefers both tones of its preamble to just one.
    const bool fills_band = d_search.half_widths.size() == 1;
    const int top = inside - (fills_band ? guard / 2 : guard);
    const int foot = inside + guard / 2;
    const auto fit = [&](int bin) {
        const double* sums = &d_amplitudes[bin];
        return (sums[foot] - sums[top]) - (sums[-top] - sums[-foot]);
    };
    double lowest = d_search.offset - d_search.range;
    double highest = d_search.offset + d_search.range;
    if (d_search.mirrored && half_width > d_search.half_widths[0]) {
        lowest = std::max(lowest, half_width);
        highest = std::min(highest, d_nyquist - half_width);
        if (lowest > highest) {
            return { 0, 0, 0 };
        }
    }
    int best = bins((lowest + highest) / 2) - d_first_bin;
    double best_fit = fit(best);
    const int last = bins(highest) - d_first_bin;
    for (int bin = bins(lowest) - d_first_bin; bin <= last; bin++) {
        if (const double here = fit(bin); here > best_fit) {
            best = bin;
            best_fit = here;
        }
    }
    const double peak = d_first_bin + best + parabola_peak(fit(best - 1), best_fit, fit(best + 1));

    const double* low = &d_powers[best - inside];
    const double* high = &d_powers[best + inside + 1];
    const double below = low[0] - low[-guard];
    const double above = high[guard] - high[0];
    // A neighbour on one side is no reason to doubt a known width.
    const double outside =
        d_search.half_widths.size() > 1 ? std::max(below, above) : std::min(below, above);
    const double inside_power = *high - *low;
    const double contrast = inside_power / (2 * inside + 1) / (outside / guard + least_power);
    return { std::clamp(peak / d_bins_per_rate, lowest, highest),
             static_cast<float>(std::min(contrast, 1e9)),
             static_cast<float>(inside_power) };
}

void band_finder::choose()
{
    // Widening raises the contrast until the band holds the whole signal.
    const auto& widths = d_search.half_widths;
    const auto signal_in = [](const candidate& c) { return c.power * (1 - 1 / c.contrast); };
    candidate best{ 0, least_contrast, 0 };
    bool settled = false;
    for (size_t width = 0; width < widths.size(); width++) {
        const candidate next = best_of_width(widths[width]);
        if (next.power == 0) {
            return;
        }
        bool better = next.contrast > best.contrast * (best.power > 0 ? widening_gain : 1);
        if (settled) {
            const bool clear = best.contrast > clear_contrast;
            if (clear && std::abs(best.centre - d_search.offset) <= near_offset) {
                return;
            }
            const float share = signal_in(best) / signal_in(next);
            better = next.contrast > least_contrast && share < whole_share &&
                     (!clear || share > neighbour_share);
        }
        if (better) {
            best = next;
            d_found = { next.centre, width };
        }
        settled = !better && best.power > 0;
    }
}

} // namespace gr::burstfec::modem
