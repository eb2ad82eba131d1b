// SPDX-License-Identifier: GPL-3.0-or-later
#include "iterative/conv_kernels.h"

#include "iterative/siso.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "iterative/conv_kernels.cc"
#include <hwy/foreach_target.h>

#include "iterative/fast_math-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::burstfec::iterative::HWY_NAMESPACE {
namespace {

constexpr float impossible = -1e30F;

//! ln(exp(a) + exp(b)), with a straight line for the correction to the larger.
HWY_INLINE vec log_sum(vec a, vec b)
{
    return hn::Max(hn::Max(a, b), hn::Add(hn::Mul(hn::Add(a, b), splat(0.5F)), splat(0.8F)));
}

//! Rows in memory, seen from one vector's place in them.
struct rows {
    float* first;

    HWY_INLINE vec operator[](size_t row) const { return load(first + row * row_size); }
    HWY_INLINE void set(size_t row, vec value) const { store(value, first + row * row_size); }
    HWY_INLINE rows from(size_t row) const { return { first + row * row_size }; }
};

//! Sums \p count rows down to \p left, a power of two of each. They go to \p out, which may be \p
//! in.
HWY_INLINE rows fold(rows in, size_t count, size_t left, rows out)
{
#pragma GCC unroll 4
    for (size_t half = count / 2; half >= left; half /= 2, in = out) {
#pragma GCC unroll 4
        for (size_t i = 0; i < half; i++) {
            out.set(i, log_sum(in[i], in[half + i]));
        }
    }
    return in;
}

/*!
 * Metrics are logarithms, and a window is too short for them to outgrow a float.
 * \tparam known_length the register's, for a code of rate 1/2 that uses all 8 labels; else 0
 */
template <size_t known_length>
class window_decoder
{
public:
    window_decoder(const labelled_trellis& code, size_t steps, planes& work, size_t place)
        : d_code(code), d_label(code.label.data()), d_slot(code.slot.data())
    {
        work.resize(1, ((steps + 3) * states() + branches() + 3 * labels()) * row_size);
        d_gain = { work[0] + place };
        d_by_label = d_gain.from(labels());
        d_folded = d_by_label.from(labels());
        d_by_branch = d_folded.from(labels());
        d_spare = d_by_branch.from(branches());
        d_forward = d_spare.from(2 * states());
    }

    void run(size_t steps, size_t margin, rows llrs) const
    {
        rows now = d_spare, next = d_spare.from(states());
        start(now);
        for (size_t step = 0; step + 1 < margin + steps; step++) {
            set_gains(llrs.from(step * bits()));
            const rows to =
                step + 1 < margin ? next : d_forward.from((step + 1 - margin) * states());
            advance(now, to);
            next = now;
            now = to;
        }
        now = d_spare, next = d_spare.from(states());
        start(now);
        for (size_t step = 2 * margin + steps; step-- > margin; std::swap(now, next)) {
            set_gains(llrs.from(step * bits()));
            if (step < margin + steps) {
                retreat<true>(now, next, d_forward.from((step - margin) * states()));
                judge(llrs.from(step * bits()));
            } else {
                retreat<false>(now, next, now);
            }
        }
    }

private:
    size_t k() const { return known_length ? 1 : d_code.k; }
    size_t bits() const { return known_length ? 3 : d_code.n + d_code.k; }
    size_t labels() const { return size_t{ 1 } << bits(); }
    size_t used_labels() const { return known_length ? 8 : d_code.used.size(); }
    size_t branches() const { return size_t{ 1 } << (known_length ? known_length : d_code.length); }
    size_t states() const { return branches() >> k(); }

    HWY_INLINE void start(rows metrics) const
    {
        for (size_t state = 0; state < states(); state++) {
            metrics.set(state, splat(0));
        }
    }

    //! What each label adds to a path: the LLRs of its ones.
    HWY_INLINE void set_gains(rows llrs) const
    {
        d_gain.set(0, splat(0));
        const size_t count = bits();
#pragma GCC unroll 4
        for (size_t bit = 0; bit < count; bit++) {
            const vec llr = llrs[bits() - 1 - bit];
#pragma GCC unroll 4
            for (size_t lower = 0; lower < size_t{ 1 } << bit; lower++) {
                d_gain.set((size_t{ 1 } << bit) + lower, hn::Add(d_gain[lower], llr));
            }
        }
    }

