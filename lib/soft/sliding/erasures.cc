// SPDX-License-Identifier: GPL-3.0-or-later
#include "soft/sliding/erasures.h"

#include <algorithm>
#include <functional>
#include <random>

namespace gr::burstfec::sliding {
namespace {

//! The checks that hold a bit, of those up to \p last_block. Both count in strides.
equations::row column_of(const code& design, size_t lane, size_t block, size_t last_block)
{
    equations::row column;
    for (size_t i = 0; i < design.checks.size(); i++) {
        for (const tap& bit : design.checks[i].taps) {
            if (const size_t at = block + bit.back / design.stride;
                bit.lane == lane && at <= last_block) {
                column.unknowns.push_back(at * design.checks.size() + i);
            }
        }
    }
    std::sort(column.unknowns.begin(), column.unknowns.end());
    return column;
}

/*
 * The span of the shortest codeword that starts at a bit or later, less one: the columns of the
 * checks stay independent until then. One of the codes that take turns is enough. The frame's
 * information ends before block \p end, which counts in strides.
 */
uint64_t run_from(const code& design, size_t lane, size_t block, size_t end)
{
    const auto place = [&](size_t own, size_t at) {
        return design.position(own, at * design.stride);
    };
    const uint64_t start = place(lane, block);
    const size_t last_block = end - 1 + design.tail / design.stride;
    std::vector<size_t> next(design.lanes()), stop(design.lanes(), last_block + 1);
    for (const size_t own : design.information) {
        stop[own] = end;
    }
    for (size_t own = 0; own < next.size(); own++) {
        while (place(own, next[own]) < start) {
            next[own]++;
        }
    }
    for (equations columns;;) {
        std::pair<uint64_t, size_t> first{ UINT64_MAX, 0 };
        for (size_t own = 0; own < next.size(); own++) {
            first = next[own] < stop[own] ? std::min(first, { place(own, next[own]), own }) : first;
        }
        const auto [at, own] = first;
        if (at == UINT64_MAX || !columns.add(column_of(design, own, next[own]++, last_block))) {
            return at - start;
        }
    }
}

//! With one lane of information and no feedback, no codeword is shorter than that of one bit.
uint64_t run_of_one_bit(const code& design)
{
    const size_t lane = design.information[0];
    uint64_t first = design.position(lane, 0), last = first;
    for (const check& each : design.checks) {
        for (const tap& bit : each.taps) {
            if (bit.lane == lane) {
                first = std::min(first, design.position(each.parity_lane, bit.back));
                last = std::max(last, design.position(each.parity_lane, bit.back));
            }
        }
    }
    return last - first;
}

} // namespace

bool equations::add(row next)
{
    while (!next.unknowns.empty() && leads_with(next.unknowns.back())) {
        const row& pivot = d_rows[next.unknowns.back()];
        d_work += pivot.unknowns.size() + next.unknowns.size();
        d_merged.clear();
        std::set_symmetric_difference(next.unknowns.begin(),
                                      next.unknowns.end(),
                                      pivot.unknowns.begin(),
                                      pivot.unknowns.end(),
                                      std::back_inserter(d_merged));
        next.unknowns.swap(d_merged);
        next.sum ^= pivot.sum;
    }
    if (next.unknowns.empty()) {
        return false;
    }
    const size_t lead = next.unknowns.back();
    d_rows.resize(std::max(d_rows.size(), lead + 1));
    d_rows[lead] = std::move(next);
    return true;
}

std::vector<uint8_t> equations::solve(size_t count) const
{
    std::vector<uint8_t> values(count);
    for (size_t lead = 0; lead < d_rows.size(); lead++) {
        uint8_t sum = d_rows[lead].sum;
        for (const uint32_t unknown : d_rows[lead].unknowns) {
            sum ^= values[unknown];
        }
        values[lead] = sum;
    }
    return values;
}

std::vector<bool> equations::unsettled(size_t first, size_t count) const
{
    // Each unknown as a sum of the free ones, for which random words stand.
    std::minstd_rand random; // NOLINT(cert-msc*): the same on every run
    std::vector<uint32_t> sums(count);
    for (uint32_t lead = first; lead < count; lead++) {
        sums[lead] = leads_with(lead) ? 0 : static_cast<uint32_t>(random());
        for (size_t i = 0; leads_with(lead) && i + 1 < d_rows[lead].unknowns.size(); i++) {
            sums[lead] ^= sums[d_rows[lead].unknowns[i]];
        }
    }
    return { sums.begin(), sums.end() };
}

uint64_t longest_erasure_run(const code& design)
{
    const bool recursive =
        std::any_of(design.checks.begin(), design.checks.end(), std::mem_fn(&check::feedback));
    if (design.information.size() == 1 && !recursive) {
        return run_of_one_bit(design);
    }
    const size_t reach = (design.tail + design.max_skew()) / design.stride + 1;
    uint64_t shortest = UINT64_MAX;
    // The end of a frame cuts the words of a recursive code short.
    for (size_t end = recursive ? reach + 1 : 4 * reach; end <= 4 * reach; end++) {
        for (size_t lane = 0; lane < design.lanes(); lane++) {
            shortest = std::min(shortest, run_from(design, lane, reach, end));
        }
    }
    return shortest;
}

} // namespace gr::burstfec::sliding
