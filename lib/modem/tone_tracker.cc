// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/tone_tracker.h"

#include "modem/kernels.h"
#include "soft/sizes.h"

namespace gr::burstfec::modem {
namespace {

//! Noise passes for a peak in about one spectrum in e to this power.
constexpr double peak_margin = 6;

//! Below this the phase is as likely to be that of the noise.
constexpr double least_snr = 6;

//! Signal on both sides of a gap gives a row of nearly equal peaks, and the wrong one means a slip.
//! If a second peak has this share of the highest, a longer window must decide.
constexpr float rival_share = 0.5F;

// A few packets that happen to line up make a false peak, but not one as high as this. The evidence
// for a frequency halves in 14 spectra, so that a weaker sender gets its turn.
constexpr float ample_evidence = 40;
constexpr float evidence_decay = 0.95F;

//! Of a few values spread over the whole, leaving out zeros.
float rough_median(const float* values, int count)
{
    constexpr int probes = 21;
    std::array<float, probes> kept{};
    for (int i = 0; i < probes; i++) {
        kept[i] = values[(2 * i + 1) * count / (2 * probes)];
    }
    return median_size(kept.data(), probes);
}

} // namespace

tone_tracker::tone_tracker(tone_search search)
    : d_search(std::move(search)),
      d_directions(d_search.windows.back()),
      d_sizes(d_search.windows.back())
{
    for (const int window : d_search.windows) {
        d_views.push_back({ window, periodogram(window, 2 * window), 0, 0, 0, 0, {} });
    }
}

void tone_tracker::weigh(int64_t first, int count)
{
    const float* sizes = d_sizes.at(first);
    const sample* directions = d_directions.at(first);
    const float scale = 1 / (d_search.size_limit * rough_median(sizes, count) + least_power);
    d_weighted.resize(count);
    for (int i = 0; i < count; i++) {
        d_weighted[i] = directions[i] * std::min(sizes[i] * scale, 1.0F);
    }
}

void tone_tracker::find_peak(view& seen)
{
    const periodogram& spectrum = seen.spectrum;
    const int last = static_cast<int>(d_search.range * spectrum.size());
    const double places = 2 * d_search.range * seen.window;
    const auto threshold = static_cast<float>((std::log(places) + peak_margin) * spectrum.mean());
    int best = 0;
    float highest = 0;
    float second = 0;
    for (int bin = -last; bin <= last; bin++) {
        const float level = spectrum[bin];
        if (level > threshold && level > spectrum[bin - 1] && level >= spectrum[bin + 1]) {
            second = std::max(second, std::min(level, highest));
            best = level > highest ? bin : best;
            highest = std::max(level, highest);
        }
    }
    seen.peaks = (highest > 0) + (second > rival_share * highest);
    seen.frequency = d_frequency;
    d_evidence *= evidence_decay;
    if (highest == 0) {
        return;
    }
    const auto height = [&](int bin) { return std::sqrt(spectrum[bin]); };
    const double frequency =
        (best + parabola_peak(height(best - 1), height(best), height(best + 1))) / spectrum.size();
    const float snr = highest / spectrum.mean();
    const bool moved = std::abs(frequency - d_frequency) * seen.window > 1;
    if (d_search.steady && moved && snr / seen.peaks < d_evidence) {
        return;
    }
    d_evidence = std::max(d_evidence, std::min(snr, ample_evidence));
    seen.frequency = frequency;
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
    find_peak(seen);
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
    int reach = d_search.least_reach;
    const auto ready = [this](view& seen) {
        return d_next < seen.serves_until || move(seen, d_next);
    };
    for (size_t i = 0; i < d_views.size(); i++) {
        view& seen = d_views[i];
        if (!ready(seen)) {
            return std::nullopt;
        }
        if (seen.peaks > 1 && i + 1 < d_views.size()) {
            if (!ready(d_views[i + 1])) {
                return std::nullopt;
            }
            // If it has several too, the cause is a sweep, and the shorter window is the better.
            if (d_views[i + 1].peaks == 1) {
                continue;
            }
        }
        const int cells = seen.window / d_search.cell;
        const sums* middle =
            &seen.twice_summed[static_cast<int>(d_next - seen.first) / d_search.cell];
        for (; reach < cells && best_snr < d_search.wanted_snr; reach *= 2) {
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
