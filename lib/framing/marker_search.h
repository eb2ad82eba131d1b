// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "framing/dibit_mapping.h"

#include <optional>
#include <vector>

namespace gr::burstfec::framing {

//! A marker that was found: a sync word, and behind it two words that each carry a length byte.
struct sighting {
    size_t place;
    size_t kind;
    size_t length;
    bool inverted;
    float strength; //!< agreement of the whole marker, in standard deviations of noise
    std::optional<dibit_mapping> mapping; //!< to be undone after any inversion
};

//! A mapping that markers are sought under.
struct hypothesis {
    dibit_mapping mapping;
    unsigned state;            //!< at the start of the marker
    float least_sync_strength; //!< in standard deviations
};

//! Finds markers in soft values, in either polarity and under any of some mappings.
class BURSTFEC_API marker_search
{
public:
    static constexpr size_t word_bits = 24;

    /*!
     * \param sync the sync word, in the low \p sync_bits bits
     * \param words for each kind of marker, the 256 words of the high byte and then of the low
     * \param least_strength weaker markers are not reported
     * \param least_mapped_strength the same limit for markers under a mapping
     */
    marker_search(uint64_t sync,
                  size_t sync_bits,
                  std::vector<uint32_t> words,
                  float least_strength,
                  const std::vector<hypothesis>& hypotheses,
                  float least_mapped_strength);

    //! The markers that lie wholly within the values, in order.
    std::vector<sighting> find(const float* soft, size_t count) const;

private:
    //! The start of the sync word as it is received under a hypothesis.
    struct pattern : hypothesis {
        uint64_t bits;
        int most_errors;
    };

    std::vector<int8_t> excess_errors(size_t shift) const;
    sighting read(const float* marker, bool inverted, float least_strength) const;
    sighting read_mapped(const float* marker, bool inverted, const hypothesis& tried) const;

    uint64_t d_sync;
    size_t d_sync_bits;
    std::vector<uint32_t> d_words;
    float d_least_strength;
    float d_least_mapped_strength;
    size_t d_half_bits; //!< of a pattern
    std::vector<pattern> d_patterns;
    std::vector<int8_t> d_high_excess, d_low_excess;
};

} // namespace gr::burstfec::framing
