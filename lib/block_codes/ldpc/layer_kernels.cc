// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_codes/ldpc/layers.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "block_codes/ldpc/layer_kernels.cc"
#include <hwy/foreach_target.h>

#include "core/vector_ops-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::burstfec::ldpc::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

using arrays = layered_word::arrays;
using layer = std::vector<layer_plan::edge>;
using signed_bytes = hn::CappedTag<int8_t, widest_vector>;
using bytes = hn::RebindToUnsigned<signed_bytes>;
using llrs = hn::Vec<signed_bytes>;
using sizes = hn::Vec<bytes>;

//! Where each edge of a layer leaves its new beliefs.
using outputs = std::array<int8_t*, max_row_weight>;

//! Copies a block's first vector past its end, so that a rotated read needs no second load.
HWY_INLINE void wrap(int8_t* block, size_t lift)
{
    const signed_bytes d;
    hn::StoreU(hn::Load(d, block), d, block + lift);
}

//! Calls \p take with each vector of a wrapped block that is rotated by \p turn, and its place.
template <class Take>
HWY_INLINE void rotated(const int8_t* block, size_t turn, size_t lift, const Take& take)
{
    const signed_bytes d;
    for (size_t at = 0; at < lift; at += hn::Lanes(d)) {
        take(hn::LoadU(d, block + turn), at);
        turn += hn::Lanes(d);
        turn -= turn >= lift ? lift : 0;
    }
}

HWY_INLINE outputs outputs_of(const arrays& word, const layer& edges)
{
    outputs to;
    for (size_t i = 0; i < edges.size(); i++) {
        to[i] = edges[i].repeats ? word.changes + i * word.plan.stride
                                 : word.beliefs + edges[i].column * word.plan.stride;
    }
    return to;
}

/*
 * Of two edges with one column, the first writes the column and the second only its `changes`.
 * They are merged here.
 */
template <class Merge>
HWY_INLINE void close_layer(const arrays& word, const layer& edges, const Merge& merge)
{
    const signed_bytes d;
    const size_t lift = word.plan.lift;
    for (size_t i = 0; i < edges.size(); i++) {
        int8_t* column = word.beliefs + edges[i].column * word.plan.stride;
        if (edges[i].repeats) {
            int8_t* change = word.changes + i * word.plan.stride;
            wrap(change, lift);
            rotated(change, edges[i].turn_back, lift, [&](llrs more, size_t at) {
                hn::Store(merge(hn::Load(d, column + at), more), d, column + at);
            });
        }
        wrap(column, lift);
    }
}

//! The sign bit stands for a 0, so the signs of a check that holds add up to this.
HWY_INLINE llrs sign_of_weight(size_t weight)
{
    return hn::Set(signed_bytes(), weight % 2 ? INT8_MIN : 0);
}

HWY_INLINE size_t count_negative(llrs values, const int8_t* in_use)
{
    const signed_bytes d;
    return hn::CountTrue(d, hn::Lt(hn::And(values, hn::Load(d, in_use)), hn::Zero(d)));
}

/*
 * The size of the LLR of the sum of two bits. The exact rule is min(a, b) - ln(1 + e^-|a - b|)
 * + ln(1 + e^-(a + b)). This one takes four instructions, and decodes as well.
 */
HWY_INLINE sizes box_plus(sizes a, sizes b)
{
    constexpr uint8_t loss_when_equal = 4; // a little over ln 2, in llr_steps
    const auto mean = hn::AverageRound(a, b);
    return hn::Min(hn::Min(a, b), hn::SaturatedSub(mean, hn::Set(bytes(), loss_when_equal)));
}

/*!
 * Each check tells each of its bits what the others imply. \p fixed_weight is that of the row,
 * which lets the loops unroll, or 0 for any. Returns how many checks were broken.
 */
