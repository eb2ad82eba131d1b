// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/stage.h"

namespace gr::burstfec {

/*!
 * The parity-check matrix of a systematic binary block code, by columns. A column is the syndrome
 * of one wrong bit. A shortened word lacks its first information bits.
 */
class BURSTFEC_API parity_checks
{
public:
    //! Of the multiples of \p g that have \p n bits. If \p extended, an even parity bit follows.
    parity_checks(const gf2_poly& g, size_t n, bool extended = false);

    //! Of any linear or affine code, found by encoding each of a word's \p k bits alone.
    parity_checks(const stage& code, size_t k);

    //! Of up to 64 checks. Check i alone covers the bit at \p places[i].
    parity_checks(const std::vector<uint64_t>& columns, const std::vector<uint32_t>& places)
        : d_n(columns.size()), d_words(1), d_places(places), d_columns(columns)
    {
    }

    size_t n() const { return d_n; }
    size_t count() const { return d_places.size(); }

    //! Machine words in a syndrome. Check i is bit i % 64 of word i / 64.
    size_t words() const { return d_words; }

    //! Of the bit at \p place in a word of \p length bits.
    const uint64_t* column(size_t place, size_t length) const
    {
        return &d_columns[(place < d_lead ? place : place + d_n - length) * d_words];
    }

    //! The place of the bit that only \p check covers.
    size_t place_of(size_t check, size_t length) const
    {
        return d_places[check] < d_lead ? d_places[check] : d_places[check] + length - d_n;
    }

    //! Adds the columns of the ones in \p word to \p syndrome.
    void add_syndrome(bit_view word, size_t length, uint64_t* syndrome) const;

private:
    void set(size_t check, size_t place);

    size_t d_n;
    size_t d_words;
    size_t d_lead = 0; //!< check bits ahead of the information
    std::vector<uint32_t> d_places;
    std::vector<uint64_t> d_columns;
};

} // namespace gr::burstfec
