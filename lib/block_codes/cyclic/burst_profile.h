// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/gf2_poly.h"

namespace gr::burstfec {

/*!
 * Exactly which burst lengths a polynomial code tells apart. Two bursts are confused
 * when their sum is a codeword, so this finds the shortest such pairs. A cyclic code has
 * the same profile whether or not bursts may wrap.
 */
class burst_profile
{
public:
    burst_profile(const gf2_poly& g, size_t n);

    //! The longest bursts that are never mistaken for another of up to \p limit bits.
    size_t detects(size_t limit) const { return limit < d_detects.size() ? d_detects[limit] : 0; }

    //! The longest bursts that are all corrected by a decoder that accepts up to \p limit.
    size_t corrects(size_t limit) const { return std::min(limit, detects(limit)); }

    //! The largest limit up to which every burst is corrected.
    size_t capability() const;

private:
    std::vector<size_t> d_detects;
};

} // namespace gr::burstfec
