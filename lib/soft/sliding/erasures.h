// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "soft/sliding/code.h"

namespace gr::burstfec::sliding {

//! Sparse equations over GF(2), kept in echelon form.
class equations
{
public:
    //! The unknowns that add up to `sum`, in rising order.
    struct row {
        std::vector<uint32_t> unknowns;
        bool sum = false;
    };

    //! Returns false, and drops it, if the others already settle its sum.
    bool add(row next);

    //! A value for each of \p count unknowns. Those that no row leads with are 0.
    std::vector<uint8_t> solve(size_t count) const;

    //! Whether each differs between the solutions, with those before \p first held fixed.
    std::vector<bool> unsettled(size_t first, size_t count) const;

    //! Terms that it has merged so far.
    uint64_t work() const { return d_work; }

private:
    bool leads_with(uint32_t unknown) const
    {
        return unknown < d_rows.size() && !d_rows[unknown].unknowns.empty();
    }

    std::vector<row> d_rows; //!< by their last unknown
    std::vector<uint32_t> d_merged;
    uint64_t d_work = 0;
};

//! The longest run of erased values that has one solution, wherever it lies in a frame.
uint64_t longest_erasure_run(const code& design);

} // namespace gr::burstfec::sliding
