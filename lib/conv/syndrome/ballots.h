// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "conv/syndrome/design.h"

#include <array>

namespace gr::burstfec {

//! The gates of a design, laid out for voting on 64 steps at once.
struct ballots {
    static constexpr size_t most_gates = 16;
    static constexpr size_t most_votes = 5;

    //! The most votes that a gate can do without, or an adaptive one and still change mode.
    static constexpr size_t most_slack = 2;

    explicit ballots(const syndrome_design& design);

    struct ballot {
        size_t lane;
        size_t block;
        size_t slack;            //!< votes that may be 0
        std::vector<vote> votes; //!< filled up with some that are always 1
        std::vector<cell> feedback;

        //! By gate and vote: bit d is set if a flip by this gate changes that vote d steps later.
        std::array<std::array<uint64_t, most_votes>, most_gates> changes{};
    };

    size_t votes = 0; //!< of each gate
    std::vector<ballot> gates;
};

} // namespace gr::burstfec
