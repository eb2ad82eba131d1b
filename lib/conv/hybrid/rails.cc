// SPDX-License-Identifier: GPL-3.0-or-later
#include "conv/hybrid/rails.h"

#include <algorithm>
#include <cfloat>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "conv/hybrid/rails.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::burstfec::conv::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using words_tag = hn::CappedTag<uint64_t, 8>;
using word_vector = hn::Vec<words_tag>;

//! The largest finite size in eight runs of 16 values, which are the same for every target.
HWY_INLINE float sampled_peak(const float* soft, size_t count)
{
    const hn::CappedTag<float, 16> d;
    const size_t stride = (count - 16) / 7;
    auto peak = hn::Zero(d);
    for (size_t run = 0; run < 8; run++) {
        for (size_t lane = 0; lane < 16; lane += hn::Lanes(d)) {
            const auto size = hn::Abs(hn::LoadU(d, soft + run * stride + lane));
            peak = hn::Max(peak, hn::IfThenElseZero(hn::Lt(size, hn::Set(d, INFINITY)), size));
        }
    }
    return hn::GetLane(hn::MaxOfLanes(d, peak));
}

/*
 * Values are scaled so that the weak ones are those below 2. The top byte of a float then tells all
 * that is needed: it has the sign, its next bit is set for a strong value, and its low seven bits
 * are all alike for zero, for NaN and for infinity. Those count as weak.
 */
constexpr float least_strong = 2;
constexpr int8_t size_bits = 0x7f;
constexpr int8_t strong_bit = 0x40;

//! Steps that are sliced together.
constexpr size_t batch = 64;

#if HWY_TARGET == HWY_SCALAR

class slicer
{
public:
    explicit slicer(float scale) : d_scale(scale) {}

    void slice(const float* values, size_t word, rails& hard, rails& flags)
    {
        for (size_t rail = 0; rail < 2; rail++) {
            uint64_t ones = 0;
            uint64_t weak = 0;
            for (size_t step = 0; step < batch; step++) {
                const float scaled = values[2 * step + rail] * d_scale;
                int32_t bits = 0;
                hwy::CopyBytes<sizeof bits>(&scaled, &bits);
                const int rank = ((bits >> 24) + 1) & size_bits;
                ones |= uint64_t{ bits >> 24 > 0 } << step;
                weak |= uint64_t{ rank <= strong_bit } << step;
                d_least = std::min(d_least, rank);
            }
            hard[rail].words()[word] = ones;
            flags[rail].words()[word] = weak;
        }
    }

    bool saw_erasure() const { return d_least <= 1; }

private:
    const float d_scale;
    int d_least = size_bits;
};

#else

class slicer
{
public:
    explicit slicer(float scale) : d_scale(scale)
    {
        const size_t blocks = hn::Lanes(bytes()) / 16;
        for (size_t lane = 0; lane < 4 * blocks; lane++) {
            d_order[lane] = static_cast<int32_t>(lane % blocks * 4 + lane / blocks);
        }
        d_least.fill(size_bits);
    }

    HWY_INLINE void slice(const float* values, size_t word, rails& hard, rails& flags)
    {
        const bytes d;
        for (size_t step = 0; step < batch; step += hn::Lanes(d)) {
            const auto early = top_bytes(values + 2 * step);
            const auto late = top_bytes(values + 2 * step + hn::Lanes(d));
            const auto judge = [&](size_t rail, hn::Vec<bytes> tops) HWY_ATTR {
                const auto place = [&](path& bits) {
                    return reinterpret_cast<uint8_t*>(bits.words() + word) + step / 8;
                };
                const auto rank = hn::And(hn::Add(tops, hn::Set(d, 1)), hn::Set(d, size_bits));
                hn::StoreMaskBits(d, hn::Gt(tops, hn::Zero(d)), place(hard[rail]));
                hn::StoreMaskBits(d, hn::Lt(rank, hn::Set(d, strong_bit + 1)), place(flags[rail]));
                return rank;
            };
            const auto least = hn::Min(judge(0, hn::ConcatEven(d, late, early)),
                                       judge(1, hn::ConcatOdd(d, late, early)));
            hn::StoreU(hn::Min(least, hn::LoadU(d, d_least.data())), d, d_least.data());
        }
    }