template <size_t fixed_weight>
HWY_INLINE size_t update_checks(const arrays& word, const layer& edges, int8_t* messages)
{
    const signed_bytes d;
    const bytes du;
    const size_t weight = fixed_weight ? fixed_weight : edges.size();
    const size_t stride = word.plan.stride;
    const size_t lift = word.plan.lift;
    const int8_t* inputs = word.inputs;
    const int8_t* in_use = word.in_use;
    const outputs to = outputs_of(word, edges);
    const auto largest = hn::Set(du, largest_message);
    size_t broken = 0;
    for (size_t at = 0; at < lift; at += hn::Lanes(d)) {
        // Bytes, since SVE allows no arrays of vectors. Entry i is for the edges up to i.
        constexpr size_t lanes = hn::MaxLanes(bytes());
        HWY_ALIGN uint8_t so_far[(fixed_weight ? fixed_weight : max_row_weight) * lanes];
        const auto input_of = [&](size_t i) { return hn::Load(d, inputs + i * stride + at); };
        const auto size_of = [&](size_t i) { return hn::BitCast(du, hn::Abs(input_of(i))); };
        llrs signs = hn::Xor(sign_of_weight(weight), input_of(weight - 1));
        sizes before = size_of(0);
#pragma GCC unroll 8
        for (size_t i = 0; i + 1 < weight; i++) {
            signs = hn::Xor(signs, input_of(i));
            before = i ? box_plus(before, size_of(i)) : before;
            hn::Store(before, du, so_far + i * lanes);
        }
        broken += count_negative(signs, in_use + at);

        const auto tell = [&](size_t i, sizes others) {
            const llrs input = input_of(i);
            const llrs plus = hn::BitCast(d, hn::Min(others, largest));
            // Highway 1.0's IfNegativeThenElse is wrong for bytes on SSSE3.
            const llrs negate = hn::BroadcastSignBit(hn::Xor(signs, input));
            const llrs message = hn::Sub(hn::Xor(plus, negate), negate);
            const llrs belief = hn::SaturatedAdd(input, message);
            hn::Store(belief, d, to[i] + at);
            // Only what fitted into the belief may be taken out of it in the next pass.
            hn::Store(hn::Sub(belief, input), d, messages + i * stride + at);
        };
        sizes after = size_of(weight - 1);
        tell(weight - 1, before);
#pragma GCC unroll 8
        for (size_t i = weight - 2; i > 0; i--) {
            const sizes others = box_plus(hn::Load(du, so_far + (i - 1) * lanes), after);
            after = box_plus(after, size_of(i));
            tell(i, others);
        }
        tell(0, after);
    }
    return broken;
}

size_t iterate(const arrays& word)
{
    const signed_bytes d;
    const size_t stride = word.plan.stride;
    const size_t lift = word.plan.lift;
    int8_t* messages = word.messages;
    size_t broken = 0;
    for (const layer& edges : word.plan.layers) {
        for (size_t i = 0; i < edges.size(); i++) {
            int8_t* input = word.inputs + i * stride;
            const int8_t* old = messages + i * stride;
            const int8_t* column = word.beliefs + edges[i].column * stride;
            rotated(column, edges[i].turn, lift, [&](llrs belief, size_t at) {
                hn::Store(hn::SaturatedSub(belief, hn::Load(d, old + at)), d, input + at);
            });
            if (edges[i].repeats) {
                std::memcpy(word.previous + i * stride, old, stride);
            }
        }
        broken += edges.size() == 3   ? update_checks<3>(word, edges, messages)
                  : edges.size() == 6 ? update_checks<6>(word, edges, messages)
                                      : update_checks<0>(word, edges, messages);
        for (size_t i = 0; i < edges.size(); i++) {
            const int8_t* old = word.previous + i * stride;
            for (size_t at = 0; at < lift && edges[i].repeats; at += hn::Lanes(d)) {
                const llrs message = hn::Load(d, messages + i * stride + at);
                hn::Store(
                    hn::Sub(message, hn::Load(d, old + at)), d, word.changes + i * stride + at);
            }
        }
        close_layer(word, edges, [](llrs a, llrs b) { return hn::SaturatedAdd(a, b); });
        messages += edges.size() * stride;
    }
    return broken;
}

