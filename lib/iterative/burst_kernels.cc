// SPDX-License-Identifier: GPL-3.0-or-later
#include "iterative/burst_kernels.h"

#include <cfloat>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "iterative/burst_kernels.cc"
#include <hwy/foreach_target.h>

#include "iterative/fast_math-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::burstfec::iterative::HWY_NAMESPACE {
namespace {

//! Symbols are clipped at 80 dB over the usual size and erased at 120 dB under it, so that their
//! fourth powers are ordinary floats.
constexpr float most_size = 1e4F;
constexpr float least_power = 1e-12F;

//! A state that is less likely by so many nats is ruled out. Even a trace of a huge impulse
//! would spoil the usual state's moments.
constexpr float most_against = 20;

//! The decoder's expectation counts as no surer than a phase known to 8 degrees.
constexpr float most_mean_power = 0.98F;

//! Floats lose small terms in long sums, so they are moved to doubles this often.
constexpr size_t run_symbols = 2048;

enum { count_row, power_row, squared_power_row, correlation_row, mean_power_row, symbol_rows };

void add_rows(const float (*rows)[row_size], symbol_sums& sums)
{
    sums.count += sum_of_row(rows[count_row]);
    sums.power += sum_of_row(rows[power_row]);
    sums.squared_power += sum_of_row(rows[squared_power_row]);
    sums.correlation += sum_of_row(rows[correlation_row]);
    sums.mean_power += sum_of_row(rows[mean_power_row]);
}

HWY_INLINE void
split_row(const float* rails, float scale, float* re_out, float* im_out, float (*rows)[row_size])
{
    for (size_t i = 0; i < row_size; i += lanes()) {
        vec re, im;
        hn::LoadInterleaved2(row_tag(), rails + 2 * i, re, im);
        const auto finite =
            hn::And(hn::Le(hn::Abs(re), splat(FLT_MAX)), hn::Le(hn::Abs(im), splat(FLT_MAX)));
        re = clamped(hn::Mul(hn::IfThenElseZero(finite, re), splat(scale)), most_size);
        im = clamped(hn::Mul(hn::IfThenElseZero(finite, im), splat(scale)), most_size);
        const auto present = hn::Gt(dot(re, re, im, im), splat(least_power));
        const vec power = hn::IfThenElseZero(present, dot(re, re, im, im));
        store(hn::IfThenElseZero(present, re), re_out + i);
        store(hn::IfThenElseZero(present, im), im_out + i);
        accumulate(hn::IfThenElseZero(present, splat(1)), rows[count_row] + i);
        accumulate(power, rows[power_row] + i);
        accumulate(hn::Mul(power, power), rows[squared_power_row] + i);
    }
}

} // namespace

symbol_sums
split(const std::complex<float>* symbols, size_t count, float scale, float* re, float* im)
{
    symbol_sums sums;
    for (size_t first = 0; first < count; first += run_symbols) {
        HWY_ALIGN float rows[symbol_rows][row_size] = {};
        for (size_t at = first; at < std::min(count, first + run_symbols); at += row_size) {
            const auto* rails = reinterpret_cast<const float*>(symbols + at);
            if (at + row_size <= count) {
                split_row(rails, scale, re + at, im + at, rows);
            } else {
                float last[2 * row_size] = {};
                std::copy_n(rails, 2 * (count - at), last);
                split_row(last, scale, re + at, im + at, rows);
            }
        }
        add_rows(rows, sums);
    }
    return sums;
}

/*
 * The expected phase is taken for a von Mises distribution with parameter w. The symbol y is then
 * as likely as exp(-(|y|² + gain²) / noise) I0(|w + 2 gain y / noise|) / noise. With nothing
 * expected that is Rice's distribution. ln I0(x) is r - ln(r) / 2 within 0.03, but for a
 * constant, where r² = x² + 0.64.
 */
void likelihoods(const observed_symbols& seen,
                 const per_state<signal_levels>& levels,
                 const per_state<float*>& likelihood)
{
    per_state<float> weight, per_power, constant;
    for (size_t state = 0; state < state_count; state++) {
        const auto [gain, noise] = levels[state];
        weight[state] = 2 * gain / noise;
        per_power[state] = -1 / noise;
        constant[state] = -gain * gain / noise - std::log(noise);
    }
    for (size_t i = 0; i < round_up(seen.count, row_size); i += lanes()) {
        const vec re = load(seen.re + i), im = load(seen.im + i);
        const vec mean_re = load(seen.mean_re + i), mean_im = load(seen.mean_im + i);
        const vec power = dot(re, re, im, im);
        const vec sure = hn::Min(dot(mean_re, mean_re, mean_im, mean_im), splat(most_mean_power));
        const vec stretch = hn::Div(hn::Sub(splat(2), sure), hn::Sub(splat(1), sure));
        const auto in_state = [&](size_t state) HWY_ATTR {
            const vec x = dot(mean_re, stretch, re, splat(weight[state]));
            const vec y = dot(mean_im, stretch, im, splat(weight[state]));
            const vec squared = hn::Add(dot(x, x, y, y), splat(0.64F));
            return hn::Add(hn::Add(hn::Sqrt(squared), splat(constant[state])),
                           dot(fast_log(squared), splat(-0.25F), power, splat(per_power[state])));
        };
        const vec usual = in_state(0), loud = in_state(1), faint = in_state(2);
        const vec best = hn::Max(usual, hn::Max(loud, faint));
        const auto write = [&](vec own, size_t state) HWY_ATTR {
            const vec against = hn::IfThenElseZero(hn::Gt(power, splat(0)), hn::Sub(own, best));
            store(hn::IfThenElseZero(hn::Gt(against, splat(-most_against)), rough_exp(against)),
                  likelihood[state] + i);
        };
        write(usual, 0);
        write(loud, 1);
        write(faint, 2);
    }
}

