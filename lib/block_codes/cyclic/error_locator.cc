// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_codes/cyclic/error_locator.h"

#include "block_codes/shift_register.h"

#include <algorithm>

namespace gr::burstfec {
namespace {

const gf2_poly x(2);

template <size_t Words>
void append_burst(const shift_register<Words>& pattern,
                  size_t at,
                  size_t length,
                  error_pieces& errors)
{
    for (size_t done = 0, span = pattern.length(); done < span;) {
        const size_t power = at + done < length ? at + done : at + done - length;
        const size_t count = std::min<size_t>(32, length - power);
        const uint64_t piece = pattern.shifted_down(done).words[0] & low_mask(count);
        errors.push_back({ static_cast<uint32_t>(piece), static_cast<uint32_t>(power) });
        done += count;
    }
}

template <size_t Words>
class trap_locator : public error_locator
{
    using reg = shift_register<Words>;

public:
    trap_locator(const gf2_poly& g, const burst_search& search, trap_rule rule)
        : d_half(reg::of(g / x)), d_trap(reg::ones(search.limit)), d_search(search), d_rule(rule)
    {
    }

    bool locate(const uint64_t* syndrome, size_t length, error_pieces& errors) const override
    {
        if (d_search.limit == 0) {
            return false;
        }
        const bool wrap = d_search.wrap && length == d_search.n;
        reg state = reg::load(syndrome);
        reg best;
        size_t best_at = 0;
        bool tied = false;
        for (size_t at = 0; at < length; at++, state.divide_by_x(d_half)) {
            if (!state.fits(d_trap) || !state.is_odd() || (!wrap && at + state.length() > length)) {
                continue;
            }
            if (best.is_zero() ||
                (d_rule == trap_rule::shortest && state.length() < best.length())) {
                best = state;
                best_at = at;
                tied = false;
            } else if (d_rule == trap_rule::unique || state.length() == best.length()) {
                tied |= !same_errors(best, best_at, state, at, length);
            }
            if (d_rule == trap_rule::first) {
                break;
            }
        }
        append_burst(best, best_at, length, errors);
        return !best.is_zero() && !tied;
    }

private:
    // Round a circle, a burst of over half the length can be read from two starting points.
    static bool same_errors(const reg& a, size_t a_at, const reg& b, size_t b_at, size_t length)
    {
        if (a.length() + b.length() <= length) {
            return false;
        }
        reg moved;
        bool inside = true;
        b.for_each_power([&](size_t power) {
            power = (power + b_at - a_at) % length;
            inside &= power < a.length();
            moved.words[power / 64 % Words] |= uint64_t{ 1 } << power % 64;
        });
        return inside && moved == a;
    }

    reg d_half;
    reg d_trap;
    burst_search d_search;
    trap_rule d_rule;
};

/*
 * The register modulo x^c + 1 gives the burst's pattern, and its position modulo c. The
 * register modulo p then picks among those positions, moving c places per step.
 */
template <size_t Words>
class fire_locator : public error_locator
{
    using reg = shift_register<Words>;

public:
    fire_locator(size_t c, const gf2_poly& p, const burst_search& search)
        : d_c(c),
          d_search(search),
          d_trap(reg::ones(search.limit)),
          d_half_cycle(reg::of(gf2_poly::monomial(c - 1))),
          d_half_p(reg::of(p / x)),
          d_modulo_cycle(gf2_poly(1), gf2_poly::cycle(c), c + p.degree()),
          d_modulo_p(gf2_poly(1), p, c + p.degree()),
          d_back_one_cycle(inverse_power(c, p), p, p.degree())
    {
    }

    bool locate(const uint64_t* syndrome, size_t length, error_pieces& errors) const override
    {
        reg pattern = d_modulo_cycle(reg::load(syndrome));
        reg location = d_modulo_p(reg::load(syndrome));
        size_t at = 0;
        for (; !(pattern.fits(d_trap) & pattern.is_odd()); at++) {
            if (at == d_c) {
                return false;
            }
            pattern.divide_by_x(d_half_cycle);
            location.divide_by_x(d_half_p);
        }
        const bool wrap = d_search.wrap && length == d_search.n;
        const size_t end = wrap ? length : minus_or_zero(length + 1, pattern.length());
        for (; at < end; at += d_c, location = d_back_one_cycle(location)) {
            if (location == pattern) {
                append_burst(pattern, at, length, errors);
                return true;
            }
        }
        return false;
    }

private:
    static gf2_poly inverse_power(size_t power, const gf2_poly& p)
    {
        gf2_poly result(1);
        for (size_t i = 0; i < power; i++) {
            result = (result.coefficient(0) ? result + p : result) / x;
        }
        return result;
    }

    size_t d_c;
    burst_search d_search;
    reg d_trap;
    reg d_half_cycle;
    reg d_half_p;
    modular_multiplier<Words> d_modulo_cycle;
    modular_multiplier<Words> d_modulo_p;
    modular_multiplier<Words> d_back_one_cycle;
};

class table_locator : public error_locator
{
public:
    table_locator(std::shared_ptr<const error_locator> search, size_t checks, size_t n)
        : d_search(std::move(search)), d_n(n), d_pieces(size_t{ 1 } << checks)
    {
        error_pieces errors;
        for (uint64_t syndrome = 1; syndrome < d_pieces.size(); syndrome++) {
            errors.clear();
            if (!d_search->locate(&syndrome, n, errors)) {
                d_pieces[syndrome].power = undecodable;
            } else if (errors.size() == 1) {
                d_pieces[syndrome] = errors[0];
            }
        }
    }

    bool locate(const uint64_t* syndrome, size_t length, error_pieces& errors) const override
    {
        const error_piece& known = d_pieces[*syndrome];
        if (length != d_n || known.pattern == 0) {
            return !(length == d_n && known.power == undecodable) &&
                   d_search->locate(syndrome, length, errors);
        }
        errors.push_back(known);
        return true;
    }

private:
    static constexpr uint32_t undecodable = UINT32_MAX;

    std::shared_ptr<const error_locator> d_search;
    size_t d_n;
    error_pieces d_pieces; //!< by syndrome; empty where the errors need several pieces
};

} // namespace

std::shared_ptr<const error_locator>
tabulated(std::shared_ptr<const error_locator> search, size_t checks, size_t n)
{
    // Such a table fits the first-level cache, and takes milliseconds to build.
    if (checks > 12 || n > 4096) {
        return search;
    }
    return std::make_shared<table_locator>(std::move(search), checks, n);
}

std::shared_ptr<const error_locator>
make_trap_locator(const gf2_poly& g, const burst_search& search, trap_rule rule)
{
    return with_register_for(g.degree(), [&](auto words) -> std::shared_ptr<const error_locator> {
        return std::make_shared<trap_locator<words()>>(g, search, rule);
    });
}

std::shared_ptr<const error_locator>
make_fire_locator(size_t c, const gf2_poly& p, const burst_search& search)
{
    return with_register_for(c + p.degree(),
                             [&](auto words) -> std::shared_ptr<const error_locator> {
                                 return std::make_shared<fire_locator<words()>>(c, p, search);
                             });
}

} // namespace gr::burstfec