    HWY_INLINE void advance(rows from, rows to) const
    {
        const size_t count = states();
#pragma GCC unroll 4
        for (size_t state = 0; state < count; state++) {
            vec sum = hn::Add(from[state >> k()], d_gain[d_label[state]]);
            for (size_t other = 1; other < size_t{ 1 } << k(); other++) {
                const size_t branch = other * states() + state;
                sum = log_sum(sum, hn::Add(from[branch >> k()], d_gain[d_label[branch]]));
            }
            to.set(state, sum);
        }
    }

    template <bool joins>
    HWY_INLINE void retreat(rows from, rows to, rows forward) const
    {
        const size_t count = states();
#pragma GCC unroll 4
        for (size_t state = 0; state < count; state++) {
            const auto onward = [&](size_t branch) HWY_ATTR {
                const vec metric = hn::Add(from[branch & (states() - 1)], d_gain[d_label[branch]]);
                if (joins) {
                    d_by_branch.set(d_slot[branch], hn::Add(metric, forward[state]));
                }
                return metric;
            };
            vec sum = onward(state << k());
            for (size_t input = 1; input < size_t{ 1 } << k(); input++) {
                sum = log_sum(sum, onward(state << k() | input));
            }
            to.set(state, sum);
        }
    }

    //! Sums the branches by label, and then the labels by each of their bits in turn.
    HWY_INLINE void judge(rows llrs) const
    {
        rows sums = fold(d_by_branch, branches(), used_labels(), d_by_branch);
        if (used_labels() < labels()) {
            for (size_t label = 0; label < labels(); label++) {
                d_by_label.set(label, splat(impossible));
            }
            for (size_t i = 0; i < used_labels(); i++) {
                d_by_label.set(d_code.used[i], sums[i]);
            }
            sums = d_by_label;
        }
        const size_t count = bits();
#pragma GCC unroll 4
        for (size_t bit = 0; bit < count; bit++) {
            const size_t half = labels() >> (bit + 1);
            const vec zero = fold(sums, half, 1, d_folded)[0];
            const vec llr = hn::Sub(fold(sums.from(half), half, 1, d_folded)[0], zero);
            llrs.set(bit, bit + k() < bits() ? clamped(hn::Sub(llr, llrs[bit]), certain) : llr);
            if (half > 1) {
                fold(sums, 2 * half, half, sums);
            }
        }
    }

    const labelled_trellis& d_code;
    const uint16_t* d_label;
    const uint16_t* d_slot;
    rows d_gain, d_by_label, d_folded, d_by_branch, d_spare, d_forward;
};

template <size_t known_length>
void decode_with(
    const labelled_trellis& code, size_t steps, size_t margin, float* llrs, planes& work)
{
    for (size_t place = 0; place < row_size; place += lanes()) {
        const window_decoder<known_length> decoder(code, steps, work, place);
        decoder.run(steps, margin, { llrs + place });
    }
}

} // namespace

void windows(const labelled_trellis& code, size_t steps, size_t margin, float* llrs, planes& work)
{
    const size_t length = code.n == 2 && code.used.size() == 8 ? code.length : 0;
    (length == 3   ? decode_with<3>
     : length == 7 ? decode_with<7>
                   : decode_with<0>)(code, steps, margin, llrs, work);
}

double errors(const float* llrs, size_t count)
{
    HWY_ALIGN float sums[row_size] = {};
    const auto add_row = [&](const float* row) HWY_ATTR {
        for (size_t i = 0; i < row_size; i += lanes()) {
            const vec odds = rough_exp(hn::Min(hn::Abs(load(row + i)), splat(certain)));
            accumulate(hn::Div(splat(1), hn::Add(odds, splat(1))), sums + i);
        }
    };
    size_t done = 0;
    for (; done + row_size <= count; done += row_size) {
        add_row(llrs + done);
    }
    float last[row_size];
    std::fill(std::copy(llrs + done, llrs + count, last), last + row_size, certain);
    add_row(last);
    return sum_of_row(sums);
}

} // namespace gr::burstfec::iterative::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::burstfec::iterative {

HWY_EXPORT(windows);
HWY_EXPORT(errors);

void decode_windows(
    const labelled_trellis& code, size_t steps, size_t margin, float* llrs, planes& work)
{
    HWY_DYNAMIC_DISPATCH(windows)(code, steps, margin, llrs, work);
}

double expected_errors(const float* llrs, size_t count)
{
    return HWY_DYNAMIC_DISPATCH(errors)(llrs, count);
}

} // namespace gr::burstfec::iterative
#endif
