// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_codes/reed_solomon/erasure_trials.h"

#include <cmath>
#include <limits>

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

//! NaN is erased, and sums of infinities must stay comparable.
float size_of(float value) { return std::isnan(value) ? 0 : std::min(std::fabs(value), 1e30F); }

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
        if (count_unknown() > d_code->checks()) {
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

    //! The size of the soft value behind a symbol's \p bit, counted from its lowest.
    float size_at(size_t index, size_t bit) const
    {
        return size_of(*(d_row.soft_end + index * d_row.stride * d_width - 1 - bit));
    }

    size_t count_unknown() const
    {
        size_t unknown = 0;
        for (size_t index = 0; index < d_row.count; index++) {
            size_t bit = 0;
            while (bit < bits_of(index) && size_at(index, bit) == 0) {
                bit++;
            }
            unknown += bit == bits_of(index);
        }
        return unknown;
    }

    bool run_trials(symbol_errors& best)
    {
        d_least_cost = std::numeric_limits<double>::infinity();
        d_tried.assign(1, d_row.count);
        mark_doubts(0);
        choose_erasures(true);
        if (d_erased.size() > d_limits.erasures) {
            d_erased.clear();
        }
        const auto trial = [&](bool whole_symbols, bool all_doubts_marked) {
            choose_erasures(whole_symbols);
            return settles(best, all_doubts_marked);
        };
        if (settles(best, true) || trial(false, true)) {
            return true;
        }
        const float usual = measure_strengths();
        mark_fades(weak * usual, faded * usual);
        if (trial(true, false) || trial(false, false)) {
            return true;
        }
        mark_fades(faded * usual, faded * usual);
        return trial(false, true) || !best.empty();
    }

    void mark_doubts(float largest)
    {
        d_doubts.assign(d_row.count, 0);
        for (size_t index = 0; index < d_row.count; index++) {
            for (size_t bit = 0; bit < bits_of(index); bit++) {
                d_doubts[index] |= uint32_t{ size_at(index, bit) <= largest } << bit;
            }
        }
    }

    //! Returns the usual one: the median of the symbols that no repairable fade can have reached.
    float measure_strengths()
    {
        d_strengths.assign(d_row.count, 0);
        for (size_t index = 0; index < d_row.count; index++) {
            for (size_t bit = 0; bit < bits_of(index); bit++) {
                d_strengths[index] += size_at(index, bit);
            }
            d_strengths[index] /= static_cast<float>(bits_of(index));
        }
        d_ranked = d_strengths;
        const auto usual =
            d_ranked.begin() + static_cast<ptrdiff_t>((d_row.count + d_code->checks() - 1) / 2);
        std::nth_element(d_ranked.begin(), usual, d_ranked.end());
        return *usual;
    }

    void mark_fades(float largest_value, float least_strength)
    {
        mark_doubts(largest_value);
        for (size_t index = 0; index < d_row.count; index++) {
            if (d_strengths[index] < least_strength) {
                d_doubts[index] = low_mask(bits_of(index));
            }
        }
    }

    void choose_erasures(bool whole_symbols)
    {
        d_erased.clear();
        for (uint32_t index = 0; index < d_row.count; index++) {
            if (whole_symbols ? d_doubts[index] == low_mask(bits_of(index))
                              : d_doubts[index] != 0) {
                d_erased.push_back(index);
            }
        }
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
        double cost = 0;
        bool explained =
            all_doubts_marked &&
            d_erased.size() + std::count(d_doubts.begin(), d_doubts.end(), 0) == d_row.count;
        for (const auto [index, value] : d_answer) {
            if (value > low_mask(bits_of(index))) {
                return false;
            }
            const bool erased = std::binary_search(d_erased.begin(), d_erased.end(), index);
            errors += !erased;
            explained &= !erased || (value & ~d_doubts[index]) == 0;
            for (uint32_t rest = value; rest; rest &= rest - 1) {
                cost += size_at(index, trailing_zeros(rest));
            }
        }
        const double chance = log2_chance(d_erased.size(), errors);
        const bool certain = chance <= log2_unlikely || is_within_guarantee();
        const bool credible = explained || chance <= log2_chance(0, d_limits.errors);
        if (certain || (credible && cost < d_least_cost)) {
            best = d_answer;
            d_least_cost = cost;
        }
        return certain;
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
