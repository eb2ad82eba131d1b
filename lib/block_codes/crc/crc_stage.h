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

constexpr crc_design crc32_design{ 32, 0x04c11db7, 0xffffffff, 0xffffffff, true };

//! zlib's CRC-32, going on from the value \p so_far.
uint32_t crc32(const uint8_t* data, size_t size, uint32_t so_far = 0);

//! A check after every \p block bits, or if there is no block, at the end of each frame.
std::shared_ptr<const stage> make_crc_stage(const crc_design& design, std::optional<size_t> block);

} // namespace gr::burstfec
