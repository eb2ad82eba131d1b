// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/receiver/frequency_fit.h"

#include <optional>

namespace gr::burstfec::link {
namespace {

//! How fast a carrier is expected to sweep, in symbol rates for each symbol.
constexpr double usual_sweep = 5e-6;

//! The least power of a sum, over that of its noise, for its phase to be trusted.
constexpr double least_contrast = 12;

struct estimate {
    double radians;
    bool is_clear;
};

estimate
estimate_at(const std::vector<phase_increment>& increments, double symbol, double lag, double reach)
{
    const auto is_before = [](const phase_increment& each, double time) {
        return each.symbol < time;
    };
    const auto first =
        std::lower_bound(increments.begin(), increments.end(), symbol - reach, is_before);
    const auto end = std::lower_bound(first, increments.end(), symbol + reach, is_before);
    const auto weight_of = [&](const phase_increment& each) {
        return 1 - std::abs(each.symbol - symbol) / reach;
    };
    std::complex<double> total = 0;
    double centre = 0, size = 0;
    for (auto each = first; each != end; ++each) {
        total += weight_of(*each) * std::complex<double>(each->sum);
    }
    if (std::norm(total) == 0) {
        return { 0, false };
    }
    const std::complex<double> back = std::conj(total) / std::abs(total);
    const auto aligned = [&](const phase_increment& each) {
        return weight_of(each) * modem::times(std::complex<double>(each.sum), back);
    };
    for (auto each = first; each != end; ++each) {
        const double sync = std::max(aligned(*each).real(), 0.0);
        size += sync;
        centre += sync * each->symbol;
    }
    centre /= size;

    double spread = 0, trend = 0, noise = 0, trend_noise = 0;
    for (auto each = first; each != end; ++each) {
        const std::complex<double> value = aligned(*each);
        const double time = each->symbol - centre;
        spread += std::max(value.real(), 0.0) * time * time;
        trend += value.imag() * time;
        noise += value.imag() * value.imag();
        trend_noise += value.imag() * value.imag() * time * time;
    }
    // A slope counts only as far as it stands out, and as far as a carrier could sweep.
    const double slope = trend / (spread + 1e-9);
    const double tolerance = trend_noise / (spread * spread + 1e-9);
    const double usual = std::pow(2 * modem::pi * lag * usual_sweep, 2);
    const double trust = std::min(std::max(1 - 6 * tolerance / (slope * slope + 1e-30), 0.0),
                                  usual / (usual + tolerance));
    return { std::arg(total) + trust * slope * (symbol - centre),
             std::norm(total) > least_contrast * noise };
}

} // namespace

void fit_frequency(const std::vector<phase_increment>& increments,
                   double lag,
                   double reach,
                   sync_estimate& sync)
{
    std::vector<estimate> found;
    found.reserve(sync.knots.size());
    for (size_t knot = 0; knot < sync.knots.size(); knot++) {
        found.push_back(estimate_at(
            increments, static_cast<double>(knot * sync_estimate::knot_symbols), lag, reach));
    }
    const auto first_clear = std::find_if(
        found.begin(), found.end(), [](const estimate& each) { return each.is_clear; });
    double held = first_clear == found.end() ? 0 : first_clear->radians;
    for (size_t knot = 0; knot < found.size(); knot++) {
        held = found[knot].is_clear || first_clear == found.end() ? found[knot].radians : held;
        sync.knots[knot] += held / (2 * modem::pi * lag);
    }
}

} // namespace gr::burstfec::link
