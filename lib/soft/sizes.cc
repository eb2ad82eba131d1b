// SPDX-License-Identifier: GPL-3.0-or-later
#include "soft/sizes.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "soft/sizes.cc"
#include <hwy/foreach_target.h>

#include "core/vector_ops-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::burstfec::HWY_NAMESPACE {

void to_sizes(float* values, size_t count)
{
    const hn::CappedTag<float, sizes_slack> d;
    const auto largest = hn::Set(d, 1e30F);
    for (size_t at = 0; at < count; at += hn::Lanes(d)) {
        const auto size = hn::Abs(hn::LoadU(d, values + at));
        const auto known = hn::Gt(size, hn::Zero(d));
        hn::StoreU(hn::IfThenElseZero(known, hn::Min(size, largest)), d, values + at);
    }
}

void mark_sizes(const float* sizes, size_t count, float largest, bit_queue& marks)
{
    const hn::CappedTag<float, 64> d;
    bit_writer writer(marks, count);
    for (size_t at = 0; at < count; at += 64) {
        uint64_t word = 0;
        for (size_t lane = 0; lane < 64; lane += hn::Lanes(d)) {
            word |= mask_bits(d, hn::Le(hn::LoadU(d, sizes + at + lane), hn::Set(d, largest)))
                    << lane;
        }
        const size_t own = std::min<size_t>(64, count - at);
        writer.put(reverse_bits(word) & top_mask(own), own);
    }
}

} // namespace gr::burstfec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::burstfec {

HWY_EXPORT(to_sizes);
HWY_EXPORT(mark_sizes);

void take_sizes(float* values, size_t count) { HWY_DYNAMIC_DISPATCH(to_sizes)(values, count); }

void mark_small(const float* sizes, size_t count, float largest, bit_queue& marks)
{
    HWY_DYNAMIC_DISPATCH(mark_sizes)(sizes, count, largest, marks);
}

// std::nth_element branches on every comparison, which noise makes four times as slow as this.
float select_size(float* sizes, size_t count, size_t rank)
{
    // After so many rounds the pivots were bad, or many sizes are equal.
    for (size_t rounds = 2 * bit_length(count); rounds > 0 && count > 4; rounds--) {
        const auto [low, high] = std::minmax(sizes[0], sizes[count - 1]);
        const float pivot = std::clamp(sizes[count / 2], low, high);
        size_t below = 0;
        for (size_t i = 0; i < count; i++) {
            const float size = std::exchange(sizes[i], sizes[below]);
            sizes[below] = size;
            below += size < pivot;
        }
        if (below == 0) {
            break;
        }
        const size_t dropped = rank < below ? 0 : below;
        count = rank < below ? below : count - below;
        sizes += dropped;
        rank -= dropped;
    }
    std::nth_element(sizes, sizes + rank, sizes + count);
    return sizes[rank];
}

} // namespace gr::burstfec
#endif
