// SPDX-License-Identifier: GPL-3.0-or-later
#include "iterative/burst_locator.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "iterative/burst_locator_kernel.cc"
#include <hwy/foreach_target.h>

#include "iterative/fast_math-inl.h"

// With two states, each probability is one number: the odds of a burst against quiet.

HWY_BEFORE_NAMESPACE();
namespace gr::burstfec::iterative::HWY_NAMESPACE {
namespace locating {

constexpr size_t strips = burst_locator::strips;
static_assert(strips % row_size == 0);

using by_strip = std::array<float, strips>;

//! A strip starts from the odds that so many values of its neighbour lead to.
constexpr size_t run_in = 64;

//! Exponents stop here, where 1 + e^-x is still more than 1 as a float.
constexpr float largest_exponent = 14;

HWY_INLINE vec bounded_exp(vec x) { return rough_exp(clamped(x, largest_exponent)); }

HWY_INLINE vec complement(vec chance) { return hn::Sub(splat(1), chance); }

//! The chance of the side that \p odds are against.
HWY_INLINE vec chance_against(vec odds) { return hn::Div(splat(1), hn::Add(splat(1), odds)); }

//! a x + b
HWY_INLINE vec line(vec a, vec x, vec b) { return hn::Add(hn::Mul(a, x), b); }

//! Changes the sign of \p llr where \p value is negative.
HWY_INLINE vec relative_to(vec value, vec llr)
{
    return hn::Xor(llr, hn::And(value, hn::SignBit(row_tag())));
}

/*!
 * The chance that a sign is wrong, given the LLR that it is right, which is not negative. The
 * code's weak opinions add up over many bits, so rough_exp() would be too rough near 0.
 */
HWY_INLINE vec chance_wrong(vec llr)
{
    const vec x = hn::Min(llr, splat(largest_exponent));
    const vec eighth_root = line(line(splat(1.0F / 128), x, splat(1.0F / 8)), x, splat(1));
    const vec fourth_root = hn::Mul(eighth_root, eighth_root);
    const vec root = hn::Mul(fourth_root, fourth_root);
    return chance_against(hn::Mul(root, root));
}

//! The chance that the sign of \p value is wrong, given the LLR of its bit.
HWY_INLINE vec doubt_in(vec value, vec llr)
{
    const vec margin = hn::Sub(splat(0.5F), chance_wrong(hn::Abs(llr)));
    return hn::Sub(splat(0.5F), relative_to(hn::Xor(value, llr), margin));
}

//! One array each, with an entry for each value.
struct workspace {
    float* wrong_if_quiet; //!< the chance that its sign is wrong, given its size
    float* wrong_if_burst;
    float* size_odds; //!< what its size says for a burst
    float* doubt;     //!< the code's belief that its sign is wrong
    float* evidence;  //!< what size and sign together say for a burst
    float* past;      //!< the odds, given the values before it
    float* future;    //!< what the values after it say
};

//! How well a sign fits a state in which it is wrong with the chance \p wrong.
HWY_INLINE vec fit(vec wrong, vec doubt)
{
    return dot(wrong, doubt, complement(wrong), complement(doubt));
}

HWY_INLINE void weigh(const two_state_channel& channel,
                      const float* values,
                      const float* prior,
                      size_t count,
                      const workspace work)
{
    // Sizes are taken as Gaussian in each state, so their log-odds are a parabola.
    const auto [quiet, burst] = channel;
    const float offset = burst.mean - quiet.mean;
    const vec square = splat(0.5F / quiet.variance - 0.5F / burst.variance);
    const vec linear = splat(offset / burst.variance);
    const vec constant =
        splat((std::log(quiet.variance / burst.variance) - offset * offset / burst.variance) / 2);
    for (size_t at = 0; at < count; at += lanes()) {
        const vec value = load(values + at);
        const vec size = hn::Abs(value);
        const vec excess = hn::Sub(size, splat(quiet.mean));
        const vec says = line(line(square, excess, linear), excess, constant);
        const vec size_odds = bounded_exp(hn::IfThenElseZero(hn::Gt(size, splat(0)), says));
        const vec if_quiet = chance_wrong(hn::Mul(size, splat(quiet.slope)));
        const vec if_burst = chance_wrong(hn::Mul(size, splat(burst.slope)));
        const vec doubt = doubt_in(value, load(prior + at));
        const vec sign_odds = hn::Div(fit(if_burst, doubt), fit(if_quiet, doubt));
        store(if_quiet, work.wrong_if_quiet + at);
        store(if_burst, work.wrong_if_burst + at);
        store(size_odds, work.size_odds + at);
        store(doubt, work.doubt + at);
        store(hn::Mul(size_odds, sign_odds), work.evidence + at);
    }
}

//! Carries \p past forward over the last \p rows of each strip, and \p future back over the first.
HWY_INLINE void sweep(const two_state_channel& channel,
                      size_t count,
                      size_t rows,
                      const workspace work,
                      by_strip& past,
                      by_strip& future)
{
    const vec enter = splat(channel.quiet.leaving);
    const vec leave = splat(channel.burst.leaving);
    const vec stay_out = complement(enter);
    const vec stay_in = complement(leave);
    for (size_t step = 0; step < rows; step++) {
        for (size_t lane = 0; lane < strips; lane += lanes()) {
            const size_t ahead = count - (rows - step) * strips + lane;
            const size_t back = (rows - 1 - step) * strips + lane;
            const vec before = load(&past[lane]);
            const vec after = load(&future[lane]);
            store(before, work.past + ahead);
            store(after, work.future + back);
            const vec x = hn::Mul(before, load(work.evidence + ahead));
            const vec y = hn::Mul(after, load(work.evidence + back));
            store(hn::Div(line(stay_in, x, enter), line(leave, x, stay_out)), &past[lane]);
            store(hn::Div(line(stay_in, y, leave), line(enter, y, stay_out)), &future[lane]);
        }
    }
}

HWY_INLINE void follow(const two_state_channel& channel, size_t count, const workspace& work)
{
    const float usual_odds = channel.quiet.leaving / channel.burst.leaving;
    by_strip past;
    by_strip future;
    past.fill(usual_odds);
    future.fill(1);
    sweep(channel, count, std::min(run_in, count / strips), work, past, future);
    std::copy_backward(past.begin(), past.end() - 1, past.end());
    std::copy(future.begin() + 1, future.end(), future.begin());
    past.front() = usual_odds;
    future.back() = 1;
    sweep(channel, count, count / strips, work, past, future);
}

//! A sum for each strip, so that the order of the additions is the same for any vector.
struct strip_sum {
    by_strip parts{};

