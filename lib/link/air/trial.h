// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/air/frame_code.h"
#include "link/air/mode.h"

namespace gr::burstfec::link {

//! A mode or a spec that a trial sends.
struct BURSTFEC_API trial_entry {
    //! \param spec of mode::custom \throws std::invalid_argument
    trial_entry(link::mode mode, const std::string& spec);

    //! Of a frame with \p content bytes.
    size_t coded_bits(size_t content) const;
    size_t symbols() const;

    link::mode mode;
    frame_code custom;
    uint16_t size = 1; //!< bytes of content in each of its frames
};

//! What both ends must know of a trial's frames. It comes from the plan.
struct BURSTFEC_API trial {
    //! A frame's turn is its entry times this, plus its round modulo this.
    static constexpr size_t rounds = 128;

    //! \throws std::invalid_argument if a frame would be empty or too long
    trial(uint32_t number, std::vector<trial_entry> entries);

    std::vector<trial_entry> entries;

    //! Of the data steps, one bit to a byte. No two trials' frames are alike, even in their fill.
    std::vector<uint8_t> whitening;
};

} // namespace gr::burstfec::link
