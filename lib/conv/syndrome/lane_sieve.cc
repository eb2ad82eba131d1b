// SPDX-License-Identifier: GPL-3.0-or-later
#include "conv/syndrome/lane_sieve.h"

#include <numeric>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "conv/syndrome/lane_sieve.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::burstfec::HWY_NAMESPACE {

using word_plan = lane_sieve::word_plan;

// Some CPUs with only AVX2 have these two instructions too, but take hundreds of cycles.
#if HWY_ARCH_X86_64 && HWY_TARGET <= HWY_AVX3
HWY_INLINE uint64_t gathered(uint64_t word, const word_plan& plan)
{
    return _pext_u64(word, plan.chosen) << (64 - plan.count) % 64;
}

HWY_INLINE uint64_t scattered(uint64_t word, const word_plan& plan)
{
    return _pdep_u64(word >> (64 - plan.count) % 64, plan.chosen);
}
#else
HWY_INLINE uint64_t gathered(uint64_t word, const word_plan& plan) { return plan.sift(word); }

HWY_INLINE uint64_t scattered(uint64_t word, const word_plan& plan)
{
    for (size_t round = plan.movers.size(); round-- > 0;) {
        word ^= (word ^ word >> (1U << round)) & plan.movers[round];
    }
    return word & plan.chosen;
}
#endif

void gather_lanes(const std::vector<word_plan>& plans, bit_view blocks, size_t bits, bit_queue& out)
{
    bit_writer writer(out, bits);
    const word_plan* const first = plans.data();
    const word_plan* const last = &plans.back();
    const word_plan* plan = first;
    size_t done = 0;
    for (; done + 64 <= bits; done += 64, plan = plan == last ? first : plan + 1) {
        writer.put(gathered(blocks.word(done), *plan), plan->count);
    }
    if (done < bits) {
        const uint64_t inside = top_mask(bits - done);
        writer.put(gathered(blocks.word(done) & inside, *plan), count_ones(plan->chosen & inside));
    }
}

void scatter_lanes(const std::vector<word_plan>& plans,
                   bit_view dense,
                   size_t bits,
                   uint8_t* blocks)
{
    const word_plan* const first = plans.data();
    const word_plan* const last = &plans.back();
    const word_plan* plan = first;
    size_t taken = 0;
    for (size_t done = 0; done < bits; done += 64, plan = plan == last ? first : plan + 1) {
        store_word(blocks + done / 8, scattered(dense.word(taken), *plan));
        taken += plan->count;
    }
}

} // namespace gr::burstfec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::burstfec {

HWY_EXPORT(gather_lanes);
HWY_EXPORT(scatter_lanes);

lane_sieve::lane_sieve(size_t n, const std::vector<size_t>& lanes)
    : d_plans(n / std::gcd<size_t>(n, 64))
{
    for (size_t bit = 0; bit < 64 * d_plans.size(); bit++) {
        if (!std::binary_search(lanes.begin(), lanes.end(), bit % n)) {
            continue;
        }
        word_plan& plan = d_plans[bit / 64];
        uint64_t place = top_bit >> bit % 64;
        const size_t distance = bit % 64 - plan.count++;
        plan.chosen |= place;
        for (size_t round = 0; round < plan.movers.size(); round++) {
            if (distance >> round & 1) {
                plan.movers[round] |= place;
                place <<= 1U << round;
            }
        }
    }
}

void lane_sieve::gather(bit_view blocks, size_t bits, bit_queue& out) const
{
    HWY_DYNAMIC_DISPATCH(gather_lanes)(d_plans, blocks, bits, out);
}

void lane_sieve::scatter(bit_view dense, size_t bits, uint8_t* blocks) const
{
    HWY_DYNAMIC_DISPATCH(scatter_lanes)(d_plans, dense, bits, blocks);
}

} // namespace gr::burstfec
#endif
