// SPDX-License-Identifier: GPL-3.0-or-later
#include "conv/viterbi/butterflies.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "conv/viterbi/butterflies.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::burstfec::conv::HWY_NAMESPACE {

// Vectors whose size the compiler does not know cannot be kept in arrays.
#if HWY_TARGET == HWY_SCALAR || HWY_HAVE_SCALABLE || HWY_TARGET == HWY_SVE_256 ||                  \
    HWY_TARGET == HWY_SVE2_128

bool is_available() { return false; }
void run_any(const trellis&, const int16_t*, size_t, int16_t*, int16_t*, prefetcher&) {}

#else

namespace hn = hwy::HWY_NAMESPACE;

bool is_available() { return true; }

//! The lanes whose indexes differ in \p bit change places.
template <size_t bit, class D>
HWY_INLINE hn::Vec<D> partners(D d, hn::Vec<D> lanes)
{
    const hn::Repartition<uint32_t, D> pairs;
    if constexpr (bit == 0) {
        alignas(16) static constexpr std::array<uint8_t, 16> order{ 2,  3,  0, 1, 6,  7,  4,  5,
                                                                    10, 11, 8, 9, 14, 15, 12, 13 };
        const hn::Repartition<uint8_t, D> bytes;
        return hn::TableLookupBytes(lanes, hn::BitCast(d, hn::LoadDup128(bytes, order.data())));
    } else if constexpr (bit == 1) {
        return hn::BitCast(d, hn::Shuffle2301(hn::BitCast(pairs, lanes)));
    } else if constexpr (bit == 2) {
        return hn::BitCast(d, hn::Shuffle1032(hn::BitCast(pairs, lanes)));
    } else if constexpr (size_t{ 2 } << bit == hn::MaxLanes(D())) {
        return hn::ConcatLowerUpper(d, lanes, lanes);
    } else {
        return SwapAdjacentBlocks(lanes); // only the wider targets declare it
    }
}

//! For costs a and b of a step, writes -a-b, a-b, a+b and b-a.
void tabulate_pairs(const int16_t* costs, size_t steps, int16_t* tables)
{
    const hn::CappedTag<int16_t, 32> d;
    const hn::Repartition<uint32_t, decltype(d)> pairs;
    for (size_t at = 0; at < 2 * steps; at += hn::Lanes(d)) {
        const auto own = hn::ShiftLeft<tag_bits>(hn::LoadU(d, costs + at));
        const auto other = partners<0>(d, own);
        const auto last_two = hn::OddEven(hn::Sub(own, other), hn::Add(own, other));
        hn::StoreInterleaved2(hn::BitCast(pairs, hn::Neg(last_two)),
                              hn::BitCast(pairs, last_two),
                              pairs,
                              reinterpret_cast<uint32_t*>(tables + 2 * at));
    }
}

void tabulate(size_t n, const int16_t* costs, size_t steps, int16_t* tables)
{
    const hn::CappedTag<int16_t, table_entries> d;
    for (size_t first = 0; first < n; first += table_outputs, tables += table_entries) {
        const auto weights = [&](size_t output) HWY_ATTR {
            const auto half = hn::Set(d, first + output < n ? half_cost : 0);
            const auto sends_one = hn::TestBit(hn::Iota(d, 0), hn::Set(d, 1 << output));
            return hn::IfThenElse(sends_one, half, hn::Neg(half));
        };
        const hn::Vec<decltype(d)> of_output[table_outputs]{ weights(0), weights(1), weights(2) };
        for (size_t step = 0; step < steps; step++) {
            auto sum = hn::Zero(d);
            for (size_t i = 0; i < table_outputs; i++) {
                sum = hn::Add(sum, hn::Mul(of_output[i], hn::Set(d, costs[step * n + first + i])));
            }
            hn::Store(sum, d, tables + step * entries_per_step(n));
        }
    }
}

//! \tparam usual whether the code is antipodal with one table, so that one look-up serves a lane
template <size_t state_bits, bool usual>
class butterflies
{
public:
    HWY_INLINE butterflies(const trellis& code, const int16_t* tables, int16_t* rows)
        : d_picks(code.branch_picks.get()),
          d_tables(tables),
          d_row(rows),
          d_table_count(tables_per_step(code.n)),
          d_stride(entries_per_step(code.n))
    {
        for (size_t i = 0; i < vectors; i++) {
            d_now[i] = hn::Load(d, rows + i * lanes);
        }
    }

    //! Runs the phases from \p first_phase on.
    template <size_t phase = 0>
    HWY_INLINE void run_round(size_t first_phase, bool may_level)
    {
        if constexpr (phase % tag_bits == 0) {
            start_group<phase>();
        }
        if (phase + level_age(state_bits) == state_bits && may_level) {
            const auto stored = hn::AndNot(hn::Set(d, tag_mask), hn::Set(d, *d_row));
            d_level = phase == 0 ? hn::Sub(stored, d_level) : stored;
        }
        if (HWY_LIKELY(phase >= first_phase)) {
            step<phase>();
            d_tables += d_stride;
        }
        if constexpr ((phase + 1) % tag_bits == 0 || phase + 1 == state_bits) {
            d_row += width;
#pragma GCC unroll 16
            for (size_t i = 0; i < vectors; i++) {
                hn::Store(d_now[i], d, d_row + i * lanes);
            }
        }
        if constexpr (phase + 1 < state_bits) {
            run_round<phase + 1>(first_phase, may_level);
        }
    }

private:
    static constexpr size_t width = row_lanes(state_bits);
    using tag = hn::CappedTag<int16_t, width>;
    using vector = hn::Vec<tag>;
    static constexpr tag d{};
    static constexpr size_t lanes = hn::MaxLanes(tag());
    static constexpr size_t vectors = width / lanes;

