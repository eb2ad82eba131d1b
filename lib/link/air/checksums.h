// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "block_codes/crc/crc_stage.h"

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::burstfec::link {

using bytes = std::vector<uint8_t>;

constexpr size_t seal_size = 4;

//! Appends the low \p size bytes of a number, highest first.
void append_number(bytes& to, uint64_t number, size_t size);
uint64_t read_number(const uint8_t* from, size_t size);

//! Appends a CRC-32, which also covers a \p context that is not sent.
bytes sealed(bytes data, const bytes& context = {});
bool seal_holds(const bytes& data, const bytes& context = {});

//! FIPS 202's SHAKE128 of a short message, which fills the test frames.
bytes shake128(const bytes& message, size_t size);

} // namespace gr::burstfec::link
