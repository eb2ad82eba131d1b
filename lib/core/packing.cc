// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/packing.h"

#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/packing.cc"
#include <hwy/foreach_target.h>

#include "core/vector_ops-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::burstfec::HWY_NAMESPACE {

bool pack(const uint8_t* bits, size_t count, bit_queue& out)
{
    const hn::CappedTag<uint8_t, 64> d;
    const auto one = hn::Set(d, 1);
    auto seen = hn::Zero(d);
    bit_writer writer(out, count);
    size_t done = 0;
    for (; done + 64 <= count; done += 64) {
        uint64_t word = 0;
        for (size_t lane = 0; lane < 64; lane += hn::Lanes(d)) {
            const auto values = hn::LoadU(d, bits + done + lane);
            seen = hn::Or(seen, values);
            word |= mask_bits(d, hn::TestBit(values, one)) << lane;
        }
        writer.put(reverse_bits(word), 64);
    }
    bool only_bits = hn::AllTrue(d, hn::Eq(hn::AndNot(one, seen), hn::Zero(d)));
    for (; done < count; done++) {
        only_bits &= bits[done] <= 1;
        writer.put_number(bits[done], 1);
    }
    return only_bits;
}

void slice(const float* values, size_t count, bit_queue& out)
{
    const hn::CappedTag<float, 64> d;
    bit_writer writer(out, count);
    size_t done = 0;
    for (; done + 64 <= count; done += 64) {
        uint64_t word = 0;
        for (size_t lane = 0; lane < 64; lane += hn::Lanes(d)) {
            const auto positive = hn::Gt(hn::LoadU(d, values + done + lane), hn::Zero(d));
            word |= mask_bits(d, positive) << lane;
        }
        writer.put(reverse_bits(word), 64);
    }
    for (; done < count; done++) {
        writer.put_number(values[done] > 0, 1);
    }
}

size_t find_zero(const float* values, size_t first, size_t count)
{
    const hn::CappedTag<float, 16> d;
    const size_t lanes = hn::Lanes(d);
    const auto known = [&](size_t at) {
        return hn::Gt(hn::Abs(hn::LoadU(d, values + at)), hn::Zero(d));
    };
    size_t at = first;
    for (; at + 4 * lanes <= count; at += 4 * lanes) {
        const auto all = hn::And(hn::And(known(at), known(at + lanes)),
                                 hn::And(known(at + 2 * lanes), known(at + 3 * lanes)));
        if (!hn::AllTrue(d, all)) {
            break;
        }
    }
    while (at < count && std::abs(values[at]) > 0) {
        at++;
    }
    return at;
}

void unpack(bit_view bits, size_t count, uint8_t* out)
{
    const hn::CappedTag<uint8_t, 64> d;
    size_t done = 0;
    for (; done + 64 <= count; done += 64) {
        const uint64_t word = reverse_bits(bits.word(done));
        for (size_t lane = 0; lane < 64; lane += hn::Lanes(d)) {
            const auto ones = hn::IfThenElseZero(bits_mask(d, word >> lane), hn::Set(d, 1));
            hn::StoreU(ones, d, out + done + lane);
        }
    }
    for (; done < count; done++) {
        out[done] = bits.bit(done);
    }
}

} // namespace gr::burstfec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::burstfec {

HWY_EXPORT(pack);
HWY_EXPORT(slice);
HWY_EXPORT(find_zero);
HWY_EXPORT(unpack);

bool pack_bits(const uint8_t* bits, size_t count, bit_queue& out)
{
    return HWY_DYNAMIC_DISPATCH(pack)(bits, count, out);
}

void slice_soft(const float* values, size_t count, bit_queue& out)
{
    HWY_DYNAMIC_DISPATCH(slice)(values, count, out);
}

size_t find_erasure(const float* values, size_t first, size_t count)
{
    return HWY_DYNAMIC_DISPATCH(find_zero)(values, first, count);
}

void unpack_bits(bit_view bits, size_t count, uint8_t* out)
{
    HWY_DYNAMIC_DISPATCH(unpack)(bits, count, out);
}

} // namespace gr::burstfec
#endif