    template <size_t phase>
    HWY_INLINE void start_group()
    {
        const auto mask = hn::Set(d, tag_mask);
#pragma GCC unroll 16
        for (size_t i = 0; i < vectors; i++) {
            const size_t first_index = i * lanes & tag_mask << phase;
            auto tags = hn::And(hn::ShiftRight<phase>(hn::Iota(d, first_index)), mask);
            if constexpr (phase == 0) {
                tags = hn::Sub(tags, d_level);
            }
            d_now[i] = hn::Add(hn::AndNot(mask, d_now[i]), tags);
        }
    }

    //! The costs of the branches into vector \p i: from its own lanes, or from their partners.
    HWY_INLINE vector branch_costs(size_t phase, bool crossing, size_t i) const
    {
        const size_t tables = usual ? 1 : d_table_count;
        const int16_t* picks = d_picks + (2 * phase + crossing) * tables * width + i * lanes;
        const auto from_table = [&](size_t table) HWY_ATTR {
            return hn::TableLookupBytes(hn::LoadDup128(d, d_tables + table * table_entries),
                                        hn::Load(d, picks + table * width));
        };
        auto sum = from_table(0);
        for (size_t table = 1; table < tables; table++) {
            sum = hn::Add(sum, from_table(table));
        }
        return sum;
    }

    template <size_t phase>
    HWY_INLINE void step()
    {
        constexpr size_t apart = (size_t{ 1 } << phase) / lanes;
        const auto survivors = [&](size_t i, vector staying, vector own, vector other) HWY_ATTR {
            return usual ? hn::Min(hn::Add(own, staying), hn::Sub(other, staying))
                         : hn::Min(hn::Add(own, branch_costs(phase, false, i)),
                                   hn::Add(other, branch_costs(phase, true, i)));
        };
#pragma GCC unroll 16
        for (size_t i = 0; i < vectors; i++) {
            if (i & apart) {
                continue;
            }
            const auto own = d_now[i];
            const auto staying = branch_costs(phase, false, i);
            if constexpr (apart == 0) {
                d_now[i] = survivors(i, staying, own, partners<phase>(d, own));
            } else {
                const auto other = d_now[i + apart];
                d_now[i] = survivors(i, staying, own, other);
                d_now[i + apart] = survivors(i + apart, staying, other, own);
            }
        }
    }

    vector d_now[vectors];
    vector d_level = hn::Zero(d);
    const int16_t* const d_picks;
    const int16_t* d_tables;
    int16_t* d_row;
    const size_t d_table_count;
    const size_t d_stride;
};

template <size_t state_bits, bool usual>
HWY_NOINLINE void run_rounds(
    const trellis& code, const int16_t* tables, size_t steps, int16_t* rows, prefetcher& ahead)
{
    butterflies<state_bits, usual> kernel(code, tables, rows);
    const size_t rounds = ceil_div(steps, state_bits);
    const size_t skipped = rounds * state_bits - steps;
    // Until all states are joined, lane 0 may be behind the barrier, and is no level.
    const size_t unlevelled = ceil_div(skipped + level_age(state_bits), state_bits);
    size_t round = 0;
    for (; round < (usual ? std::min(unlevelled, rounds) : rounds); round++) {
        kernel.run_round(round == 0 ? skipped : 0, round >= unlevelled);
    }
    // The usual codes are worth a second copy, with no tests in it.
    prefetcher own = ahead; // a copy can stay in registers
    for (; usual && round < rounds; round++) {
        own.fetch(1);
        kernel.run_round(0, true);
    }
    ahead = own;
}

template <size_t state_bits>
void run_sized(
    const trellis& code, const int16_t* tables, size_t steps, int16_t* rows, prefetcher& ahead)
{
    if (code.state_bits > state_bits) {
        if constexpr (state_bits < most_vector_bits) {
            run_sized<state_bits + 1>(code, tables, steps, rows, ahead);
        }
    } else if (code.antipodal && tables_per_step(code.n) == 1) {
        run_rounds<state_bits, true>(code, tables, steps, rows, ahead);
    } else {
        run_rounds<state_bits, false>(code, tables, steps, rows, ahead);
    }
}

void run_any(const trellis& code,
             const int16_t* costs,
             size_t steps,
             int16_t* tables,
             int16_t* rows,
             prefetcher& ahead)
{
    if (code.n == 2) {
        tabulate_pairs(costs, steps, tables);
    } else {
        tabulate(code.n, costs, steps, tables);
    }
    run_sized<fewest_vector_bits>(code, tables, steps, rows, ahead);
}

#endif

} // namespace gr::burstfec::conv::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::burstfec::conv {

HWY_EXPORT(is_available);
HWY_EXPORT(run_any);

bool has_butterflies() { return HWY_DYNAMIC_DISPATCH(is_available)(); }

void run_butterflies(const trellis& code,
                     const int16_t* costs,
                     size_t steps,
                     int16_t* tables,
                     int16_t* rows,
                     prefetcher& ahead)
{
    HWY_DYNAMIC_DISPATCH(run_any)(code, costs, steps, tables, rows, ahead);
}

} // namespace gr::burstfec::conv
#endif
