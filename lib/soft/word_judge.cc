// SPDX-License-Identifier: GPL-3.0-or-later
#include "soft/word_judge.h"

#include <cmath>
#include <iterator>
#include <numeric>

namespace gr::burstfec {
namespace {

//! The best answer, and the rivals that make up nearly all of its risk.
constexpr size_t weighed_candidates = 4;

//! In nats: a burst that the sizes do not show is expected in one word of 50.
constexpr double hidden_burst_price = 4;

//! In nats: one that lies in an impulse is no surprise.
constexpr double loud_burst_price = 1;

//! So many values in a row, with a mean size under this, are a fade: noise hardly ever does that.
constexpr size_t fade_window = 5;
constexpr float faded_gain = 0.35F;

//! At its fitted weight, an answer that fits only by chance costs a little less than a burst does,
//! and one in a fade a third of that. So many times that weight tells them apart.
constexpr double fade_allowance = 2.5;

//! An impulse tells as little as a value of this size.
constexpr float impulse_size = 0.1F;

//! Soft answers are confirmed for this much of the noise that the hard decoder accepts, lest a
//! word that neither can repair have two chances to pass.
constexpr double added_noise = 1.0 / 16;

//! The share of noise that may pass for a guess, however seldom the hard decoder accepts any.
constexpr double guessed_noise = 1e-4;

//! Where there is a signal, the odds that the right word lies beyond the search.
constexpr double beyond_search = 0.1;

//! On a signal, a guess at these odds still has fewer wrong bits than the word as it came.
constexpr double hopeless = 2;

//! The most that the right answer costs, in deviations above its mean.
constexpr double dearest = 5;

//! Sizes hide the noise that has changed a sign, so the true weight may be only so much of theirs.
constexpr double least_true_weight = 0.7;

//! An answer is in doubt at these odds against it: if the hard decoder gives it too, and if not.
constexpr double doubt_of_hard = 0.1, doubt_of_soft = 0.02;

} // namespace

word_judge::word_judge(const std::shared_ptr<const parity_checks>& checks,
                       const hard_decoding& hard)
    : d_n(checks->n()),
      d_checks(checks->count()),
      d_hard(hard),
      d_search(checks, weighed_candidates)
{
}

status word_judge::decide(const float* sizes,
                          size_t length,
                          const word_scale& scale,
                          const uint64_t* syndrome,
                          const place_list* hard_flips,
                          const float* received)
{
    received = received ? received : sizes;
    d_sizes.assign(sizes, sizes + length);
    d_faint.resize(length);
    size_t faint = 0, erased = 0;
    for (size_t i = 0; i < length; i++) {
        d_faint[faint] = i;
        faint += received[i] < scale.faint;
        erased += sizes[i] == 0;
    }
    d_faint.resize(faint);
    const auto as_hard = [&](status verdict) {
        d_flips = hard_flips ? *hard_flips : place_list{};
        return hard_flips ? verdict : status::failed;
    };
    if (hard_flips) {
        d_scratch.clear();
        std::set_union(d_faint.begin(),
                       d_faint.end(),
                       hard_flips->begin(),
                       hard_flips->end(),
                       std::back_inserter(d_scratch));
        const bool is_sure = erased == 0 && d_hard.accepted.value_or(1) < negligible_chance;
        if (is_sure || fits(d_scratch, d_hard.promise.burst, true)) {
            return as_hard(status::corrected);
        }
    }

    if (scale.is_steady) {
        distrust_fades(sizes);
    }
    const bool in_impulse = distrust_impulses(scale, hard_flips);
    const auto& found = d_search.search(d_sizes.data(), length, syndrome);
    const double cost = found[0].cost;
    d_search.flips(found[0], d_flips);
    // A decoder that only detects fills erasures, and changes no value.
    if ((d_hard.promise.burst == 0 && cost > 0) || breaks_promise()) {
        return as_hard(status::corrected);
    }
    if (found.size() > 1 && found[1].cost == 0) {
        return status::failed;
    }

    // Noise in a fade looks like a weak signal, so there the weight is no more than the answer
    // bears out. An interleaver makes fading look like noise, and then only the answer tells.
    const double fitted = d_search.fitted_weight(cost);
    const double measured = scale.has_fades ? std::min(fitted, scale.weight) : scale.weight;
    const double weight = scale.has_signal || cost == 0 ? measured : fitted;
    double against = 0;
    for (size_t i = 1; i < found.size(); i++) {
        against += std::exp(weight * (cost - found[i].cost));
    }
    const bool agree = hard_flips && *hard_flips == d_flips;
    if (hard_flips && !agree) {
        const double price = in_impulse ? loud_burst_price : burst_price(*hard_flips);
        const double most = scale.has_fades ? fade_allowance * fitted : INFINITY;
        const double for_burst = std::exp(std::min(scale.weight, most) * cost - price);
        if (for_burst > 1) {
            return as_hard(for_burst * doubt_of_hard > 1 ? status::corrected : status::unchecked);
        }
        against += for_burst;
    }

    // The chance that noise would have had so cheap an answer.
    const double log_syndromes = static_cast<double>(d_checks) * M_LN2;
    const double chance = std::exp(d_search.log_guesses(cost, fitted) - log_syndromes);
    const double accepted = hard_acceptance();
    if (agree) {
        const bool is_confirmed = chance <= std::max(accepted, doubt_of_hard) && erased < d_checks;
        return is_confirmed && against <= doubt_of_hard ? status::corrected : status::unchecked;
    }
    // Light codewords give cheap wrong answers far more often than chance, so it takes a search
    // that cannot have missed a cheaper one, or else a cost that the noise accounts for.
    if (cost >= d_search.horizon()) {
        const auto usual = d_search.expect(measured * least_true_weight);
        const bool is_too_dear = cost > usual.cost + dearest * std::sqrt(usual.variance);
        against += is_too_dear ? hopeless : doubt_of_hard;
    }
    if (chance <= accepted * added_noise && against <= std::min(accepted, doubt_of_soft) &&
        erased < d_checks) {
        return status::corrected;
    }
    if (chance > std::max(accepted, std::pow(guessed_noise, 1.0 / d_hard.depth))) {
        const double log_evidence =
            log_syndromes - weight * cost + d_search.expect(weight).log_all_right;
        against += scale.has_signal ? beyond_search * std::exp(-log_evidence) : 1;
    }
    if (cost == 0 || against < (scale.has_signal ? hopeless : 1)) {
        return status::unchecked;
    }
    // A hard decoder that noise seldom satisfies is evidence by itself.
    return hard_flips && accepted < doubt_of_soft ? as_hard(status::unchecked) : status::failed;
}

/*
 * Whether the places lie in a \p burst, which is the longest that the code corrects or detects, or
 * are as few as it corrects or detects wherever they lie.
 */
bool word_judge::fits(const place_list& places, size_t burst, bool wraps) const
{
    const protection& promise = d_hard.promise;
    const size_t length = d_sizes.size();
    const size_t errors = promise.errors > 0 ? promise.errors + burst - promise.burst : 0;
    if (places.empty() || places.size() > std::max<size_t>(burst, errors * promise.symbol)) {
        return places.empty();
    }
    size_t span = places.back() - places.front() + 1, symbols = 1;
    const auto symbol_of = [&](size_t place) { return (length - 1 - place) / promise.symbol; };
    for (size_t i = 1; i < places.size(); i++) {
        span = wraps ? std::min<size_t>(span, length + 1 - (places[i] - places[i - 1])) : span;
        symbols += symbol_of(places[i]) != symbol_of(places[i - 1]);
    }
    return span <= burst || symbols <= errors;
}

/*
 * The faint values may all lie in a burst that the code promises to detect. No codeword is the sum
 * of such a burst and one that it corrects. So the answer cannot then be wrong if the other values
 * that it flips are a burst that it corrects.
 */
bool word_judge::breaks_promise()
{
    if (!fits(d_faint, d_hard.promise.detects, true)) {
        return false;
    }
    d_scratch.clear();
    std::set_difference(d_flips.begin(),
                        d_flips.end(),
                        d_faint.begin(),
                        d_faint.end(),
                        std::back_inserter(d_scratch));
    return !fits(d_scratch, d_hard.promise.burst, false);
}

//! Where a steady signal drops out, the noise stays, so those values count for less.
void word_judge::distrust_fades(const float* sizes)
{
    for (size_t first = 0; first + fade_window <= d_sizes.size(); first++) {
        const float gain = std::accumulate(sizes + first, sizes + first + fade_window, 0.0F) /
                           static_cast<float>(fade_window);
        for (size_t at = first; gain < faded_gain && at < first + fade_window; at++) {
            // A signal next to the fade is larger than this.
            d_sizes[at] = sizes[at] < 1 - faded_gain ? sizes[at] * faded_gain / 2 : sizes[at];
        }
    }
}

//! Makes loud values weak, if they are few. Returns whether the hard answer lies among them.
bool word_judge::distrust_impulses(const word_scale& scale, const place_list* hard_flips)
{
    const auto is_loud = [&](float size) { return size > scale.loud; };
    const size_t loud = std::count_if(d_sizes.begin(), d_sizes.end(), is_loud);
    if (loud == 0 || 2 * loud > d_checks) {
        return false;
    }
    const size_t reach = std::max(d_hard.promise.burst, d_hard.promise.symbol);
    const auto is_near = [&](size_t place) {
        return std::any_of(d_sizes.data() + minus_or_zero(place + 1, reach),
                           d_sizes.data() + std::min(place + reach, d_sizes.size()),
                           is_loud);
    };
    const bool among = hard_flips && std::all_of(hard_flips->begin(), hard_flips->end(), is_near);
    // Between two loud values the impulse goes on.
    for (size_t at = 0, first = 0, end = 0; at < d_sizes.size(); at++) {
        if (is_loud(d_sizes[at])) {
            if (end == 0 || at >= first + reach) {
                first = end = at;
            }
            for (; end <= at; end++) {
                d_sizes[end] = std::min(d_sizes[end], impulse_size);
            }
        }
    }
    return among;
}

//! In nats: what it takes to describe these errors, as one burst or as scattered bits.
double word_judge::burst_price(const place_list& places) const
{
    const double where = std::log(static_cast<double>(d_sizes.size()));
    const double span = places.empty() ? 0 : places.back() - places.front();
    return hidden_burst_price +
           std::min(where + span * M_LN2, where * static_cast<double>(places.size()));
}

//! A shortened word has fewer patterns to correct. The guaranteed bursts are the least there are.
double word_judge::hard_acceptance() const
{
    const double share = static_cast<double>(d_sizes.size()) / static_cast<double>(d_n);
    const double bursts =
        std::ldexp(static_cast<double>(d_n), static_cast<int>(d_hard.promise.burst - d_checks) - 1);
    return std::max(negligible_chance,
                    d_hard.accepted.value_or(bursts) *
                        std::pow(share, std::max<uint64_t>(1, d_hard.promise.errors)));
}

} // namespace gr::burstfec
