// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/stage.h"

namespace gr::burstfec {

//! The bits of a code's output that puncturing leaves out.
struct holes {
    //! Stages that line up less often than this are judged by so many bits.
    static constexpr uint64_t longest_period = uint64_t{ 1 } << 20;

    //! \param stages those after the code, which all pass soft values
    explicit holes(std::vector<const stage*> stages);

    bool at(uint64_t position) const;

    uint64_t period = 1;

private:
    std::vector<const stage*> d_stages;
};

//! Why the last of \p stages, a puncture, would keep them from decoding their own output.
std::string why_holes_harm(const std::vector<const stage*>& stages);

} // namespace gr::burstfec
