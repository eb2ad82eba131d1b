// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/burstfec/api.h>

#include <cstdint>
#include <string>

namespace gr::burstfec::link {

//! The first four are the modes of air format 2, numbered as in its header.
enum class mode : uint8_t { robust, standard, fast, custom, format1 };

//! "robust", "standard", "fast" or "custom"; empty for format 1.
BURSTFEC_API std::string name_of(mode which);

//! \throws std::invalid_argument
BURSTFEC_API mode mode_named(const std::string& name);

constexpr double most_sps = 256;

//! \throws std::invalid_argument
void check_sps(double sps);

} // namespace gr::burstfec::link
