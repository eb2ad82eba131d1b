// SPDX-License-Identifier: GPL-3.0-or-later
#include "iterative/phase_trellis.h"

#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "iterative/phase_trellis.cc"
#include <hwy/foreach_target.h>

#include "iterative/fast_math-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::burstfec::iterative::HWY_NAMESPACE {
namespace {

// These four keep every product of chances within the range of a float.

//! A weighted symbol counts as no larger, which is its size at an Es/N0 of 8 dB.
constexpr float most_evidence = 12;
//! No prior rules a turn out, so a slipped symbol does only local harm.
constexpr float least_turn_chance = 1e-5F;
//! The chance of each cell after a jump of the phase.
constexpr float jump_chance = 1e-9F;
//! What the chances of all cells add up to.
constexpr float level = 1e15F;

constexpr float tiny = 1e-35F;
constexpr float most_prior = 16;

//! The 32 cells, with a row more at either end so that neighbours wrap round.
constexpr size_t ring_size = phase_cells + 2 * row_size;

// A row for each quadrant. These are separate variables, since SVE allows no arrays of vectors.
#define QUADRANTS(name) name##0, name##1, name##2, name##3
#define QUADRANTS_OF(type, name) type name##0, type name##1, type name##2, type name##3

//! What the recursions read of a batch of symbols.
struct batch {
    float re[batch_symbols], im[batch_symbols], origin[batch_symbols]; //!< for rough_exp_of_scaled
    float turn[4][batch_symbols];
    float first[2][batch_symbols], second[2][batch_symbols]; //!< each bit's chances
};

struct cell_angles {
    cell_angles()
    {
        for (size_t cell = 0; cell < row_size; cell++) {
            cos[cell] = std::cos(2 * M_PI * cell / phase_cells);
            sin[cell] = std::sin(2 * M_PI * cell / phase_cells);
        }
    }

