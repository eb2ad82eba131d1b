// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/receiver/synchronisation.h"

#include "link/receiver/frequency_fit.h"
#include "link/receiver/kernels.h"
#include "link/receiver/statistics.h"

#include <numeric>

namespace gr::burstfec::link {
namespace {

//! So many known steps are added up at once. No carrier moves much while they last.
constexpr size_t segment_steps = 16;

//! Differential products are noisy, so the first frequency comes from a long stretch.
constexpr double frequency_reach = 6000;

constexpr int echo_lags = echo_reach * lags_per_symbol;

//! A segment's correlation with the differential products that arrived, at each delay.
struct segment {
    double symbol; //!< in its middle
    int reach;     //!< lags on either side of none
    std::vector<sample> sums;
    std::vector<float> powers; //!< 1 on average for noise
};

//! The mean power of the segments at each delay, from -echo_lags on.
using delay_profile = std::array<float, 2 * echo_lags + 1>;

segment correlate(const burst_buffer& buffer,
                  const known_step* steps,
                  size_t count,
                  double anchor,
                  std::vector<sample>& work)
{
    const double first = steps[0].step, last = steps[count - 1].step;
    segment made{ (first + last + 1) / 2, 0, {}, {} };
    made.reach =
        echo_lags + 1 +
        static_cast<int>(std::abs(made.symbol - anchor) * most_clock_error * lags_per_symbol);
    made.reach = std::min(made.reach, (burst_buffer::margin - 1) * lags_per_symbol);
    const size_t lags = 2 * made.reach + 1;
    const size_t products = static_cast<size_t>(last - first) * lags_per_symbol + lags;
    work.resize(2 * products + lags_per_symbol);
    sample* values = work.data() + products;
    buffer.read(first - static_cast<double>(made.reach) / lags_per_symbol,
                lags_per_symbol,
                products + lags_per_symbol,
                values);
    hard_limit(values, products + lags_per_symbol);
    differential_products(values + lags_per_symbol, products, lags_per_symbol, work.data());
    made.sums.assign(lags, 0);
    for (size_t i = 0; i < count; i++) {
        const size_t at = size_t{ steps[i].step - steps[0].step } * lags_per_symbol;
        add_multiple(&work[at], lags, rotated(1, -steps[i].quarters), made.sums.data());
    }
    made.powers.resize(lags);
    std::transform(made.sums.begin(), made.sums.end(), made.powers.begin(), [&](sample sum) {
        return modem::power(sum) / static_cast<float>(count);
    });
    return made;
}

//! The lags by which a clock error has moved a segment.
double drift_of(const segment& each, double clock, double anchor)
{
    return (each.symbol - anchor) * clock * lags_per_symbol;
}

//! Where a segment holds the first lag of the profile.
size_t first_lag(const segment& each, double clock, double anchor)
{
    const int room = each.reach - echo_lags;
    return room +
           std::clamp(static_cast<int>(std::lround(drift_of(each, clock, anchor))), -room, room);
}

delay_profile profile_for(const std::vector<segment>& segments, double clock, double anchor)
{
    delay_profile profile{};
    for (const segment& each : segments) {
        const float* powers = &each.powers[first_lag(each, clock, anchor)];
        for (size_t lag = 0; lag < profile.size(); lag++) {
            profile[lag] += powers[lag];
        }
    }
    for (float& power : profile) {
        power /= static_cast<float>(segments.size());
    }
    return profile;
}

//! The clock error under which the paths stand out most sharply, on a grid.
double search_clock(const std::vector<segment>& segments, double anchor)
{
    const double farthest = std::max(std::abs(segments.front().symbol - anchor),
                                     std::abs(segments.back().symbol - anchor));
    const double step = 0.5 / (farthest + 1);
    std::pair<float, double> best{ 0, 0 };
    const auto steps = static_cast<int>(std::lround(most_clock_error / step));
    for (int i = -steps; i <= steps; i++) {
        const delay_profile profile = profile_for(segments, i * step, anchor);
        best = std::max(best,
                        { std::inner_product(profile.begin(), profile.end(), profile.begin(), 0.0F),
                          i * step });
    }
    return best.second;
}

//! Each segment's slope against the profile's tells how late it is. This fits a line to that.
double refine_clock(const std::vector<segment>& segments, double clock, double anchor)
{
    const delay_profile profile = profile_for(segments, clock, anchor);
    const float peak = *std::max_element(profile.begin(), profile.end());
    delay_profile slopes{};
    float steepness = 0;
    for (size_t lag = 1; lag + 1 < profile.size(); lag++) {
        const bool on_a_path = profile[lag] - 1 > (peak - 1) / 8;
        slopes[lag] = on_a_path ? (profile[lag + 1] - profile[lag - 1]) / 2 : 0;
        steepness += slopes[lag] * slopes[lag];
    }
    // A segment counts by its strength on the paths, so that one in a fade has no say.
    std::vector<double> strengths;
    double middle = 0, total = modem::least_power;
    for (const segment& each : segments) {
        const float* powers = &each.powers[first_lag(each, clock, anchor)];
        double own = 0, usual = modem::least_power;
        for (size_t lag = 0; lag < profile.size(); lag++) {
            own += slopes[lag] != 0 ? (powers[lag] - 1) * (profile[lag] - 1) : 0;
            usual += slopes[lag] != 0 ? (profile[lag] - 1) * (profile[lag] - 1) : 0;
        }
        total += strengths.emplace_back(std::max(own / usual, 0.0));
        middle += strengths.back() * each.symbol;
    }
    middle /= total;
    // One segment is timed to about half a lag, and most clocks are within 100 ppm.
    constexpr double prior = 0.5 / (100e-6 * lags_per_symbol);
    double trend = -clock * prior * prior, spread = prior * prior;
    for (size_t i = 0; i < segments.size(); i++) {
        const segment& each = segments[i];
        const size_t first = first_lag(each, clock, anchor);
        const double rounded_by =
            static_cast<double>(first) - (each.reach - echo_lags) - drift_of(each, clock, anchor);
        const double late =
            strengths[i] * rounded_by -
            std::inner_product(slopes.begin(), slopes.end(), &each.powers[first], 0.0F) /
                (steepness + modem::least_power);
        trend += (each.symbol - middle) * late / lags_per_symbol;
        spread += strengths[i] * (each.symbol - middle) * (each.symbol - middle);
    }
    return std::clamp(clock + trend / spread, -1.5 * most_clock_error, 1.5 * most_clock_error);
}

//! The lags of the paths that stand out of the noise and beside the strongest, which comes first.
std::vector<size_t> peaks_of(const delay_profile& profile, size_t segments)
{
    const size_t top = std::max_element(profile.begin() + 1, profile.end() - 1) - profile.begin();
    const double least = std::max((profile[top] - 1) / 5.0, 4 / std::sqrt(segments));
    std::vector<size_t> peaks{ top };
    for (size_t lag = 1; lag + 1 < profile.size(); lag++) {
        // Halfway to an echo, half turns leave a false peak.
        const bool is_apart = lag + lags_per_symbol <= top || lag >= top + lags_per_symbol;
        if (is_apart && profile[lag] - 1 > least && profile[lag] > profile[lag - 1] &&
            profile[lag] >= profile[lag + 1]) {
            peaks.push_back(lag);
        }
    }
    return peaks;
}

} // namespace

correlation_peaks synchronise(burst_buffer& buffer,
                              const std::vector<known_step>& known,
                              double anchor,
                              sync_estimate& sync)
{
    buffer.load(sync);
    std::vector<segment> segments;
    std::vector<sample> work;
    for (size_t first = 0; first < known.size(); first += segment_steps) {
        segments.push_back(correlate(
            buffer, &known[first], std::min(segment_steps, known.size() - first), anchor, work));
    }
    double clock = search_clock(segments, anchor);
    for (int round = 0; round < 3; round++) {
        clock = refine_clock(segments, clock, anchor);
    }
    const delay_profile profile = profile_for(segments, clock, anchor);
    const std::vector<size_t> peaks = peaks_of(profile, segments.size());

    std::vector<phase_increment> increments;
    for (const segment& each : segments) {
        const sample* sums = &each.sums[first_lag(each, clock, anchor)];
        phase_increment& increment = increments.emplace_back(phase_increment{ each.symbol, 0 });
        for (const size_t lag : peaks) {
            increment.sum += sums[lag] * profile[lag];
        }
    }
    fit_frequency(increments, 1, frequency_reach, sync);

    const auto delay_of = [&](size_t lag) {
        const double fraction =
            modem::parabola_peak(profile[lag - 1], profile[lag], profile[lag + 1]);
        return (static_cast<double>(lag) + fraction - echo_lags) / lags_per_symbol;
    };
    correlation_peaks found{ (profile[peaks[0]] - 1) * std::sqrt(segments.size()), {} };
    for (const size_t lag : peaks) {
        found.delays.push_back(delay_of(lag) - delay_of(peaks[0]));
    }
    sync.start += delay_of(peaks[0]) - anchor * clock;
    sync.clock += clock;
    return found;
}

} // namespace gr::burstfec::link
