// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/burstfec/api.h>

#include <array>
#include <cstdint>
#include <string>

namespace gr::burstfec::link {

//! Numbered as in the header of air format 2.
enum class mode : uint8_t { robust, standard, fast, custom };

struct mode_info {
    const char* name;
    size_t capacity;        //!< the most bytes of content in a frame
    const char* inner_code; //!< this and what follows are unused in mode::custom
    const char* outer_code; //!< of long frames
    double rate;            //!< of the inner code
    double threshold_db;    //!< the Es/N0 at which long frames begin to fail
};

//! Robust holds half as much, so that its frames last no longer. Fast's outer code corrects 16 bits
//! a word where the others' corrects 30, which keeps its rate high.
constexpr std::array<mode_info, 4> modes{ {
    { "robust", 2047, "conv(octal=[7, 5, 7, 5])", "bch(n=16866, k=16416)", 0.25, -1.2 },
    { "standard", 4095, "conv(octal=[7, 5])", "bch(n=16866, k=16416)", 0.5, 1.6 },
    { "fast",
      4095,
      "conv(octal=[7, 5]) | puncture(pattern=3/4)",
      "bch(n=33072, k=32816)",
      0.75,
      4.4 },
    { "custom", 4095, "", "", 0, 0 },
} };

constexpr const mode_info& info_of(mode which) { return modes.at(static_cast<size_t>(which)); }

//! \throws std::invalid_argument
BURSTFEC_API mode mode_named(const std::string& name);

constexpr double most_sps = 256;

//! \throws std::invalid_argument
void check_sps(double sps);

} // namespace gr::burstfec::link
