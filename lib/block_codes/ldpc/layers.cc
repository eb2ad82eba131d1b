// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_codes/ldpc/layers.h"

#include "core/bits.h"

#include <algorithm>
#include <new>

namespace gr::burstfec::ldpc {
namespace {

//! Rows with fewer punctured bits come first, since they have something to tell the others.
std::vector<std::vector<circulant>> rows_in_order(const check_matrix& matrix)
{
    std::vector<std::vector<circulant>> rows(matrix.rows);
    for (const circulant& each : matrix.circulants) {
        rows[each.row].push_back(each);
    }
    const auto unsent = [&](const std::vector<circulant>& row) {
        return std::count_if(row.begin(), row.end(), [&](const circulant& each) {
            return (each.column + 1) * matrix.lift > matrix.n();
        });
    };
    std::stable_sort(rows.begin(), rows.end(), [&](const auto& a, const auto& b) {
        return unsent(a) < unsent(b);
    });
    return rows;
}

size_t bytes_for(const layer_plan& plan)
{
    return (plan.rest.size() + plan.edges + 3 * plan.heaviest_row + 1) * plan.stride;
}

layered_word::arrays lay_out(const layer_plan& plan, int8_t* memory)
{
    if (!memory) {
        throw std::bad_alloc();
    }
    std::fill_n(memory, bytes_for(plan), 0);
    const auto take = [&](size_t blocks) {
        return std::exchange(memory, memory + blocks * plan.stride);
    };
    const layered_word::arrays all{ plan,
                                    take(plan.rest.size()),
                                    take(plan.edges),
                                    take(plan.heaviest_row),
                                    take(plan.heaviest_row),
                                    take(plan.heaviest_row),
                                    take(1) };
    std::fill_n(all.in_use, plan.lift, -1);
    return all;
}

} // namespace

layer_plan::layer_plan(const check_matrix& matrix)
    : lift(matrix.lift),
      stride(round_up(lift, widest_vector) + widest_vector),
      edges(matrix.circulants.size()),
      rest(matrix.columns)
{
    const auto rows = rows_in_order(matrix);
    const auto leave_rotated = [](const std::vector<circulant>& row, std::vector<size_t>& held) {
        std::for_each(row.rbegin(), row.rend(), [&](auto each) { held[each.column] = each.shift; });
    };
    const auto turn = [&](size_t from, size_t to) { return (to + lift - from) % lift; };
    for (const auto& row : rows) {
        leave_rotated(row, rest);
    }
    std::vector<size_t> held = rest;
    for (const auto& row : rows) {
        const std::vector<size_t> before = held;
        leave_rotated(row, held);
        layers.emplace_back();
        for (const circulant& each : row) {
            layers.back().push_back({ each.column,
                                      turn(before[each.column], each.shift),
                                      turn(rest[each.column], each.shift),
                                      each.shift != held[each.column],
                                      turn(each.shift, held[each.column]) });
            has_repeats |= layers.back().back().repeats;
        }
        heaviest_row = std::max(heaviest_row, row.size());
    }
}

layered_word::layered_word(const layer_plan& plan)
    : d_memory(hwy::AllocateAligned<int8_t>(bytes_for(plan))),
      d_arrays(lay_out(plan, d_memory.get()))
{
}

void layered_word::write(const int8_t* beliefs)
{
    const layer_plan& plan = d_arrays.plan;
    for (size_t column = 0; column < plan.rest.size(); column++, beliefs += plan.lift) {
        int8_t* block = d_arrays.beliefs + column * plan.stride;
        std::rotate_copy(beliefs, beliefs + plan.rest[column], beliefs + plan.lift, block);
        std::copy_n(block, std::min(plan.lift, widest_vector), block + plan.lift);
    }
}

void layered_word::read(int8_t* beliefs) const
{
    const layer_plan& plan = d_arrays.plan;
    for (size_t column = 0; column < plan.rest.size(); column++, beliefs += plan.lift) {
        const int8_t* block = d_arrays.beliefs + column * plan.stride;
        std::rotate_copy(block, block + plan.lift - plan.rest[column], block + plan.lift, beliefs);
    }
}

void layered_word::clear_messages()
{
    std::fill_n(d_arrays.messages, d_arrays.plan.edges * d_arrays.plan.stride, 0);
}

} // namespace gr::burstfec::ldpc