    bool saw_erasure() const
    {
        const bytes d;
        return !hn::AllTrue(d, hn::Gt(hn::LoadU(d, d_least.data()), hn::Set(d, 1)));
    }

private:
    using bytes = hn::CappedTag<int8_t, batch>;

    //! Of four vectors of values. Shuffles work within 128 bits, so one more sorts their results.
    HWY_INLINE hn::Vec<bytes> top_bytes(const float* values) const
    {
        const hn::Repartition<float, bytes> floats;
        const hn::Repartition<int32_t, bytes> quads;
        constexpr int32_t tops = 0x0f0b0703;
        constexpr int32_t none = -0x7f7f7f80; // 0x80 in each byte
        alignas(16) static constexpr std::array<int32_t, 16> picks{ tops, none, none, none,
                                                                    none, tops, none, none,
                                                                    none, none, tops, none,
                                                                    none, none, none, tops };
        const auto quarter = [&](size_t i) HWY_ATTR {
            const auto own = hn::LoadU(floats, values + i * hn::Lanes(floats));
            const auto scaled = hn::BitCast(quads, hn::Mul(own, hn::Set(floats, d_scale)));
            return hn::TableLookupBytesOr0(scaled, hn::LoadDup128(quads, &picks[4 * i]));
        };
        const auto all = hn::Or(hn::Or(quarter(0), quarter(1)), hn::Or(quarter(2), quarter(3)));
        return hn::BitCast(bytes(),
                           hn::TableLookupLanes(all, hn::SetTableIndices(quads, d_order.data())));
    }

    const float d_scale;
    std::array<int32_t, batch / 4> d_order{};
    std::array<int8_t, batch> d_least;
};

#endif

slicing slice(const float* soft, size_t steps, rails& hard, rails& flags, prefetcher& ahead)
{
    const float peak = sampled_peak(soft, 2 * steps);
    const float weak_size = std::max(peak * weak_share, FLT_MIN);
    slicer rails_of(least_strong / weak_size);
    prefetcher own = ahead; // a copy can stay in registers
    std::array<float, 2 * batch> spare;
    for (size_t done = 0; done < steps; done += batch) {
        own.fetch(4);
        const float* values = soft + 2 * done;
        if (done + batch > steps) {
            spare.fill(weak_size);
            std::copy(values, soft + 2 * steps, spare.begin());
            values = spare.data();
        }
        rails_of.slice(values, done / batch, hard, flags);
    }
    ahead = own;
    return { peak, rails_of.saw_erasure() };
}

//! Three of the widest vectors hold a window, so one pass over the taps does it all.
constexpr size_t vectors_per_pass = 3;

//! Calls \p use with each word's index and its vector of the sum of the products.
template <size_t terms, class Use>
HWY_INLINE void for_products(const std::array<const uint64_t*, terms>& factors,
                             const std::array<uint32_t, terms>& polys,
                             size_t words,
                             const Use& use)
{
    const words_tag d;
    const size_t lanes = hn::Lanes(d);
    for (size_t at = 0; at < words; at += vectors_per_pass * lanes) {
        auto first = hn::Zero(d);
        auto second = hn::Zero(d);
        auto third = hn::Zero(d);
        for (size_t term = 0; term < terms; term++) {
            const uint64_t* from = factors[term] + at;
            for (uint32_t poly = polys[term]; poly != 0; poly &= poly - 1) {
                const int delay = static_cast<int>(trailing_zeros(poly));
                const auto delayed = [&](const uint64_t* now) HWY_ATTR {
                    const auto before = hn::ShiftRight<1>(hn::LoadU(d, now - 1));
                    return hn::Or(hn::Shl(hn::LoadU(d, now), hn::Set(d, delay)),
                                  hn::Shr(before, hn::Set(d, 63 - delay)));
                };
                first = hn::Xor(first, delayed(from));
                second = hn::Xor(second, delayed(from + lanes));
                third = hn::Xor(third, delayed(from + 2 * lanes));
            }
        }
        use(at, first);
        use(at + lanes, second);
        use(at + 2 * lanes, third);
    }
}

