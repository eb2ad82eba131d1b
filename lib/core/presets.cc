// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/presets.h"

#include "core/bits.h"

#include <charconv>

namespace gr::burstfec {

// Not an integer parameter, because those stop short of 64 bits.
uint64_t read_register(arguments& values, const std::string& key, size_t width, uint64_t usual)
{
    uint64_t bits = usual;
    if (values.has(key)) {
        const std::string& text = values.word(key);
        const std::string prefix = text.substr(0, 2);
        const int base = prefix == "0x" ? 16 : prefix == "0o" ? 8 : prefix == "0b" ? 2 : 10;
        const char* end = text.data() + text.size();
        const auto [stop, error] =
            std::from_chars(text.data() + (base == 10 ? 0 : 2), end, bits, base);
        if (stop != end || error != std::errc() || bits > low_mask(width)) {
            values.refuse(key,
                          key,
                          " must be a number of at most ",
                          width,
                          " bits, such as 0x",
                          std::hex,
                          low_mask(width));
        }
    }
    values.settle(key, concat("0x", std::hex, bits));
    return bits;
}

} // namespace gr::burstfec
