// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_codes/reed_solomon/erasure_trials.h"

#include "core/packing.h"
#include "soft/sizes.h"

#include <cmath>
#include <limits>
#include <numeric>

/*
 * Every erasure uses up a check, and with none left any noise passes for a codeword. So soft
 * values lead to a few trials, from the fewest erasures to the most:
 *
 *   1. symbols whose values are all 0       2. symbols with any value of 0
 *   3. symbols that have faded              4. those, and symbols with any weak value
 *   5. symbols with any value that a fade could have left
 *
 * An answer that stays within the guarantee is final, however weak or strong the values are.
 * Another counts if chance is unlikely to have given it, or if the trial erased everything
 * that was in doubt and the answer agrees with the sure bits of the erased symbols. Trials 3
 * and 4 never did: they may have missed the last bit of a fade, and that bit may be wrong.
 */

namespace gr::burstfec {
namespace {

// Sizes of soft values, as shares of the usual one.
constexpr float faded = 0.5F;
constexpr float weak = 0.25F;
constexpr double log2_unlikely = -16;

//! In deviations of the noise, which lifts a lost value further only once in two million.
constexpr float noise_reach = 5;

class rs_rows : public row_coder
{
public:
    rs_rows(std::shared_ptr<const reed_solomon> code, rs_limits limits)
        : d_code(std::move(code)),
          d_limits(limits),
          d_width(d_code->width()),
          d_syndromes(d_code->checks())
    {
    }

    void make_checks(const symbol_row& information, uint32_t* checks) override
    {
        d_code->make_checks(information, checks);
    }

    bool locate(const symbol_row& received, symbol_errors& errors) override
    {
        const bool damaged = d_code->is_damaged(received, d_syndromes.data());
        d_erased.clear();
        if (!received.soft_end) {
            return !damaged || solve(received.count, errors);
        }
        d_row = received;
        // Silence slices to zeros, which are a codeword.
        if (has_more_unknown_than(d_code->checks())) {
            return false;
        }
        return !damaged || run_trials(errors);
    }

private:
    bool solve(size_t length, symbol_errors& errors) const
    {
        return d_code->solve(d_syndromes.data(), length, d_erased, d_limits.errors, errors);
    }

    size_t bits_of(size_t index) const { return index == 0 ? d_row.first_bits : d_width; }

    //! The end of a symbol's soft values.
    const float* end_of(size_t index) const
    {
        return d_row.soft_end + index * d_row.stride * d_width;
    }

    //! The size of the soft value behind a symbol's \p bit, counted from its lowest.
    float size_at(size_t index, size_t bit) const
    {
        return d_sizes[(index + 1) * d_width - 1 - bit];
    }

    bool has_more_unknown_than(size_t most) const
    {
        const auto is_known = [](float value) { return std::fabs(value) > 0; };
        size_t unknown = 0;
        for (size_t index = 0; index < d_row.count; index++) {
            const float* end = end_of(index);
            unknown += !is_known(end[-1]) && std::none_of(end - bits_of(index), end, is_known);
        }
        return unknown > most;
    }

    bool run_trials(symbol_errors& best)
    {
        d_least_cost = std::numeric_limits<double>::infinity();
        d_tried.assign(1, d_row.count);
        load_sizes();
        const auto trial = [&](bool whole_symbols, bool all_doubts_marked) {
            choose_erasures(whole_symbols);
            return settles(best, all_doubts_marked);
        };
        const size_t count = d_row.count * d_width;
        const bool has_zeros =
            find_erasure(d_sizes.data(), d_width - d_row.first_bits, count) < count;
        if (has_zeros) {
            mark_doubts(0);
            choose_erasures(true);
        } else {
            d_doubts.assign(d_row.count, 0);
        }
        if (d_erased.size() > d_limits.erasures) {
            d_erased.clear();
        }
        if (settles(best, true) || (has_zeros && trial(false, true))) {
            return true;
        }
        const float usual = measure_strengths();
        mark_fades(weak * usual, faded * usual);
        if (trial(true, false) || trial(false, false)) {
            return true;
        }
        mark_fades(faded * usual, faded * usual);
        widen_fades(usual);
        return trial(false, true) || !best.empty();
    }