void add_products(const rails& in, const std::array<uint32_t, 2>& polys, size_t words, path& out)
{
    uint64_t* sums = out.words();
    for_products<2>(
        { in[0].words(), in[1].words() }, polys, words, [&](size_t at, word_vector sum) HWY_ATTR {
            hn::StoreU(sum, words_tag(), sums + at);
        });
}

void mark(const rails& flags, size_t least, size_t words, path& marks)
{
    const hn::CappedTag<uint8_t, 64> d;
    const auto ones_in_bytes = [&](ptrdiff_t at) HWY_ATTR {
        const auto* first = reinterpret_cast<const uint8_t*>(flags[0].words()) + at;
        const auto* second = reinterpret_cast<const uint8_t*>(flags[1].words()) + at;
        return hn::Add(hn::PopulationCount(hn::LoadU(d, first)),
                       hn::PopulationCount(hn::LoadU(d, second)));
    };
    const auto most = hn::Set(d, static_cast<uint8_t>(least - 1));
    auto* bytes = reinterpret_cast<uint8_t*>(marks.words());
    for (size_t done = 0; done < 8 * words; done += hn::Lanes(d)) {
        const auto at = static_cast<ptrdiff_t>(done);
        const auto beside = hn::Max(ones_in_bytes(at - 1), ones_in_bytes(at + 1));
        const auto crowded = hn::Gt(hn::Add(ones_in_bytes(at), beside), most);
        hn::StoreU(hn::Or(hn::LoadU(d, bytes + at), hn::VecFromMask(d, crowded)), d, bytes + at);
    }
}

size_t
differences(const rails& hard, const std::array<uint32_t, 2>& polys, const path& data, size_t steps)
{
    const words_tag d;
    const hn::RebindToSigned<words_tag> places;
    auto counts = hn::Zero(d);
    for (size_t rail = 0; rail < 2; rail++) {
        const auto count = [&](size_t at, word_vector sent) HWY_ATTR {
            const auto wrong = hn::Xor(sent, hn::LoadU(d, hard[rail].words() + at));
            const auto word = hn::Iota(places, at);
            const auto last = hn::Set(places, steps / 64);
            const auto part =
                hn::IfThenElseZero(hn::Eq(word, last), hn::Set(places, low_mask(steps % 64)));
            const auto inside = hn::Or(hn::VecFromMask(places, hn::Lt(word, last)), part);
            counts = hn::Add(counts, hn::PopulationCount(hn::And(wrong, hn::BitCast(d, inside))));
        };
        for_products<1>({ data.words() }, { polys[rail] }, ceil_div(steps, 64), count);
    }
    return hn::GetLane(hn::SumOfLanes(d, counts));
}

} // namespace gr::burstfec::conv::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::burstfec::conv {

HWY_EXPORT(slice);
HWY_EXPORT(add_products);
HWY_EXPORT(mark);
HWY_EXPORT(differences);

slicing slice_rails(const float* soft, size_t steps, rails& hard, rails& flags, prefetcher& ahead)
{
    return HWY_DYNAMIC_DISPATCH(slice)(soft, steps, hard, flags, ahead);
}

void filter(const rails& in, const std::array<uint32_t, 2>& polys, size_t words, path& out)
{
    HWY_DYNAMIC_DISPATCH(add_products)(in, polys, words, out);
}

void mark_crowds(const rails& flags, size_t least, size_t words, path& marks)
{
    HWY_DYNAMIC_DISPATCH(mark)(flags, least, words, marks);
}

size_t count_differences(const rails& hard,
                         const std::array<uint32_t, 2>& polys,
                         const path& data,
                         size_t steps)
{
    return HWY_DYNAMIC_DISPATCH(differences)(hard, polys, data, steps);
}

} // namespace gr::burstfec::conv
#endif