    float cos[row_size], sin[row_size];
};

HWY_INLINE void chances_of(vec llr, vec& zero, vec& one)
{
    const vec odds = rough_exp(clamped(llr, most_prior));
    zero = hn::Div(splat(1), hn::Add(odds, splat(1)));
    one = hn::Mul(odds, zero);
}

HWY_NOINLINE void prepare(const phase_pass& pass, size_t first, batch& out)
{
    for (size_t i = 0; i < batch_symbols; i += lanes()) {
        const vec re = load(pass.symbols.re + first + i);
        const vec im = load(pass.symbols.im + first + i);
        const vec size = hn::Sqrt(hn::Add(dot(re, re, im, im), splat(tiny)));
        const vec weight =
            hn::Min(load(pass.symbols.weight + first + i), hn::Div(splat(most_evidence), size));
        const vec scale = hn::Mul(weight, splat(exp_scale));
        store(hn::Mul(re, scale), out.re + i);
        store(hn::Mul(im, scale), out.im + i);
        store(hn::Sub(splat(exp_origin), hn::Mul(size, scale)), out.origin + i);

        vec a, b, a0, a1, b0, b1;
        hn::LoadInterleaved2(row_tag(), pass.bits + 2 * (first + i), a, b);
        chances_of(a, a0, a1);
        chances_of(b, b0, b1);
        const vec least = splat(least_turn_chance);
        store(hn::Max(hn::Mul(a0, b0), least), out.turn[0] + i);
        store(hn::Max(hn::Mul(a0, b1), least), out.turn[1] + i);
        store(hn::Max(hn::Mul(a1, b1), least), out.turn[2] + i);
        store(hn::Max(hn::Mul(a1, b0), least), out.turn[3] + i);
        store(a0, out.first[0] + i);
        store(a1, out.first[1] + i);
        store(b0, out.second[0] + i);
        store(b1, out.second[1] + i);
    }
}

//! How likely symbol \p i is at each phase: exp(Re(z exp(-j phase)) - |z|).
HWY_INLINE void likelihoods(const batch& in, size_t i, vec cos, vec sin, QUADRANTS_OF(vec&, e))
{
    const vec re = splat(in.re[i]), im = splat(in.im[i]), origin = splat(in.origin[i]);
    const vec along = dot(re, cos, im, sin);
    const vec across = hn::Sub(hn::Mul(im, cos), hn::Mul(re, sin));
    e0 = rough_exp_of_scaled(hn::Add(origin, along));
    e1 = rough_exp_of_scaled(hn::Add(origin, across));
    e2 = rough_exp_of_scaled(hn::Sub(origin, along));
    e3 = rough_exp_of_scaled(hn::Sub(origin, across));
}

HWY_INLINE vec dot4(QUADRANTS_OF(vec, a), QUADRANTS_OF(vec, b))
{
    return hn::Add(dot(a0, b0, a1, b1), dot(a2, b2, a3, b3));
}

HWY_INLINE void multiply(QUADRANTS_OF(vec&, a), QUADRANTS_OF(vec, b))
{
    a0 = hn::Mul(a0, b0);
    a1 = hn::Mul(a1, b1);
    a2 = hn::Mul(a2, b2);
    a3 = hn::Mul(a3, b3);
}

//! Carries the chances over the turn that follows symbol \p i, forward or back.
template <bool forward>
HWY_INLINE void turn(const batch& in, size_t i, QUADRANTS_OF(vec&, a))
{
    const vec p0 = splat(in.turn[0][i]), p1 = splat(in.turn[forward ? 3 : 1][i]);
    const vec p2 = splat(in.turn[2][i]), p3 = splat(in.turn[forward ? 1 : 3][i]);
    const vec next0 = dot4(QUADRANTS(p), a0, a1, a2, a3);
    const vec next1 = dot4(QUADRANTS(p), a1, a2, a3, a0);
    const vec next2 = dot4(QUADRANTS(p), a2, a3, a0, a1);
    a3 = dot4(QUADRANTS(p), a3, a0, a1, a2);
    a0 = next0;
    a1 = next1;
    a2 = next2;
}

HWY_INLINE void store_rows(QUADRANTS_OF(vec, a), float* to)
{
    store(a0, to);
    store(a1, to + row_size);
    store(a2, to + 2 * row_size);
    store(a3, to + 3 * row_size);
}

HWY_INLINE void load_rows(const float* from, QUADRANTS_OF(vec&, a))
{
    a0 = load(from);
    a1 = load(from + row_size);
    a2 = load(from + 2 * row_size);
    a3 = load(from + 3 * row_size);
}

//! Reads a ring, after the carrier's move.
HWY_INLINE void load_moved(const float* ring, const float* chance, QUADRANTS_OF(vec&, a))
{
    const auto moved = [&](size_t quadrant) HWY_ATTR {
        const float* at = ring + (1 + quadrant) * row_size;
        const vec one = hn::Add(load(at - 1), load(at + 1));
        const vec two = hn::Add(load(at - 2), load(at + 2));
        return hn::Add(hn::Mul(load(at), splat(chance[0])),
                       dot(one, splat(chance[1]), two, splat(chance[2])));
    };
    a0 = moved(0);
    a1 = moved(1);
    a2 = moved(2);
    a3 = moved(3);
}

// The scale comes from the group's input, so that working it out does not hold the group up.
HWY_INLINE void store_ring(QUADRANTS_OF(vec, a), float scale, float* ring, float* totals)
{
    const auto scaled = [&](vec row) HWY_ATTR {
        return hn::Add(hn::Mul(row, splat(scale)), splat(jump_chance * level));
    };
    a0 = scaled(a0);
    a1 = scaled(a1);
    a2 = scaled(a2);
    a3 = scaled(a3);
    store(a3, ring);
    store_rows(QUADRANTS(a), ring + row_size);
    store(a0, ring + row_size + phase_cells);
    store(hn::Add(hn::Add(a0, a1), hn::Add(a2, a3)), totals);
}

void start_ring(float* ring, float* totals)
{
    std::fill_n(ring, ring_size, level / phase_cells);
    std::fill_n(totals, row_size, level / row_size);
}

//! Keeps a ring for each group, from which the backward sweep works out the rest again.
void sweep_forward(const phase_pass& pass, const cell_angles& angles, float* ring)
{
    HWY_ALIGN batch in;
    HWY_ALIGN float totals[row_size];
    start_ring(ring, totals);
    for (size_t first = 0; first < pass.symbols.count; first += batch_symbols) {
        prepare(pass, first, in);
        for (size_t group = 0; group < batch_symbols; group += group_symbols, ring += ring_size) {
            const float scale = level / sum_of_row(totals);
            for (size_t cell = 0; cell < row_size; cell += lanes()) {
                const vec cos = load(angles.cos + cell), sin = load(angles.sin + cell);
                vec QUADRANTS(a), QUADRANTS(e);
                load_moved(ring + cell, pass.move_chance.data(), QUADRANTS(a));
                for (size_t i = group; i < group + group_symbols; i++) {
                    likelihoods(in, i, cos, sin, QUADRANTS(e));
                    multiply(QUADRANTS(a), QUADRANTS(e));
                    turn<true>(in, i, QUADRANTS(a));
                }
                store_ring(QUADRANTS(a), scale, ring + ring_size + cell, totals + cell);
            }
        }
    }
}

constexpr size_t batch_groups = batch_symbols / group_symbols;

//! What the backward sweep finds in a batch: a row for each symbol or group, still to be added up.
struct findings {
    float turn[4][batch_symbols * row_size];
    float mean[3][batch_symbols * row_size]; //!< real, imaginary, and the total chance
    float move[3][batch_groups * row_size];  //!< total chance, first and second moment
};

//! Replaces the start of \p rows by the sum of each row.
HWY_INLINE void add_up(float* rows, size_t count)
{
    for (size_t i = 0; i < 2 * count; i += lanes()) {
        vec QUADRANTS(a);
        hn::LoadInterleaved4(row_tag(), rows + 4 * i, QUADRANTS(a));
        store(hn::Add(hn::Add(a0, a1), hn::Add(a2, a3)), rows + i);
    }
    for (size_t i = 0; i < count; i += lanes()) {
        vec even, odd;
        hn::LoadInterleaved2(row_tag(), rows + 2 * i, even, odd);
        store(hn::Add(even, odd), rows + i);
    }
}

HWY_INLINE vec log_ratio(vec a, vec b)
{
    return hn::Sub(fast_log(hn::Add(a, splat(tiny))), fast_log(hn::Add(b, splat(tiny))));
}

HWY_NOINLINE void write_extrinsics(const batch& in, findings& found, float* bits)
{
    for (float* rows : found.turn) {
        add_up(rows, batch_symbols);
    }
    for (size_t i = 0; i < batch_symbols; i += lanes()) {
        const vec t00 = load(found.turn[0] + i), t01 = load(found.turn[1] + i);
        const vec t11 = load(found.turn[2] + i), t10 = load(found.turn[3] + i);
        const vec a0 = load(in.first[0] + i), a1 = load(in.first[1] + i);
        const vec b0 = load(in.second[0] + i), b1 = load(in.second[1] + i);
        hn::StoreInterleaved2(log_ratio(dot(t10, b0, t11, b1), dot(t00, b0, t01, b1)),
                              log_ratio(dot(t01, a0, t11, a1), dot(t00, a0, t10, a1)),
                              row_tag(),
                              bits + 2 * i);
    }
}

HWY_NOINLINE void write_tracking(findings& found, size_t first, phase_pass& pass)
{
    for (size_t part = 0; part < 3; part++) {
        add_up(found.mean[part], batch_symbols);
        add_up(found.move[part], batch_groups);
    }
    for (size_t i = 0; i < batch_symbols; i += lanes()) {
        const vec total = hn::Add(load(found.mean[2] + i), splat(tiny));
        store(hn::Div(load(found.mean[0] + i), total), pass.mean_re + first + i);
        store(hn::Div(load(found.mean[1] + i), total), pass.mean_im + first + i);
    }
    for (size_t group = 0; group < batch_groups; group++) {
        if (first + group * group_symbols < pass.symbols.count) {
            const float mean = found.move[1][group] / found.move[0][group];
            pass.moves.groups++;
            pass.moves.mean += mean;
            pass.moves.squared_mean += mean * mean;
            pass.moves.variance += found.move[2][group] / found.move[0][group] - mean * mean;
        }
    }
}

HWY_INLINE void note_mean(QUADRANTS_OF(vec, w), vec cos, vec sin, findings& found, size_t at)
{
    const vec along = hn::Sub(w0, w2), across = hn::Sub(w1, w3);
    store(hn::Sub(hn::Mul(along, cos), hn::Mul(across, sin)), found.mean[0] + at);
    store(dot(along, sin, across, cos), found.mean[1] + at);
    store(hn::Add(hn::Add(w0, w1), hn::Add(w2, w3)), found.mean[2] + at);
}

//! Weighs each move between the rings on its two sides.
HWY_INLINE void
note_moves(const float* before, const float* after, const float* chance, findings& found, size_t at)
{
    vec QUADRANTS(c);
    load_rows(after + row_size, QUADRANTS(c));
    const auto weight = [&](ptrdiff_t move) HWY_ATTR {
        vec QUADRANTS(a);
        load_rows(before + row_size - move, QUADRANTS(a));
        return hn::Mul(dot4(QUADRANTS(a), QUADRANTS(c)), splat(chance[std::abs(move)]));
    };
    const vec up = weight(1), down = weight(-1), far_up = weight(2), far_down = weight(-2);
    const vec near = hn::Add(up, down), far = hn::Add(far_up, far_down);
    store(hn::Add(weight(0), hn::Add(near, far)), found.move[0] + at);
    store(hn::Add(hn::Sub(up, down), hn::Mul(hn::Sub(far_up, far_down), splat(2))),
          found.move[1] + at);
    store(hn::Add(near, hn::Mul(far, splat(4))), found.move[2] + at);
}

template <bool tracks>
void sweep_backward(phase_pass& pass, const cell_angles& angles, const float* rings)
{
    HWY_ALIGN batch in;
    HWY_ALIGN findings found;
    HWY_ALIGN float later[2][ring_size], totals[row_size];
    HWY_ALIGN float expected[group_symbols][phase_cells], fit[group_symbols][phase_cells];
    const float* chance = pass.move_chance.data();
    start_ring(later[0], totals);
    for (size_t first = round_up(pass.symbols.count, batch_symbols); first > 0;) {
        first -= batch_symbols;
        prepare(pass, first, in);
        for (size_t group = batch_groups; group-- > 0;) {
            const float* ring = rings + (first / group_symbols + group) * ring_size;
            const size_t start = group * group_symbols;
            const float scale = level / sum_of_row(totals);
            for (size_t cell = 0; cell < row_size; cell += lanes()) {
                const vec cos = load(angles.cos + cell), sin = load(angles.sin + cell);
                vec QUADRANTS(a), QUADRANTS(c), QUADRANTS(e);
                load_moved(ring + cell, chance, QUADRANTS(a));
                for (size_t i = 0; i < group_symbols; i++) {
                    likelihoods(in, start + i, cos, sin, QUADRANTS(e));
                    store_rows(QUADRANTS(a), expected[i] + cell);
                    store_rows(QUADRANTS(e), fit[i] + cell);
                    if (i + 1 < group_symbols) {
                        multiply(QUADRANTS(a), QUADRANTS(e));
                        turn<true>(in, start + i, QUADRANTS(a));
                    }
                }
                load_moved(later[(group + 1) % 2] + cell, chance, QUADRANTS(c));
                for (size_t i = group_symbols; i-- > 0;) {
                    const size_t at = (start + i) * row_size + cell;
                    load_rows(expected[i] + cell, QUADRANTS(a));
                    load_rows(fit[i] + cell, QUADRANTS(e));
                    multiply(QUADRANTS(a), QUADRANTS(e));
                    store(dot4(QUADRANTS(a), c0, c1, c2, c3), found.turn[0] + at);
                    store(dot4(QUADRANTS(a), c1, c2, c3, c0), found.turn[1] + at);
                    store(dot4(QUADRANTS(a), c2, c3, c0, c1), found.turn[2] + at);
                    store(dot4(QUADRANTS(a), c3, c0, c1, c2), found.turn[3] + at);
                    turn<false>(in, start + i, QUADRANTS(c));
                    if (tracks) {
                        if (!pass.mean_includes_own) {
                            load_rows(expected[i] + cell, QUADRANTS(a));
                        }
                        multiply(QUADRANTS(a), QUADRANTS(c));
                        note_mean(QUADRANTS(a), cos, sin, found, at);
                    }
                    load_rows(fit[i] + cell, QUADRANTS(e));
                    multiply(QUADRANTS(c), QUADRANTS(e));
                }
                float* after = later[group % 2] + cell;
                store_ring(QUADRANTS(c), scale, after, totals + cell);
                if (tracks) {
                    note_moves(ring + cell, after, chance, found, group * row_size + cell);
                }
            }
        }
        write_extrinsics(in, found, pass.bits + 2 * first);
        if (tracks) {
            write_tracking(found, first, pass);
        }
    }
}

#undef QUADRANTS
#undef QUADRANTS_OF

} // namespace

