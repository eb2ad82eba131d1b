// SPDX-License-Identifier: GPL-3.0-or-later
#include "conv/viterbi/narrow_search.h"

namespace gr::burstfec::conv {
namespace {

size_t rotated_left(size_t state, size_t count, size_t state_bits)
{
    return (state << count | state >> (state_bits - count)) & low_mask(state_bits);
}

//! Follows the tags in the rows of one run, from its end back.
template <size_t state_bits>
class tracer
{
public:
    tracer(const int16_t* rows, uint16_t* states) : d_rows(rows), d_states(states) {}

    void trace(size_t rounds, size_t state, size_t steps, size_t first, path& data)
    {
        const size_t length = minus_or_zero(rounds, run_up) / parts;
        const size_t in_parts = length >= shortest_part ? parts * length + run_up : 0;
        for (size_t round = rounds; round-- > in_parts;) {
            state = step_back(round, state);
        }
        if (in_parts > 0) {
            trace_in_parts(length, state);
        }
        write(rounds, steps, first, data);
    }

private:
    //! Each look-up waits for the one before, so a processor has time for several paths at once.
    static constexpr size_t parts = 6;

    //! Rounds within which paths nearly always merge.
    static constexpr size_t run_up = 6;

    //! With shorter ones, the run-ups would cost more than the parts save.
    static constexpr size_t shortest_part = 4;

    //! Notes that \p round ends in \p state, and returns the state before it.
    size_t step_back(size_t round, size_t state)
    {
        constexpr size_t groups = rows_per_round(state_bits);
        d_states[round] = state;
        const int16_t* before = d_rows + round * groups * row_lanes(state_bits);
        for (size_t group = groups; group-- > 0;) {
            const size_t tag = before[(group + 1) * row_lanes(state_bits) + state] & tag_mask;
            state = (state & ~(size_t{ tag_mask } << group * tag_bits)) | tag << group * tag_bits;
        }
        return state;
    }

    //! All parts but the last start from a guess, in the next part, which later overwrites it.
    void trace_in_parts(size_t length, size_t last_state)
    {
        std::array<size_t, parts> states{};
        states.back() = last_state;
        for (size_t round = length + run_up; round-- > 0;) {
#pragma GCC unroll 8
            for (size_t part = 0; part < parts; part++) {
                states[part] = step_back(part * length + round, states[part]);
            }
        }
        // A part whose guess had not yet met the true path is put right until it does.
        for (size_t part = parts - 1; part > 0; part--) {
            size_t state = states[part];
            size_t left = part * length;
            for (; left > (part - 1) * length && d_states[left - 1] != state; left--) {
                state = step_back(left - 1, state);
            }
            if (left == (part - 1) * length) {
                states[part - 1] = state;
            }
        }
    }

    //! The state at the end of a round is that round's bits.
    void write(size_t rounds, size_t steps, size_t first, path& data) const
    {
        constexpr size_t per_word = 64 / state_bits;
        size_t skipped = rounds * state_bits - steps;
        for (size_t round = 0; round < rounds; round += per_word, skipped = 0) {
            uint64_t bits = 0;
            for (size_t i = 0; i < per_word; i++) {
                bits |= uint64_t{ d_states[round + i] } << i * state_bits;
            }
            const size_t count = std::min(per_word, rounds - round) * state_bits - skipped;
            data.write(first, bits >> skipped, count);
            first += count;
        }
    }

    const int16_t* const d_rows;
    uint16_t* const d_states;
};

template <size_t state_bits = fewest_vector_bits, class Use>
void with_constant(size_t bits, const Use& use)
{
    if (bits == state_bits) {
        use(std::integral_constant<size_t, state_bits>());
    } else if constexpr (state_bits < most_vector_bits) {
        with_constant<state_bits + 1>(bits, use);
    }
}

} // namespace

bool narrow_search::suits(const trellis& code)
{
    return code.k == 1 && code.state_bits >= fewest_vector_bits &&
           code.state_bits <= most_vector_bits;
}

/*
 * In half costs, for m state bits: any state is m steps from the best one, so metrics lie within
 * 2mn values of the level when it is taken. Until the next level is taken off, each moves by n
 * values a step at most. The barrier at the start needs no more than that.
 */
int32_t narrow_search::value_limit(const trellis& code)
{
    const size_t values = code.n * (3 * code.state_bits + level_age(code.state_bits));
    return (INT16_MAX - 2 * half_cost) / (half_cost * values);
}

hwy::AlignedFreeUniquePtr<int16_t[]> narrow_search::branch_picks(const trellis& code)
{
    const size_t bits = code.state_bits;
    const size_t tables = tables_per_step(code.n);
    const size_t lanes = row_lanes(bits);
    auto picks = aligned_array<int16_t>(bits * 2 * tables * lanes);
    int16_t* next = picks.get();
    for (size_t phase = 0; phase < bits; phase++) {
        for (size_t crossing = 0; crossing < 2; crossing++) {
            for (size_t table = 0; table < tables; table++) {
                for (size_t lane = 0; lane < lanes; lane++) {
                    const size_t state = rotated_left(lane % code.states(), bits - 1 - phase, bits);
                    const size_t oldest = (lane >> phase & 1) ^ crossing;
                    const size_t block = code.blocks[state << 1 | oldest] >> table * table_outputs;
                    const size_t low_byte = 2 * table_entry(code.n, block % table_entries);
                    *next++ = static_cast<int16_t>((low_byte + 1) << 8 | low_byte);
                }
            }
        }
    }
    return picks;
}

narrow_search::narrow_search(const trellis& code, size_t most_steps, prefetcher& ahead)
    : d_code(code),
      d_ahead(ahead),
      d_tables(aligned_array<int16_t>(most_steps * entries_per_step(code.n) + table_slack)),
      d_rows(aligned_array<int16_t>(
          (ceil_div(most_steps, code.state_bits) * rows_per_round(code.state_bits) + 1) *
          row_lanes(code.state_bits))),
      // The last word of a path is put together from states beyond its end too.
      d_states(aligned_array<uint16_t>((most_steps + 64) / code.state_bits + 1))
{
}

void narrow_search::run(const int16_t* costs, size_t steps, pinned from)
{
    const size_t bits = d_code.state_bits;
    d_steps = steps;
    d_rounds = ceil_div(steps, bits);
    // No path can gain twice this on another before all states are joined.
    const auto barrier =
        static_cast<int16_t>((bits * d_code.n * d_code.value_limit + 1) * half_cost);
    std::fill_n(d_rows.get(), row_lanes(bits), from ? barrier : 0);
    if (from) {
        d_rows[rotated_left(*from, d_rounds * bits - steps, bits)] = -barrier;
    }
    run_butterflies(d_code, costs, steps, d_tables.get(), d_rows.get(), d_ahead);
    d_last_row = d_rows.get() + d_rounds * rows_per_round(bits) * row_lanes(bits);
}

size_t narrow_search::best_state() const
{
    int16_t least = INT16_MAX;
    for (size_t state = 0; state < d_code.states(); state++) {
        least = std::min(least, d_last_row[state]);
    }
    const auto is_least = [&](int16_t metric) { return metric <= (least | tag_mask); };
    return std::find_if(d_last_row, d_last_row + d_code.states(), is_least) - d_last_row;
}

void narrow_search::trace_back(size_t state, size_t first, path& data)
{
    with_constant(d_code.state_bits, [&](auto bits) {
        tracer<bits()>(d_rows.get(), d_states.get()).trace(d_rounds, state, d_steps, first, data);
    });
}

} // namespace gr::burstfec::conv
