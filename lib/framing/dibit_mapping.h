// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/burstfec/api.h>

#include <array>
#include <cstddef>
#include <cstdint>

namespace gr::burstfec::framing {

//! How a modulator and a demodulator that label their symbols differently change pairs of bits.
struct BURSTFEC_API dibit_mapping {
    //! The dibit that was sent, by the state and then by the dibit received.
    std::array<std::array<uint8_t, 4>, 4> sent;
    //! The state is the sum of the Gray-coded phase steps so far. If not, it is the last dibit.
    bool sums_steps;

    //! What is received for the low \p count bits of \p bits. The count is even.
    uint64_t apply(uint64_t bits, size_t count, unsigned state) const;

    //! Soft values of the bits that were sent, by the max-log rule. An odd last one is erased.
    //! \p out may be \p soft.
    void undo(const float* soft, size_t count, unsigned state, float* out) const;
};

} // namespace gr::burstfec::framing
