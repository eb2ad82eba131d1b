// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "soft/parity_checks.h"

namespace gr::burstfec {

//! Places in a word, in rising order.
using place_list = std::vector<uint32_t>;

/*!
 * Finds the likeliest error patterns that have a given syndrome, by ordered statistics (Fossorier
 * and Lin, 1995). The weakest bits with independent columns are solved for, with none, one or two
 * of the next weakest flipped. Its work is bounded, whatever the values.
 *
 * A pattern costs the sum of the sizes of the values that it flips, at any scale.
 */
class BURSTFEC_API ordered_statistics
{
public:
    static constexpr uint64_t unbounded = UINT64_MAX;

    struct candidate {
        float cost;
        uint32_t first, second; //!< the flipped columns, for flips()
    };

    //! \param kept how many candidates a search lists
    ordered_statistics(std::shared_ptr<const parity_checks> checks, size_t kept);

    /*!
     * Lists candidates, cheapest first. There is at least one, unless the guesses are bounded.
     *
     * \param sizes of a word's \p length values: finite, and 0 if erased. They must stay valid.
     * \param most_guesses leaves out a pattern unless it is among so many of the cheapest, of
     *        any syndrome. So at most that many of the syndromes have an answer.
     */
    const std::vector<candidate>& search(const float* sizes,
                                         size_t length,
                                         const uint64_t* syndrome,
                                         uint64_t most_guesses = unbounded);

    // What follows concerns the word of the last search.

    void flips(const candidate& chosen, place_list& places) const;

    //! About the least that a pattern costs if the search did not try it.
    float horizon() const;

    //! The errors that the word would have if \p weight times a size were its log-likelihood ratio.
    struct expectation {
        double log_all_right; //!< the logarithm of the chance of none
        double cost;
        double variance; //!< of the cost
    };
    expectation expect(double weight) const;

    //! The weight that makes a pattern of this \p cost likeliest.
    double fitted_weight(double cost) const;

    //! The logarithm of about how many patterns cost no more, given that fitted \p weight.
    double log_guesses(double cost, double weight) const;

private:
    struct group {
        uint32_t count;
        float size;
    };

    void sort_weakest(size_t count);
    uint64_t count_patterns(size_t weakest, float budget, uint64_t most) const;

    //! With \p Words of 0, a syndrome may have any length.
    template <size_t Words>
    void eliminate();
    template <size_t Words>
    void try_flips();
    void tabulate_costs();

    std::shared_ptr<const parity_checks> d_checks;
    size_t d_kept;
    const float* d_sizes = nullptr;
    size_t d_length = 0;
    std::vector<group> d_groups;     //!< of values of nearly one size
    std::vector<uint32_t> d_order;   //!< places, weakest first
    std::vector<uint32_t> d_basis;   //!< the place that each check solves for
    std::vector<uint32_t> d_others;  //!< the weakest of the other places
    std::vector<uint64_t> d_columns; //!< theirs in that basis, then the syndrome, then zeros
    std::vector<float> d_byte_costs; //!< of each byte of such a column
    std::vector<float> d_sorted;
    std::vector<candidate> d_best;
};

} // namespace gr::burstfec
