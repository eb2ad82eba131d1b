// SPDX-License-Identifier: GPL-3.0-or-later
#include "conv/syndrome/rules.h"

// Each interleaved code has a shift register, which holds its window with the oldest cell lowest.

namespace gr::burstfec {
namespace {

//! \tparam Judge corrects what a window shows, and returns what is left of it
template <class Judge>
class register_rule : public syndrome_rule
{
public:
    explicit register_rule(const syndrome_tables& tables)
        : d_judge(tables),
          d_delay(tables.design.delay),
          d_newest(uint64_t{ 1 } << tables.design.delay / tables.design.stride),
          d_registers(tables.design.stride)
    {
    }

    void run(syndrome_window& window, uint64_t step, uint64_t end) override
    {
        while (step < std::min(end, window.busy_until)) {
            const uint64_t stop = std::min({ end, window.busy_until, step + 64 });
            if (d_registers.size() == 1) {
                run_word<false>(window, step, stop);
            } else {
                run_word<true>(window, step, stop);
            }
            step = stop;
        }
    }

    void clear() override { std::fill(d_registers.begin(), d_registers.end(), 0); }

private:
    // Steps are skipped only while all registers are zero, so any may take the next turn.
    template <bool Interleaved>
    void run_word(syndrome_window& window, uint64_t step, uint64_t end)
    {
        const Judge judge = d_judge;
        const uint64_t newest = d_newest;
        uint64_t* const registers = d_registers.data();
        const size_t count = d_registers.size();
        size_t turn = d_turn;
        uint64_t cells = registers[turn];
        for (uint64_t coming = window.cells[0].word(step + d_delay); step < end; step++) {
            cells = judge(window, cells | (coming & 1) * newest, step) >> 1;
            coming >>= 1;
            if (Interleaved) {
                registers[turn] = cells;
                turn = turn + 1 == count ? 0 : turn + 1;
                cells = registers[turn];
            }
        }
        registers[d_turn = turn] = cells;
    }

    Judge d_judge;
    size_t d_delay;
    uint64_t d_newest;
    std::vector<uint64_t> d_registers;
    size_t d_turn = 0;
};

struct trap_judge {
    explicit trap_judge(const syndrome_tables& tables) : matcher(*tables.trap) {}

    uint64_t operator()(syndrome_window& window, uint64_t cells, uint64_t step) const
    {
        const auto [lanes, rest] = matcher.match(cells);
        if (lanes == 0) {
            return cells;
        }
        window.stir(step);
        if (!window.wants_each(step)) {
            window.correct_lanes(lanes, step);
            return rest;
        }
        for (uint64_t left = lanes; left; left &= left - 1) {
            window.correct(trailing_zeros(left), step);
        }
        return rest;
    }

    const trap_matcher& matcher;
};

template <bool Doubled>
struct locator_judge {
    explicit locator_judge(const syndrome_tables& tables)
        : n(tables.design.n), width(tables.design.delay / tables.design.stride + 1)
    {
    }

    uint64_t operator()(syndrome_window& window, uint64_t cells, uint64_t step) const
    {
        if (cells % 2 == 0) {
            return cells;
        }
        const size_t lane = reverse_bits(~cells) >> (64 - width);
        if (!Doubled) {
            window.correct(lane, step);
            return 0;
        }
        // The parity of the two spoilt pairs tells crossed errors from parallel ones.
        const size_t pair = (step - window.received_from) * n + (lane & ~size_t{ 1 });
        const bool crossed = count_ones(window.received.number(pair, 4)) % 2 == 0;
        const size_t first = lane ^ (crossed && !(lane & 2));
        const size_t second = (lane + 2) ^ (crossed && (lane & 2));
        window.correct(first, step);
        window.correct(second % n, step + second / n);
        return 0;
    }

    size_t n;
    size_t width;
};

} // namespace

std::unique_ptr<syndrome_rule> make_register_rule(const syndrome_tables& tables)
{
    if (tables.design.rule == rule_kind::trap) {
        return std::make_unique<register_rule<trap_judge>>(tables);
    }
    if (tables.design.rule == rule_kind::locator) {
        return std::make_unique<register_rule<locator_judge<false>>>(tables);
    }
    return std::make_unique<register_rule<locator_judge<true>>>(tables);
}

} // namespace gr::burstfec
