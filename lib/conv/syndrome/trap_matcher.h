// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "conv/syndrome/design.h"

namespace gr::burstfec {

//! Adds \p column to an echelon basis, unless it depends on it.
bool extend_basis(std::vector<uint64_t>& basis, uint64_t column);

//! Finds the burst that explains a syndrome window. Bit i of a window is its block i.
class trap_matcher
{
public:
    explicit trap_matcher(const syndrome_design& design);

    template <class Bits>
    struct outcome {
        Bits lanes; //!< of the oldest block to flip, as bits; none if no allowed burst fits
        Bits rest;  //!< the window without their errors
    };

    outcome<uint64_t> match(uint64_t window) const
    {
        if (d_table.empty()) {
            return search(window);
        }
        return { d_table[window].lanes, d_table[window].rest };
    }

    //! Whether feedback dies out from every window on a clean channel. Empty if too many to try.
    std::optional<bool> comes_to_rest() const;

private:
    struct basis_vector {
        uint64_t pivot;
        uint64_t syndrome;
        uint64_t lanes;
    };

    //! The bursts that start at one lane.
    struct span {
        uint64_t support = 0;
        std::vector<basis_vector> basis;
    };

    uint64_t find_lanes(uint64_t window) const;
    outcome<uint64_t> search(uint64_t window) const;
    bool dies_out(uint64_t window) const;

    std::vector<uint64_t> d_columns;
    std::vector<span> d_spans;
    std::vector<outcome<uint16_t>> d_table; //!< for short windows
};

/*!
 * Wyner and Ash's criterion: whether the window settles the errors of its oldest block,
 * for bursts of \p burst bits that lie anywhere.
 */
bool traps_bursts(const syndrome_design& design, size_t burst);

} // namespace gr::burstfec
