// SPDX-License-Identifier: GPL-3.0-or-later

// Arithmetic for the kernels of this folder. This guard lets the file in once per instruction set.
#if defined(BURSTFEC_FAST_MATH_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef BURSTFEC_FAST_MATH_INL_H
#undef BURSTFEC_FAST_MATH_INL_H
#else
#define BURSTFEC_FAST_MATH_INL_H
#endif

#include "iterative/planes.h"

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::burstfec::iterative::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

using row_tag = hn::CappedTag<float, row_size>;
using vec = hn::Vec<row_tag>;

HWY_INLINE size_t lanes() { return hn::Lanes(row_tag()); }
HWY_INLINE vec splat(float value) { return hn::Set(row_tag(), value); }
HWY_INLINE vec load(const float* from) { return hn::LoadU(row_tag(), from); }
HWY_INLINE void store(vec values, float* to) { hn::StoreU(values, row_tag(), to); }
HWY_INLINE void accumulate(vec values, float* to) { store(hn::Add(load(to), values), to); }

//! a b + c d
HWY_INLINE vec dot(vec a, vec b, vec c, vec d) { return hn::Add(hn::Mul(a, b), hn::Mul(c, d)); }

HWY_INLINE vec clamped(vec value, float limit)
{
    return hn::Min(hn::Max(value, splat(-limit)), splat(limit));
}

/*
 * Schraudolph's exponential (Neural Computation 11(4), 1999): the bits of a float are nearly its
 * logarithm. Adding `exp_origin` rounds x * exp_scale to a whole number in the low bits, and a
 * shift moves that into the exponent. The result is up to 6% too large.
 */
constexpr int exp_fraction_bits = 10;
constexpr float exp_scale = (1 << exp_fraction_bits) * 1.44269504F;
constexpr float exp_origin = 0x1.8p23F + (127 << exp_fraction_bits);

HWY_INLINE vec rough_exp_of_scaled(vec scaled_plus_origin)
{
    const auto bits = hn::BitCast(hn::RebindToUnsigned<row_tag>(), scaled_plus_origin);
    return hn::BitCast(row_tag(), hn::ShiftLeft<23 - exp_fraction_bits>(bits));
}

//! For \p x within ±80.
HWY_INLINE vec rough_exp(vec x)
{
    return rough_exp_of_scaled(hn::Add(hn::Mul(x, splat(exp_scale)), splat(exp_origin)));
}

//! The natural logarithm of a positive number, within 0.006: its bits, and a parabola.
HWY_INLINE vec fast_log(vec x)
{
    const hn::RebindToSigned<row_tag> integers;
    const auto bits = hn::Sub(hn::BitCast(integers, x), hn::Set(integers, 127 << 23));
    const auto low = hn::And(bits, hn::Set(integers, (1 << 23) - 1));
    const vec fraction = hn::Mul(hn::ConvertTo(row_tag(), low), splat(0x1p-23F));
    const vec bulge = hn::Mul(fraction, hn::Sub(splat(1), fraction));
    return dot(hn::ConvertTo(row_tag(), bits), splat(0.69314718F * 0x1p-23F), bulge, splat(0.24F));
}

} // namespace gr::burstfec::iterative::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