bool is_codeword(const arrays& word)
{
    const signed_bytes d;
    const size_t lift = word.plan.lift;
    int8_t* sums = word.inputs;
    for (const layer& edges : word.plan.layers) {
        std::memset(sums, edges.size() % 2 ? INT8_MIN : 0, word.plan.stride);
        for (const layer_plan::edge& edge : edges) {
            const int8_t* column = word.beliefs + edge.column * word.plan.stride;
            rotated(column, edge.rest_turn, lift, [&](llrs belief, size_t at) {
                hn::Store(hn::Xor(belief, hn::Load(d, sums + at)), d, sums + at);
            });
        }
        for (size_t at = 0; at < lift; at += hn::Lanes(d)) {
            if (count_negative(hn::Load(d, sums + at), word.in_use + at) > 0) {
                return false;
            }
        }
    }
    auto unknown = hn::Zero(d);
    for (size_t column = 0; column < word.plan.rest.size(); column++) {
        for (size_t at = 0; at < lift; at += hn::Lanes(d)) {
            const llrs belief = hn::Load(d, word.beliefs + column * word.plan.stride + at);
            const llrs counts = hn::Load(d, word.in_use + at);
            unknown = hn::Or(unknown, hn::IfThenElseZero(hn::Eq(belief, hn::Zero(d)), counts));
        }
    }
    return hn::AllTrue(d, hn::Eq(unknown, hn::Zero(d)));
}

//! The checks of a pass, by what they were found to be.
struct census {
    size_t broken = 0;
    size_t with_unknown = 0;
    size_t unsolved = 0;
};

HWY_INLINE void solve_checks(const arrays& word, const layer& edges, census& found)
{
    const signed_bytes d;
    const size_t weight = edges.size();
    const size_t stride = word.plan.stride;
    const int8_t* inputs = word.inputs;
    const outputs to = outputs_of(word, edges);
    const llrs zero = hn::Zero(d);
    const llrs one = hn::Set(d, 1);
    for (size_t at = 0; at < word.plan.lift; at += hn::Lanes(d)) {
        llrs signs = sign_of_weight(weight);
        llrs unknown = zero; // counts down
        for (size_t i = 0; i < weight; i++) {
            const llrs input = hn::Load(d, inputs + i * stride + at);
            signs = hn::Xor(signs, input);
            unknown = hn::Add(unknown, hn::VecFromMask(d, hn::Eq(input, zero)));
        }
        found.broken += count_negative(hn::AndNot(unknown, signs), word.in_use + at);
        found.with_unknown += count_negative(unknown, word.in_use + at);
        found.unsolved += count_negative(hn::Add(unknown, one), word.in_use + at);

        const llrs solution = hn::IfThenElseZero(hn::Eq(hn::Add(unknown, one), zero),
                                                 hn::Or(hn::BroadcastSignBit(signs), one));
        for (size_t i = 0; i < weight; i++) {
            const llrs input = hn::Load(d, inputs + i * stride + at);
            const llrs change = hn::IfThenElseZero(hn::Eq(input, zero), solution);
            hn::Store(edges[i].repeats ? change : hn::Or(input, change), d, to[i] + at);
        }
    }
}

layered_word::filling fill_erasures(const arrays& word)
{
    using filling = layered_word::filling;
    const signed_bytes d;
    // A check that is solved in one pass has no unknown in the next.
    for (size_t before = SIZE_MAX;;) {
        census found;
        for (const layer& edges : word.plan.layers) {
            for (size_t i = 0; i < edges.size(); i++) {
                int8_t* input = word.inputs + i * word.plan.stride;
                const int8_t* column = word.beliefs + edges[i].column * word.plan.stride;
                rotated(column, edges[i].turn, word.plan.lift, [&](llrs belief, size_t at) {
                    hn::Store(belief, d, input + at);
                });
            }
            solve_checks(word, edges, found);
            if (found.broken > 0) {
                return filling::contradicted;
            }
            close_layer(word, edges, [](llrs a, llrs b) { return hn::Or(a, b); });
        }
        if (found.unsolved == 0) {
            // With repeats, two checks of one layer may have given a bit opposite values.
            const bool holds = !word.plan.has_repeats || is_codeword(word);
            return holds ? filling::complete : filling::contradicted;
        }
        if (found.with_unknown >= before) {
            return filling::stuck;
        }
        before = found.with_unknown;
    }
}

} // namespace gr::burstfec::ldpc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::burstfec::ldpc {

HWY_EXPORT(iterate);
HWY_EXPORT(is_codeword);
HWY_EXPORT(fill_erasures);

size_t layered_word::iterate() { return HWY_DYNAMIC_DISPATCH(iterate)(d_arrays); }
bool layered_word::is_codeword() { return HWY_DYNAMIC_DISPATCH(is_codeword)(d_arrays); }

layered_word::filling layered_word::fill_erasures()
{
    return HWY_DYNAMIC_DISPATCH(fill_erasures)(d_arrays);
}

} // namespace gr::burstfec::ldpc
#endif
