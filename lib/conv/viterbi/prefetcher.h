// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>

namespace gr::burstfec::conv {

/*!
 * Asks memory for values that will probably come later, a few at a time, so that their wait
 * overlaps with work. The CPU stalls if it asks for many at once. They are never read.
 */
class prefetcher
{
public:
    void start(const float* values, size_t count)
    {
        d_next = reinterpret_cast<const char*>(values);
        d_left = count * sizeof(float) / line_bytes;
    }

    void fetch(size_t lines)
    {
        for (; lines > 0 && d_left > 0; lines--, d_left--, d_next += line_bytes) {
            __builtin_prefetch(d_next, 0, 2); // to the second-level cache
        }
    }

private:
    static constexpr size_t line_bytes = 64;
    const char* d_next = nullptr;
    size_t d_left = 0;
};

} // namespace gr::burstfec::conv
