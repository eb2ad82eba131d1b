// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/stage.h"

namespace gr::burstfec {

//! A cyclic redundancy check, in the terms of the usual catalogues.
struct crc_design {
    size_t width;
    uint64_t poly; //!< without its x^width
    uint64_t start;
    uint64_t final_xor;
    bool reflected;             //!< bytes go in, and the value comes out, lowest bit first
    bool little_endian = false; //!< the value is sent lowest byte first
};

//! A check after every \p block bits, or if there is no block, at the end of each frame.
std::shared_ptr<const stage> make_crc_stage(const crc_design& design, std::optional<size_t> block);

} // namespace gr::burstfec
