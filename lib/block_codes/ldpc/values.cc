// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_codes/ldpc/values.h"

#include "block_codes/ldpc/layers.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "block_codes/ldpc/values.cc"
#include <hwy/foreach_target.h>

#include "core/vector_ops-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::burstfec::ldpc::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using burstfec::HWY_NAMESPACE::mask_bits;

using value_bytes = hn::CappedTag<int8_t, widest_vector>;

template <class D>
HWY_INLINE void quantise_vector(D d, const float* soft, float scale, float limit, int8_t* values)
{
    const hn::Rebind<int8_t, D> narrow;
    const auto value = hn::LoadU(d, soft);
    const auto known = hn::Gt(hn::Abs(value), hn::Zero(d));
    const auto scaled = hn::Add(hn::Mul(hn::Abs(value), hn::Set(d, scale)), hn::Set(d, 0.5F));
    const auto size = hn::Min(hn::Max(scaled, hn::Set(d, 1)), hn::Set(d, limit));
    const auto whole = hn::IfThenElseZero(known, hn::CopySignToAbs(size, value));
    const auto rounded = hn::ConvertTo(hn::RebindToSigned<D>(), whole);
    hn::StoreU(hn::DemoteTo(narrow, rounded), narrow, values);
}

void quantise_all(const float* soft, size_t count, float scale, float limit, int8_t* values)
{
    const hn::ScalableTag<float> d;
    size_t at = 0;
    for (; at + hn::Lanes(d) <= count; at += hn::Lanes(d)) {
        quantise_vector(d, soft + at, scale, limit, values + at);
    }
    for (; at < count; at++) {
        quantise_vector(hn::CappedTag<float, 1>(), soft + at, scale, limit, values + at);
    }
}

value_survey survey_all(const int8_t* values, size_t count)
{
    const value_bytes d;
    const hn::RebindToUnsigned<value_bytes> du;
    auto largest = hn::Zero(du);
    using totals = decltype(hn::SumsOf8(largest));
    const hn::DFromV<totals> wide;
    totals total = hn::Zero(wide);
    value_survey found;
    for (size_t at = 0; at < count; at += hn::Lanes(d)) {
        const auto value = hn::LoadU(d, values + at);
        const auto size = hn::BitCast(du, hn::Abs(value));
        found.known += hn::CountTrue(d, hn::Ne(value, hn::Zero(d)));
        total = hn::Add(total, hn::SumsOf8(size));
        largest = hn::Max(largest, size);
    }
    std::array<uint8_t, widest_vector> by_lane{};
    hn::StoreU(largest, du, by_lane.data());
    found.largest = *std::max_element(by_lane.begin(), by_lane.end());
    found.total_size = hn::GetLane(hn::SumOfLanes(wide, total));
    return found;
}

void amplify_all(const int8_t* values, size_t count, float gain, int limit, int8_t* llrs)
{
    constexpr int fraction_bits = 6;
    const hn::CappedTag<int16_t, widest_vector> d;
    const hn::Rebind<int8_t, decltype(d)> narrow;
    const auto factor =
        hn::Set(d, static_cast<int16_t>(std::min(gain, 4.0F) * (1 << fraction_bits)));
    const auto half = hn::Set(d, 1 << (fraction_bits - 1));
    for (size_t at = 0; at < count; at += hn::Lanes(d)) {
        const auto value = hn::PromoteTo(d, hn::LoadU(narrow, values + at));
        const auto product = hn::Add(hn::Mul(hn::Abs(value), factor), half);
        const auto least = hn::Min(hn::Abs(value), hn::Set(d, 1));
        const auto size = hn::Min(hn::Max(hn::ShiftRight<fraction_bits>(product), least),
                                  hn::Set(d, static_cast<int16_t>(limit)));
        const auto llr = hn::IfNegativeThenElse(value, hn::Neg(size), size);
        hn::StoreU(hn::DemoteTo(narrow, llr), narrow, llrs + at);
    }
}

