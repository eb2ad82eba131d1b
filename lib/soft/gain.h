// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <vector>

namespace gr::burstfec {

/*!
 * Takes steps and drift of the receiver's gain out of soft values. They change signal and noise
 * alike, so a small value is then no less sure. A fade differs in that it leaves the noise.
 */
class gain_leveller
{
public:
    /*!
     * Returns \p soft itself unless the gain changes, and else a copy, which lasts until the next
     * call. A change that is over within a \p burst is no change of gain.
     */
    const float* level(const float* soft, size_t count, size_t burst);

private:
    //! A short stretch in which the signal stands clear of the noise.
    struct plateau {
        size_t middle;
        float size;
    };

    bool find_plateaus(const float* soft, size_t count, size_t burst);

    std::vector<plateau> d_plateaus;
    std::vector<float> d_levelled;
};

} // namespace gr::burstfec
