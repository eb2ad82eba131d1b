// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/stage.h"

namespace gr::burstfec {

//! The bits of a code's output that puncturing deletes.
struct puncturing_map {
    //! Stages that line up less often than this are judged by so many bits.
    static constexpr uint64_t longest_period = uint64_t{ 1 } << 20;

    //! \param stages those after the code, which all pass soft values
    explicit puncturing_map(std::vector<const stage*> stages);

    bool at(uint64_t position) const;

    /*!
     * Why the guarantee of \p code does not cover these bits; or empty. Its words may have \p depth
     * rows, each of which fills so many \p erasures.
     */
    std::string why_beyond(const stage& code, uint64_t erasures = 0, uint64_t depth = 1) const;

    uint64_t period = 1;

private:
    std::vector<const stage*> d_stages;
};

} // namespace gr::burstfec