state_sums join(const observed_symbols& seen,
                const per_state<per_state<float>>& change_chance,
                const per_state<float*>& forward,
                const per_state<float*>& backward)
{
    state_sums sums{};
    const size_t end = round_up(seen.count, row_size);
    for (size_t first = 0; first < end; first += run_symbols) {
        HWY_ALIGN float rows[state_count][symbol_rows][row_size] = {};
        HWY_ALIGN float changes[state_count][state_count][row_size] = {};
        for (size_t i = first; i < std::min(end, first + run_symbols); i += lanes()) {
            const vec next0 = load(backward[0] + i + 1), next1 = load(backward[1] + i + 1);
            const vec next2 = load(backward[2] + i + 1);
            const auto onward = [&](size_t state) HWY_ATTR {
                const per_state<float>& chance = change_chance[state];
                return hn::Add(dot(next0, splat(chance[0]), next1, splat(chance[1])),
                               hn::Mul(next2, splat(chance[2])));
            };
            const vec onward0 = onward(0), onward1 = onward(1), onward2 = onward(2);
            const vec total =
                hn::Add(dot(load(forward[0] + i), onward0, load(forward[1] + i), onward1),
                        hn::Mul(load(forward[2] + i), onward2));
            const vec re = load(seen.re + i), im = load(seen.im + i);
            const vec mean_re = load(seen.mean_re + i), mean_im = load(seen.mean_im + i);
            const vec power = dot(re, re, im, im);
            const vec correlation = dot(re, mean_re, im, mean_im);
            const vec mean_power = dot(mean_re, mean_re, mean_im, mean_im);
            const vec scale = hn::IfThenElseZero(hn::Gt(power, splat(0)), hn::Div(splat(1), total));
            const size_t place = i % row_size;
            const auto count = [&](size_t state, vec later) HWY_ATTR {
                const vec earlier = hn::Mul(load(forward[state] + i), scale);
                const vec chance = hn::Mul(earlier, later);
                const vec own_power = hn::Mul(chance, power);
                store(chance, forward[state] + i);
                accumulate(hn::Mul(earlier, next0), changes[state][0] + place);
                accumulate(hn::Mul(earlier, next1), changes[state][1] + place);
                accumulate(hn::Mul(earlier, next2), changes[state][2] + place);
                accumulate(chance, rows[state][count_row] + place);
                accumulate(own_power, rows[state][power_row] + place);
                accumulate(hn::Mul(own_power, power), rows[state][squared_power_row] + place);
                accumulate(hn::Mul(chance, correlation), rows[state][correlation_row] + place);
                accumulate(hn::Mul(chance, mean_power), rows[state][mean_power_row] + place);
            };
            count(0, onward0);
            count(1, onward1);
            count(2, onward2);
        }
        for (size_t from = 0; from < state_count; from++) {
            add_rows(rows[from], sums.symbols[from]);
            for (size_t to = 0; to < state_count; to++) {
                sums.changes[from][to] += sum_of_row(changes[from][to]) * change_chance[from][to];
            }
        }
    }
    return sums;
}

} // namespace gr::burstfec::iterative::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::burstfec::iterative {

HWY_EXPORT(split);
HWY_EXPORT(likelihoods);
HWY_EXPORT(join);

symbol_sums
split_symbols(const std::complex<float>* symbols, size_t count, float scale, float* re, float* im)
{
    return HWY_DYNAMIC_DISPATCH(split)(symbols, count, scale, re, im);
}

void state_likelihoods(const observed_symbols& seen,
                       const per_state<signal_levels>& levels,
                       const per_state<float*>& likelihood)
{
    HWY_DYNAMIC_DISPATCH(likelihoods)(seen, levels, likelihood);
}

state_sums join_sweeps(const observed_symbols& seen,
                       const per_state<per_state<float>>& change_chance,
                       const per_state<float*>& forward,
                       const per_state<float*>& backward)
{
    return HWY_DYNAMIC_DISPATCH(join)(seen, change_chance, forward, backward);
}

} // namespace gr::burstfec::iterative
#endif
