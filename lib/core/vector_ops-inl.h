// SPDX-License-Identifier: GPL-3.0-or-later

// Helpers for Highway kernels. This guard lets the file in once per instruction set.
#if defined(BURSTFEC_VECTOR_OPS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef BURSTFEC_VECTOR_OPS_INL_H
#undef BURSTFEC_VECTOR_OPS_INL_H
#else
#define BURSTFEC_VECTOR_OPS_INL_H
#endif

#include <hwy/highway.h>

#include <array>
#include <cstring>

HWY_BEFORE_NAMESPACE();
namespace gr::burstfec::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

//! Lane i of the mask as bit i, for at most 64 lanes.
template <class D>
HWY_INLINE uint64_t mask_bits(D d, hn::Mask<D> mask)
{
    std::array<uint8_t, 8> bytes{};
    hn::StoreMaskBits(d, mask, bytes.data());
    uint64_t bits = 0;
    std::memcpy(&bits, bytes.data(), (hn::Lanes(d) + 7) / 8);
    return bits;
}

//! Bit i as lane i of a mask. Bits beyond the last lane are ignored.
template <class D>
HWY_INLINE hn::Mask<D> bits_mask(D d, uint64_t bits)
{
    if (hn::Lanes(d) < 8) {
        bits &= (1U << hn::Lanes(d) % 8) - 1;
    }
    std::array<uint8_t, 8> bytes{};
    std::memcpy(bytes.data(), &bits, sizeof bits);
    return hn::LoadMaskBits(d, bytes.data());
}

//! The \p size values from \p at on, with zeros for those beyond \p count.
template <size_t size>
HWY_INLINE const float*
padded(const float* soft, size_t at, size_t count, std::array<float, size>& spare)
{
    if (HWY_LIKELY(at + size <= count)) {
        return soft + at;
    }
    spare.fill(0);
    std::copy(soft + at, soft + count, spare.begin());
    return spare.data();
}

} // namespace gr::burstfec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
