// SPDX-License-Identifier: GPL-3.0-or-later
#include "iterative/conv_siso.h"

#include "core/text.h"

#include <cmath>

namespace gr::burstfec::iterative {
namespace {

//! Long enough that the margins cost little, and short enough for the second-level cache.
constexpr size_t most_window_steps = 192;

/*!
 * Calls copy(value, row) for the values of \p count steps from step \p first on that lie within
 * \p steps. There are \p width values to a step, and \p bits rows.
 */
template <class Copy>
void each_value(
    ptrdiff_t first, size_t count, size_t steps, size_t width, size_t bits, const Copy& copy)
{
    const auto begin = static_cast<size_t>(std::max<ptrdiff_t>(first, 0));
    const auto end = std::min<size_t>(std::max<ptrdiff_t>(first + count, 0), steps);
    for (size_t bit = 0; bit < width; bit++) {
        size_t value = begin * width + bit;
        size_t row = ((begin - first) * bits + bit) * row_size;
#pragma GCC unroll 4
        for (size_t step = begin; step < end; step++, value += width, row += bits * row_size) {
            copy(value, row);
        }
    }
}

} // namespace

std::string why_no_siso(const conv::conv_code& code)
{
    if (code.length > max_siso_bits) {
        return concat("its register has ", code.length, " bits, and the limit is ", max_siso_bits);
    }
    if (code.n() + code.k > max_siso_bits) {
        return concat("n + k is ", code.n() + code.k, ", and the limit is ", max_siso_bits);
    }
    return {};
}

// Moision's rule for Viterbi's algorithm (2008) is 2 to 3 times the memory over 1 - rate.
size_t settling_steps(const conv::conv_code& code, double rate)
{
    constexpr double highest_rate = 0.9;
    return std::lround(3.0 * (code.tail_steps() + 1) / (1 - std::min(rate, highest_rate)));
}

labelled_trellis::labelled_trellis(const conv::conv_code& code, bool differential)
    : length(code.length), k(code.k), n(code.n())
{
    for (size_t branch = 0; branch < size_t{ 1 } << length; branch++) {
        const size_t inputs = differential ? branch ^ branch >> 1 : branch;
        label.push_back((code.block(branch) ^ code.inverted) << k | (inputs & low_mask(k)));
    }
    used = label;
    std::sort(used.begin(), used.end());
    used.erase(std::unique(used.begin(), used.end()), used.end());
    std::vector<size_t> seen(used.size());
    for (const uint16_t own : label) {
        const size_t place = std::lower_bound(used.begin(), used.end(), own) - used.begin();
        slot.push_back(seen[place]++ * used.size() + place);
    }
}

conv_siso::conv_siso(const conv::conv_code& code, double rate, bool differential)
    : d_trellis(code, differential), d_margin(settling_steps(code, rate))
{
}

void conv_siso::reset(size_t steps)
{
    d_steps = steps;
    input_prior.assign(steps * d_trellis.k, 0);
    d_input_posterior.resize(steps * d_trellis.k);
    repeats.clear();
}

// The steps are cut into windows with a margin at either end, and a row of them is run at once.
void conv_siso::update(const float* prior, float* extrinsic)
{
    if (d_steps == 0) {
        return;
    }
    if (!repeats.empty()) {
        d_with_repeats.assign(prior, prior + size());
        for (const repeat& each : repeats) {
            std::copy_n(prior + each.from, each.count, d_with_repeats.data() + each.to);
        }
        prior = d_with_repeats.data();
    }
    const size_t n = d_trellis.n, k = d_trellis.k, bits = n + k;
    const size_t window =
        ceil_div(d_steps, round_up(ceil_div(d_steps, most_window_steps), row_size));
    const size_t reach = window + 2 * d_margin;
    d_rows.resize(1, reach * bits * row_size);
    const float* known = input_prior.data();
    float* posterior = d_input_posterior.data();
    for (size_t first = 0; first < d_steps; first += row_size * window) {
        if (first < d_margin || first + row_size * window + d_margin > d_steps) {
            std::fill_n(d_rows[0], reach * bits * row_size, 0.0F);
        }
        for (size_t place = 0; place < row_size; place++) {
            const auto start = static_cast<ptrdiff_t>(first + place * window - d_margin);
            float* outputs = d_rows[0] + place;
            float* inputs = outputs + n * row_size;
            each_value(start, reach, d_steps, n, bits, [&](size_t value, size_t row) {
                outputs[row] = prior[value];
            });
            each_value(start, reach, d_steps, k, bits, [&](size_t value, size_t row) {
                inputs[row] = known[value];
            });
        }
        decode_windows(d_trellis, window, d_margin, d_rows[0], d_work);
        for (size_t place = 0; place < row_size; place++) {
            const auto start = static_cast<ptrdiff_t>(first + place * window);
            const float* outputs = d_rows[0] + d_margin * bits * row_size + place;
            const float* inputs = outputs + n * row_size;
            each_value(start, window, d_steps, n, bits, [&](size_t value, size_t row) {
                extrinsic[value] = outputs[row];
            });
            each_value(start, window, d_steps, k, bits, [&](size_t value, size_t row) {
                posterior[value] = inputs[row];
            });
        }
    }
}

} // namespace gr::burstfec::iterative
