// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <vector>

namespace gr::burstfec {

//! What the sizes of a word's values tell of the channel, in units of their median.
struct word_scale {
    float faint;     //!< under half the median of the values outside any burst that is promised
    float loud;      //!< a larger value is an impulse
    double weight;   //!< a size times this is about its log-likelihood ratio
    bool has_signal; //!< the sizes are too steady for noise alone
    bool is_steady;  //!< three quarters of them are near the median or above it
    bool has_fades;  //!< more of them are near 0 than the noise accounts for
};

//! Measures words, in the order of the channel.
class word_meter
{
public:
    //! \param burst the most values that a burst may have made of any size
    word_scale measure(const float* soft, size_t count, size_t burst);

    //! Of the last word, in units of their median. They are finite, and 0 only if erased.
    const float* sizes() const { return d_sizes.data(); }

private:
    std::vector<float> d_sizes;
    std::vector<float> d_ranked;
};

} // namespace gr::burstfec
