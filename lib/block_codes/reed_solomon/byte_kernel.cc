// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_codes/reed_solomon/byte_kernel.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "block_codes/reed_solomon/byte_kernel.cc"
#include <hwy/foreach_target.h>

#include "core/vector_ops-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::burstfec::HWY_NAMESPACE {

void combine(const nibble_strip* products,
             const uint8_t* factors,
             size_t stride,
             size_t count,
             const nibble_strip* rows,
             uint8_t* sums)
{
    const hn::CappedTag<uint8_t, 2 * strip_columns> d;
    const auto look_up = [&](const uint8_t* table, const uint8_t* nibbles, size_t lane) HWY_ATTR {
#if HWY_TARGET == HWY_SCALAR
        return hn::Set(d, table[lane / 16 * 16 + nibbles[lane]]);
#else
        return hn::TableLookupBytes(hn::Load(d, table + lane), hn::Load(d, nibbles + lane));
#endif
    };
    nibble_strip halves{};
    for (size_t lane = 0; lane < strip_columns; lane += hn::Lanes(d)) {
        // Narrow vectors take both nibbles in one pass, so each factor's table is found once.
        const auto term = [&](size_t row) HWY_ATTR {
            const uint8_t* table = products[factors[row * stride]].bytes.data();
            const uint8_t* nibbles = rows[row].bytes.data();
            const auto first = look_up(table, nibbles, lane);
            return hn::Lanes(d) > strip_columns
                       ? first
                       : hn::Xor(first, look_up(table, nibbles, strip_columns + lane));
        };
        auto sum = hn::Zero(d);
        size_t row = 0;
        for (; row + 4 <= count; row += 4) {
            const auto first_pair = hn::Xor(term(row), term(row + 1));
            sum = hn::Xor(sum, hn::Xor(first_pair, hn::Xor(term(row + 2), term(row + 3))));
        }
        for (; row < count; row++) {
            sum = hn::Xor(sum, term(row));
        }
        hn::Store(sum, d, &halves.bytes[lane]);
    }
    for (size_t column = 0; column < strip_columns; column++) {
        sums[column] = halves.bytes[column] ^ halves.bytes[strip_columns + column];
    }
}

} // namespace gr::burstfec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::burstfec {

HWY_EXPORT(combine);

void combine_rows(const nibble_strip* products,
                  strided_bytes factors,
                  const nibble_strip* rows,
                  uint8_t* sums)
{
    HWY_DYNAMIC_DISPATCH(combine)
    (products, factors.first, factors.stride, factors.count, rows, sums);
}

} // namespace gr::burstfec
#endif
