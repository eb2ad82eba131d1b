// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "conv/conv_code.h"

#include <array>

namespace gr::burstfec::conv {

struct hybrid_settings {
    size_t gap;    //!< zeros of the syndrome that part two clusters
    size_t errors; //!< the most that the table repairs in one cluster
    size_t margin; //!< steps of Viterbi decoding on each side of any other cluster
    size_t crowd;  //!< weak values in 16 steps that make the syndrome there worthless

    //! Whether it repairs one error more, where all of them are faint.
    bool one_more_if_faint = false;
};

//! Settings that cost less than 5% in error rate.
hybrid_settings safe_settings(const conv_code& code);

//! The product of two polynomials, cut to 64 terms.
uint64_t multiply(uint64_t poly, uint32_t other);

//! Each one, drawn out to \p gap ones. The first zero after a cluster then shows where it ends.
inline uint64_t smeared(uint64_t bits, size_t gap)
{
    size_t width = 1;
    for (; 2 * width <= gap; width *= 2) {
        bits |= bits << width;
    }
    return bits | bits << (gap - width);
}

//! The algebra of an invertible rate-1/2 code, and what its lightest errors do to the syndrome.
class repair_table
{
public:
    static constexpr size_t most_errors = 3;

    struct repair {
        uint32_t cluster = 0;
        uint8_t errors = 0;
        uint8_t lead = 0; //!< steps from the first error to the cluster
        uint8_t span = 0; //!< steps from the first error to the last, both included
        std::array<uint8_t, most_errors> values{}; //!< of the errors, from the first one's step on
        uint64_t fix = 0; //!< what the errors did to the data, from the first of them on
    };

    static constexpr size_t longest_cluster = 32;

    repair_table(const conv_code& code, const hybrid_settings& chosen);

    //! \p cluster starts at its lowest bit. Null if the table does not hold it.
    const repair* find(uint32_t cluster) const
    {
        const repair& slot = d_slots[slot_of(cluster)];
        return slot.cluster == cluster ? &slot : nullptr;
    }

    size_t size() const { return d_size; }

    const hybrid_settings settings;
    const size_t memory;
    const std::array<bool, 2> inverted;
    const std::array<uint32_t, 2> encoding; //!< from the data to each rail
    const std::array<uint32_t, 2> checking; //!< from the rails to the syndrome
    const std::array<uint32_t, 2> decoding; //!< from the rails to the data

private:
    size_t slot_of(uint32_t cluster) const
    {
        size_t slot = cluster * 0x9e3779b1U >> d_hash_shift;
        while (d_slots[slot].cluster != cluster && d_slots[slot].cluster != 0) {
            slot = (slot + 1) & (d_slots.size() - 1);
        }
        return slot;
    }

    void collect(repair made, size_t bit, size_t left, uint64_t syndrome, std::vector<repair>&);

    std::vector<repair> d_slots;
    size_t d_hash_shift = 0;
    size_t d_size = 0;
};

} // namespace gr::burstfec::conv
