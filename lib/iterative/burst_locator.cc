// SPDX-License-Identifier: GPL-3.0-or-later
#include "iterative/burst_locator.h"

#include "core/bits.h"

#include <algorithm>
#include <cmath>
#include <utility>

/*
 * A code that is stuck has weak and partly wrong opinions. A fit that followed them freely would
 * call the whole block a burst, and leave the code nothing to work on. So each parameter is drawn
 * towards a guess, and the quiet state's guess is a hopeful one: a channel that is much worse
 * could not be decoded anyway. The figures come from trials on bursts, fades and impulses.
 */

namespace gr::burstfec::iterative {
namespace {

using state = two_state_channel::state;

// The first guess.
constexpr float usual_burst_share = 0.15F;
constexpr float burst_slope_share = 0.1F; //!< of the slope without bursts
constexpr float burst_variance_ratio = 2; //!< a wider state attracts fades and impulses alike
constexpr float quiet_llr_bonus = 2;      //!< over the LLR without bursts

// How much the guess weighs against what is seen.
constexpr float guessed_values = 16;
constexpr float guessed_visits = 4;
constexpr float least_slope_deviation = 0.15F;
constexpr float slope_deviation_share = 0.05F;

// How far the fit may go from hopeful.
constexpr float most_burst_odds = 0.25F;
constexpr float least_quiet_slope_share = 0.8F;

//! Hard bits all have one size. This is about the rounding of a value to a byte, ten times over.
constexpr float least_variance = 0.002F;

//! A state that is left sooner than this would fit the shape of the noise, and not its bursts.
constexpr float most_leaving = 0.2F;

//! Keeps the odds of a burst within the range of a float.
constexpr float least_leaving = 1e-5F;

//! The share of the power that is signal, if the values are +-1 in Gaussian noise.
float signal_share(const state& sizes)
{
    // Noise alone gives this ratio. The cube root follows the exact curve to within 0.02.
    constexpr auto of_noise = static_cast<float>(2 / M_PI);
    const float ratio = sizes.mean * sizes.mean / (sizes.mean * sizes.mean + sizes.variance);
    return std::cbrt(std::max(0.0F, (ratio - of_noise) / (1 - of_noise)));
}

//! Twice the signal's amplitude over the noise's variance.
float gaussian_slope(const state& sizes)
{
    const float share = signal_share(sizes);
    return 2 * std::sqrt(share / (sizes.mean * sizes.mean + sizes.variance)) / (1 - share);
}

void refit(state& fit, const state& guess, const burst_locator::state_sums& seen, float visits)
{
    const float known = seen.known + guessed_values;
    const float guessed_power = guess.variance + guess.mean * guess.mean;
    fit.mean = (seen.sizes + guessed_values * guess.mean) / known;
    const float power = (seen.squares + guessed_values * guessed_power) / known;
    fit.variance = std::max(power - fit.mean * fit.mean, least_variance);

    const float leaving = (visits + guessed_visits) / (seen.bits + guessed_visits / guess.leaving);
    fit.leaving = std::clamp(leaving, least_leaving, most_leaving);

    // One step of Fisher's scoring, since expectation-maximisation would creep here.
    const float deviation = least_slope_deviation + slope_deviation_share * guess.slope;
    const float stiffness = 1 / (deviation * deviation);
    const float pull = seen.score + stiffness * (guess.slope - fit.slope);
    const float step = std::clamp(pull / (seen.information + stiffness), -1.0F, 1.0F);
    fit.slope = std::max(0.0F, fit.slope + step);
}

//! In a long fade the fit can settle the wrong way round, with the strong values as the bursts.
bool is_reversed(const two_state_channel& fit)
{
    constexpr float clearly = 0.1F;
    constexpr float impulse_variance_ratio = 3;
    return fit.burst.mean > fit.quiet.mean &&
           fit.burst.variance < impulse_variance_ratio * fit.quiet.variance &&
           signal_share(fit.burst) > signal_share(fit.quiet) + clearly;
}

} // namespace

void burst_locator::resize(size_t count)
{
    d_values.assign(round_up(count, strips), 0);
    d_scratch.resize(scratch_arrays * size());
}

void burst_locator::guess(float usual_llr, float burst_length)
{
    const state_sums all = sum_sizes();
    const float known = std::max(all.known, 1.0F);
    const float mean = all.known > 0 ? all.sizes / known : 1;
    const float variance = std::max(0.0F, all.squares / known - mean * mean);
    const float entering = usual_burst_share / (1 - usual_burst_share) / burst_length;
    d_usual_llr = usual_llr;
    d_guess.quiet = { entering, (usual_llr + quiet_llr_bonus) / mean, mean, variance };
    d_guess.burst = { 1 / burst_length, burst_slope_share * usual_llr / mean, mean, variance };
    d_channel = d_guess;
    d_channel.quiet.variance = std::max(variance, least_variance);
    d_channel.burst.variance = std::max(burst_variance_ratio * variance, least_variance);
}

void burst_locator::suppose(size_t first, size_t end, float* llrs) const
{
    // The guess is only roughly right, so it gets half the bonus.
    const float quiet_slope = (d_usual_llr + quiet_llr_bonus / 2) / d_guess.quiet.mean;
    const size_t length = strip_length();
    for (size_t at = 0; at < size(); at++) {
        const size_t index = at % strips * length + at / strips;
        llrs[at] = d_values[at] * (index >= first && index < end ? 0 : quiet_slope);
    }
}

void burst_locator::update(const float* prior, float* extrinsic)
{
    const sums seen = forward_backward(prior, extrinsic);
    auto& [quiet, burst] = d_channel;
    refit(quiet, d_guess.quiet, seen.quiet, seen.bursts);
    refit(burst, d_guess.burst, seen.burst, seen.bursts);
    if (is_reversed(d_channel)) {
        std::swap(quiet, burst);
        std::swap(quiet.slope, burst.slope);
    }
    quiet.leaving = std::min(quiet.leaving, most_burst_odds * burst.leaving);

    // Soft values show the quiet state's noise without any help from the code.
    const float most = (d_usual_llr + quiet_llr_bonus) / quiet.mean;
    const float least = d_usual_llr / d_guess.quiet.mean;
    const float slope = std::max(least, std::min(most, gaussian_slope(quiet)));
    quiet.slope += slope - std::exchange(d_guess.quiet.slope, slope);
    quiet.slope = std::max(quiet.slope, least_quiet_slope_share * slope);
}

} // namespace gr::burstfec::iterative