    //! The bits of the first symbol that were not sent get zeros.
    void load_sizes()
    {
        const size_t count = d_row.count * d_width;
        d_sizes.resize(count + sizes_slack);
        float* next = std::fill_n(d_sizes.data(), d_width - d_row.first_bits, 0);
        if (d_row.stride == 1) {
            std::copy(end_of(0) - d_row.first_bits, end_of(d_row.count - 1), next);
        } else {
            for (size_t index = 0; index < d_row.count; index++) {
                next = std::copy(end_of(index) - bits_of(index), end_of(index), next);
            }
        }
        take_sizes(d_sizes.data(), count);
    }

    void mark_doubts(float largest)
    {
        const size_t width = d_width;
        d_marks.clear();
        mark_small(d_sizes.data(), d_row.count * width, largest, d_marks);
        d_doubts.resize(d_row.count);
        bit_view marks = d_marks.view();
        for (uint32_t& doubts : d_doubts) {
            doubts = width == 8 ? marks.bytes[marks.start / 8] : marks.number(0, width);
            marks.start += width;
        }
        d_doubts[0] &= low_mask(d_row.first_bits);
    }

    //! Returns the usual one: the median of the symbols that no repairable fade can have reached.
    float measure_strengths()
    {
        const auto measure = [&](auto width) {
            for (size_t index = 0; index < d_strengths.size(); index++) {
                const auto last = std::make_reverse_iterator(&d_sizes[(index + 1) * width]);
                d_strengths[index] =
                    std::accumulate(last, last + width, 0.0F) / static_cast<float>(width);
            }
        };
        d_strengths.resize(d_row.count);
        // Bytes, the usual symbols, get a loop of constant length.
        if (d_width == 8) {
            measure(std::integral_constant<ptrdiff_t, 8>());
        } else {
            measure(static_cast<ptrdiff_t>(d_width));
        }
        d_strengths[0] *= static_cast<float>(d_width) / static_cast<float>(d_row.first_bits);
        d_ranked = d_strengths;
        return select_size(d_ranked.data(), d_row.count, (d_row.count + d_code->checks() - 1) / 2);
    }

    void mark_fades(float largest_value, float least_strength)
    {
        mark_doubts(largest_value);
        const auto all = static_cast<uint32_t>(low_mask(d_width));
        for (size_t index = 0; index < d_doubts.size(); index++) {
            d_doubts[index] |= d_strengths[index] < least_strength ? all : 0;
        }
        d_doubts[0] &= low_mask(d_row.first_bits);
    }

    //! The deviation of the sizes in the symbols that are not in doubt.
    float noise_around(float usual) const
    {
        float squares = 0, count = 0;
        for (size_t index = 1; index < d_doubts.size(); index++) {
            for (size_t bit = 0; bit < d_width && d_doubts[index] == 0; bit++, count++) {
                const float miss = size_at(index, bit) / usual - 1;
                squares += miss * miss;
            }
        }
        return usual * std::sqrt(squares / std::max(count, 1.0F));
    }

    //! A fade that reaches the edge of a symbol may go on in a value that noise has made large.
    void widen_fades(float usual)
    {
        const float largest = noise_reach * noise_around(usual);
        const size_t first = d_width - 1;
        for (size_t index = 1; index < d_doubts.size(); index++) {
            if (std::max(size_at(index - 1, 0), size_at(index, first)) <= largest) {
                const uint32_t either = (d_doubts[index - 1] & 1) | d_doubts[index] >> first;
                d_doubts[index - 1] |= either;
                d_doubts[index] |= either << first;
            }
        }
    }

    void choose_erasures(bool whole_symbols)
    {
        // A symbol's doubts are a number, which is greatest when they cover it.
        const auto least_for = [&](size_t bits) { return whole_symbols ? low_mask(bits) : 1; };
        const uint64_t least = least_for(d_width);
        const size_t count = d_row.count;
        d_erased.assign(count, 0);
        size_t chosen = d_doubts[0] >= least_for(d_row.first_bits);
        for (uint32_t index = 1; index < count; index++) {
            d_erased[chosen] = index;
            chosen += d_doubts[index] >= least;
        }
        d_erased.resize(chosen);
    }