void subtract_all(const int8_t* a, const int8_t* b, size_t count, float scale, float* differences)
{
    const hn::CappedTag<float, widest_vector> d;
    const hn::RebindToSigned<decltype(d)> wide;
    const hn::Rebind<int8_t, decltype(d)> narrow;
    for (size_t at = 0; at < count; at += hn::Lanes(d)) {
        const auto less = hn::SaturatedSub(hn::LoadU(narrow, a + at), hn::LoadU(narrow, b + at));
        const auto difference = hn::ConvertTo(d, hn::PromoteTo(wide, less));
        hn::StoreU(hn::Mul(difference, hn::Set(d, scale)), d, differences + at);
    }
}

void replace_all(const int8_t* old_terms, const int8_t* new_terms, size_t count, int8_t* sums)
{
    const value_bytes d;
    for (size_t at = 0; at < count; at += hn::Lanes(d)) {
        const auto change = hn::Sub(hn::LoadU(d, new_terms + at), hn::LoadU(d, old_terms + at));
        hn::StoreU(hn::SaturatedAdd(hn::LoadU(d, sums + at), change), d, sums + at);
    }
}

size_t count_all_opposed(const int8_t* values, const int8_t* beliefs, size_t count)
{
    const value_bytes d;
    size_t opposed = 0;
    for (size_t at = 0; at < count; at += hn::Lanes(d)) {
        const auto value = hn::LoadU(d, values + at);
        const auto differ = hn::Lt(hn::Xor(value, hn::LoadU(d, beliefs + at)), hn::Zero(d));
        opposed += hn::CountTrue(d, hn::And(differ, hn::Ne(value, hn::Zero(d))));
    }
    return opposed;
}

void append_all_signs(const int8_t* values, size_t count, bit_queue& out)
{
    const value_bytes d;
    bit_writer writer(out, count);
    for (size_t done = 0; done < count; done += 64) {
        uint64_t word = 0;
        for (size_t lane = 0; lane < 64; lane += hn::Lanes(d)) {
            word |= mask_bits(d, hn::Gt(hn::LoadU(d, values + done + lane), hn::Zero(d))) << lane;
        }
        const size_t bits = std::min<size_t>(64, count - done);
        writer.put(reverse_bits(word) & top_mask(bits), bits);
    }
}

} // namespace gr::burstfec::ldpc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::burstfec::ldpc {

HWY_EXPORT(quantise_all);
HWY_EXPORT(survey_all);
HWY_EXPORT(amplify_all);
HWY_EXPORT(subtract_all);
HWY_EXPORT(replace_all);
HWY_EXPORT(count_all_opposed);
HWY_EXPORT(append_all_signs);

void quantise(const float* soft, size_t count, float scale, float limit, int8_t* values)
{
    HWY_DYNAMIC_DISPATCH(quantise_all)(soft, count, scale, limit, values);
}

value_survey survey(const int8_t* values, size_t count)
{
    return HWY_DYNAMIC_DISPATCH(survey_all)(values, count);
}

void amplify(const int8_t* values, size_t count, float gain, int limit, int8_t* llrs)
{
    HWY_DYNAMIC_DISPATCH(amplify_all)(values, count, gain, limit, llrs);
}

void subtract(const int8_t* a, const int8_t* b, size_t count, float scale, float* differences)
{
    HWY_DYNAMIC_DISPATCH(subtract_all)(a, b, count, scale, differences);
}

void replace_term(const int8_t* old_terms, const int8_t* new_terms, size_t count, int8_t* sums)
{
    HWY_DYNAMIC_DISPATCH(replace_all)(old_terms, new_terms, count, sums);
}

size_t count_opposed(const int8_t* values, const int8_t* beliefs, size_t count)
{
    return HWY_DYNAMIC_DISPATCH(count_all_opposed)(values, beliefs, count);
}

void append_signs(const int8_t* values, size_t count, bit_queue& out)
{
    HWY_DYNAMIC_DISPATCH(append_all_signs)(values, count, out);
}

} // namespace gr::burstfec::ldpc
#endif