    HWY_INLINE void add(vec more, size_t lane) { accumulate(more, &parts[lane]); }
    float total() const { return std::accumulate(parts.begin(), parts.end(), 0.0F); }
};

struct state_tally {
    strip_sum bits, known, sizes, squares, score, information;

    HWY_INLINE void add_size(vec chance, vec size, size_t lane)
    {
        bits.add(chance, lane);
        known.add(hn::IfThenElseZero(hn::Gt(size, splat(0)), chance), lane);
        sizes.add(hn::Mul(chance, size), lane);
        squares.add(hn::Mul(hn::Mul(chance, size), size), lane);
    }

    HWY_INLINE void add(vec chance, vec size, vec wrong, vec doubt, size_t lane)
    {
        add_size(chance, size, lane);
        const vec found_wrong = hn::Div(hn::Mul(wrong, doubt), fit(wrong, doubt));
        const vec surprise = hn::Mul(hn::Mul(chance, size), hn::Sub(wrong, found_wrong));
        score.add(surprise, lane);
        information.add(hn::Mul(surprise, surprise), lane);
    }

    burst_locator::state_sums totals() const
    {
        return { bits.total(),    known.total(), sizes.total(),
                 squares.total(), score.total(), information.total() };
    }
};

HWY_INLINE burst_locator::sums conclude(const two_state_channel& channel,
                                        const float* values,
                                        size_t count,
                                        const workspace work,
                                        float* extrinsic)
{
    const float enter = channel.quiet.leaving;
    const float leave = channel.burst.leaving;
    state_tally quiet;
    state_tally burst;
    strip_sum per_past;
    for (size_t at = 0; at < count; at += lanes()) {
        const vec value = load(values + at);
        const vec size = hn::Abs(value);
        const vec future = load(work.future + at);
        const vec others = hn::Mul(load(work.past + at), future);
        const vec odds = hn::Mul(others, load(work.size_odds + at));
        const vec if_quiet = load(work.wrong_if_quiet + at);
        const vec if_burst = load(work.wrong_if_burst + at);
        const vec right = line(odds, complement(if_burst), complement(if_quiet));
        const vec llr = fast_log(hn::Div(right, line(odds, if_burst, if_quiet)));
        store(relative_to(value, llr), extrinsic + at);

        const vec evidence = load(work.evidence + at);
        const vec is_quiet = chance_against(hn::Mul(others, evidence));
        const vec doubt = load(work.doubt + at);
        const size_t lane = at % strips;
        quiet.add(is_quiet, size, if_quiet, doubt, lane);
        burst.add(complement(is_quiet), size, if_burst, doubt, lane);
        per_past.add(hn::Mul(hn::Mul(future, evidence), is_quiet), lane);
    }
    // Of the odds from the past, the share that came by a change of state is linear in 1 / past.
    const burst_locator::state_sums in_burst = burst.totals();
    const float begun = (1 - leave) * per_past.total() - leave * in_burst.bits;
    return { quiet.totals(), in_burst, begun * enter / (1 - enter - leave) };
}

} // namespace locating

burst_locator::state_sums sum_all_sizes(const std::vector<float>& values)
{
    using namespace locating;
    state_tally tally;
    for (size_t at = 0; at < values.size(); at += lanes()) {
        tally.add_size(splat(1), hn::Abs(load(&values[at])), at % strips);
    }
    return tally.totals();
}

burst_locator::sums locate_bursts(const two_state_channel& channel,
                                  const std::vector<float>& values,
                                  const float* prior,
                                  float* scratch,
                                  float* extrinsic)
{
    const size_t count = values.size();
    const auto take = [&] { return std::exchange(scratch, scratch + count); };
    const locating::workspace work{ take(), take(), take(), take(), take(), take(), take() };
    locating::weigh(channel, values.data(), prior, count, work);
    locating::follow(channel, count, work);
    return locating::conclude(channel, values.data(), count, work, extrinsic);
}

} // namespace gr::burstfec::iterative::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::burstfec::iterative {

HWY_EXPORT(sum_all_sizes);
HWY_EXPORT(locate_bursts);

burst_locator::state_sums burst_locator::sum_sizes() const
{
    return HWY_DYNAMIC_DISPATCH(sum_all_sizes)(d_values);
}

burst_locator::sums burst_locator::forward_backward(const float* prior, float* extrinsic)
{
    return HWY_DYNAMIC_DISPATCH(locate_bursts)(
        d_channel, d_values, prior, d_scratch.data(), extrinsic);
}

} // namespace gr::burstfec::iterative
#endif
