// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/burstfec/api.h>

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::burstfec::framing {

//! A marker that was found: a sync word, and behind it two words that each carry a length byte.
struct sighting {
    size_t place;
    size_t kind;
    size_t length;
    bool inverted;
    float strength; //!< agreement of the whole marker, in standard deviations of noise
};

//! Finds markers in soft values, in either polarity, and reads their most likely length.
class BURSTFEC_API marker_search
{
public:
    static constexpr size_t word_bits = 24;

    /*!
     * \param sync the sync word, in the low \p sync_bits bits
     * \param words for each kind of marker, the 256 words of the high byte and then of the low
     * \param least_strength weaker markers are not reported
     */
    marker_search(uint64_t sync,
                  size_t sync_bits,
                  std::vector<uint32_t> words,
                  float least_strength);

    //! The markers that lie wholly within the values, in order.
    std::vector<sighting> find(const float* soft, size_t count) const;

private:
    sighting read(const float* soft, size_t place, bool inverted) const;

    uint64_t d_sync;
    size_t d_sync_bits;
    std::vector<uint32_t> d_words;
    float d_least_strength;
};

} // namespace gr::burstfec::framing