    //! Runs a trial, and keeps its answer if that is the best yet. Returns whether it is certain.
    bool settles(symbol_errors& best, bool all_doubts_marked)
    {
        if (d_erased.size() > d_limits.erasures) {
            return false;
        }
        if (d_erased != d_tried) {
            d_tried = d_erased;
            d_answer.clear();
            solve(d_row.count, d_answer);
        }
        if (d_answer.empty()) {
            return false;
        }
        size_t errors = 0;
        bool within_doubts = true;
        // The answer falls and the erasures rise.
        auto erased = d_erased.rbegin();
        for (const auto [index, value] : d_answer) {
            if (value > low_mask(bits_of(index))) {
                return false;
            }
            erased = std::find_if(
                erased, d_erased.rend(), [at = index](uint32_t each) { return each <= at; });
            const bool is_erased = erased != d_erased.rend() && *erased == index;
            errors += !is_erased;
            within_doubts &= !is_erased || (value & ~d_doubts[index]) == 0;
        }
        const double chance = log2_chance(d_erased.size(), errors);
        if (chance <= log2_unlikely || is_within_guarantee()) {
            best = d_answer;
            return true;
        }
        const bool explained =
            all_doubts_marked && within_doubts &&
            d_erased.size() + std::count(d_doubts.begin(), d_doubts.end(), 0) == d_row.count;
        const bool credible = explained || chance <= log2_chance(0, d_limits.errors);
        if (const double cost = cost_of_answer(); credible && cost < d_least_cost) {
            best = d_answer;
            d_least_cost = cost;
        }
        return false;
    }

    double cost_of_answer() const
    {
        double cost = 0;
        for (const auto [index, value] : d_answer) {
            for (uint32_t rest = value; rest; rest &= rest - 1) {
                cost += size_at(index, trailing_zeros(rest));
            }
        }
        return cost;
    }

    //! Whether the symbols that the answer changes, with all that hold a 0, are few enough.
    bool is_within_guarantee() const
    {
        size_t damaged = d_answer.size();
        for (size_t index = 0; index < d_row.count; index++) {
            const auto is_here = [&](const auto& error) { return error.index == index; };
            damaged += has_zero(index) && std::none_of(d_answer.begin(), d_answer.end(), is_here);
        }
        return damaged <= d_limits.errors;
    }

    bool has_zero(size_t index) const
    {
        for (size_t bit = 0; bit < bits_of(index); bit++) {
            if (size_at(index, bit) == 0) {
                return true;
            }
        }
        return false;
    }

    //! That noise yields an answer with so many erasures and errors.
    double log2_chance(size_t erasures, size_t errors) const
    {
        return log2_patterns(d_row.count - erasures, errors, d_width) -
               static_cast<double>((d_code->checks() - erasures) * d_width);
    }

    std::shared_ptr<const reed_solomon> d_code;
    const rs_limits d_limits;
    const size_t d_width;
    std::vector<uint32_t> d_syndromes;
    std::vector<uint32_t> d_erased; //!< rising

    symbol_row d_row{};
    std::vector<float> d_sizes; //!< of the row's soft values, in whole symbols
    bit_queue d_marks;
    std::vector<uint32_t> d_doubts; //!< by symbol: which of its bits are in doubt
    std::vector<float> d_strengths; //!< by symbol: the mean size of its values
    std::vector<float> d_ranked;
    std::vector<uint32_t> d_tried; //!< the erasures that gave d_answer
    symbol_errors d_answer;        //!< empty if they gave none
    double d_least_cost = 0;       //!< the sizes of the values that the best answer overrules
};

} // namespace

std::unique_ptr<row_coder> make_rs_rows(std::shared_ptr<const reed_solomon> code, rs_limits limits)
{
    return std::make_unique<rs_rows>(std::move(code), limits);
}

} // namespace gr::burstfec
