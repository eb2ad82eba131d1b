// SPDX-License-Identifier: GPL-3.0-or-later
#include "soft/word_scale.h"

#include "soft/sizes.h"

#include <cfloat>
#include <cmath>

namespace gr::burstfec {
namespace {

//! Sizes are held within these multiples of the median, which the search can put in order.
constexpr double least_relative_size = 1e-7, most_relative_size = 64;

//! The promise is for a half. This leaves a margin for words whose medians differ.
constexpr float faint_share = 0.4F;

//! Noise leaves the lower quartile above this wherever these codes work. Rayleigh fading gives 0.4.
constexpr float steady_quartile = 0.7F;

//! Values without any noise get this weight.
constexpr double greatest_weight = 256;

/*
 * Noise brings the lower quartile down and the largest values up. This lies five deviations or
 * more above a steady signal, and beyond the peaks of a fading one, whose quartile is far lower.
 */
float loud_size(float quartile) { return std::max(2.0F, 1.3F / (quartile * quartile * quartile)); }

/*
 * Half the mean square of the steps between sizes is 0.36 of the mean square of the sizes in
 * Gaussian noise, and 0.25 in uniform noise. A short word can lie far from that by chance.
 */
double roughest_signal(double count) { return 0.25 * std::exp(-4 / std::sqrt(count)); }

//! About the weight at which Gaussian noise takes this \p share of a signal under a quarter.
double weight_for_tail(double share) { return 7 * (-std::log(share) - 1.6); }

} // namespace

word_scale word_meter::measure(const float* soft, size_t count, size_t burst)
{
    d_sizes.resize(count + sizes_slack);
    d_ranked.resize(count);
    float* sizes = d_sizes.data();
    std::copy_n(soft, count, sizes);
    take_sizes(sizes, count, FLT_MAX);
    size_t known = 0;
    for (size_t i = 0; i < count; i++) {
        d_ranked[known] = sizes[i];
        known += sizes[i] > 0;
    }
    const auto ranked = [&](size_t rank) { return select_size(d_ranked.data(), known, rank); };
    const double unit = known > 0 ? 1.0 / ranked(known / 2) : 1;
    const auto relative = [&](float size) {
        return static_cast<float>(std::clamp(size * unit, least_relative_size, most_relative_size));
    };
    for (size_t i = 0; i < count; i++) {
        sizes[i] = sizes[i] > 0 ? relative(sizes[i]) : 0;
    }

    // The median outside a burst is least when the burst holds the largest values.
    const size_t least_median = minus_or_zero(count, burst + 1) / 2, erased = count - known;
    word_scale scale{};
    scale.faint = faint_share * relative(least_median < erased ? 0 : ranked(least_median - erased));
    const float quartile = known > 0 ? relative(ranked(known / 4)) : 1;
    scale.loud = loud_size(quartile);
    scale.is_steady = quartile > steady_quartile;

    // The gain changes slowly, so the steps between neighbours are noise. A log-likelihood ratio
    // has a variance of twice its mean, which gives the weight.
    double sum = 0, squares = 0, steps = 0, used = 0, near_zero = 0;
    float last = 0;
    for (size_t i = 0; i < count; i++) {
        if (const float size = sizes[i]; size > 0 && size <= scale.loud) {
            const float step = used > 0 ? size - last : 0;
            steps += step * step;
            sum += size;
            squares += size * size;
            near_zero += size < 0.25F;
            used++;
            last = size;
        }
    }
    scale.weight = 4 * sum < greatest_weight * steps ? 4 * sum / steps : greatest_weight;
    scale.has_signal = steps / 2 < roughest_signal(used) * squares;
    // A few small values are chance, and either estimate of the weight may err by a third.
    scale.has_fades = near_zero > 3 && weight_for_tail(near_zero / used) < 0.6 * scale.weight;
    return scale;
}

} // namespace gr::burstfec