void both_sweeps(phase_pass& pass, float* work)
{
    static const cell_angles angles;
    static_assert(ring_size == phase_work * group_symbols);
    sweep_forward(pass, angles, work);
    (pass.mean_re ? sweep_backward<true> : sweep_backward<false>)(pass, angles, work);
}

// With the phase unknown, a turn is as likely as I0(|z0 + z1 turned back|), and ln I0(x) is near x.
void differential_llrs(const weighted_symbols& symbols, float* bits)
{
    for (size_t i = 0; i < symbols.count; i += lanes()) {
        const vec weight0 = load(symbols.weight + i), weight1 = load(symbols.weight + i + 1);
        const vec re0 = hn::Mul(load(symbols.re + i), weight0);
        const vec im0 = hn::Mul(load(symbols.im + i), weight0);
        const vec re1 = hn::Mul(load(symbols.re + i + 1), weight1);
        const vec im1 = hn::Mul(load(symbols.im + i + 1), weight1);
        const auto size = [](vec re, vec im) HWY_ATTR { return hn::Sqrt(dot(re, re, im, im)); };
        const vec t00 = size(hn::Add(re0, re1), hn::Add(im0, im1));
        const vec t01 = size(hn::Add(re0, im1), hn::Sub(im0, re1));
        const vec t11 = size(hn::Sub(re0, re1), hn::Sub(im0, im1));
        const vec t10 = size(hn::Sub(re0, im1), hn::Add(im0, re1));
        hn::StoreInterleaved2(clamped(hn::Sub(hn::Max(t10, t11), hn::Max(t00, t01)), most_prior),
                              clamped(hn::Sub(hn::Max(t01, t11), hn::Max(t00, t10)), most_prior),
                              row_tag(),
                              bits + 2 * i);
    }
}

} // namespace gr::burstfec::iterative::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::burstfec::iterative {

HWY_EXPORT(both_sweeps);
HWY_EXPORT(differential_llrs);

void run_phase_trellis(phase_pass& pass, float* work)
{
    HWY_DYNAMIC_DISPATCH(both_sweeps)(pass, work);
}

void detect_differentially(const weighted_symbols& symbols, float* bits)
{
    HWY_DYNAMIC_DISPATCH(differential_llrs)(symbols, bits);
}

} // namespace gr::burstfec::iterative
#endif
