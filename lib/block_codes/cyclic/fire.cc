// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_codes/cyclic/cyclic_stage.h"

#include <numeric>

namespace gr::burstfec {
namespace {

//! lcm(c, period of p), or nothing if that is over \p limit.
std::optional<uint64_t> full_length(size_t c, const gf2_poly& p, uint64_t limit)
{
    const auto rho = period(p, limit);
    if (!rho || std::lcm<uint64_t>(c, *rho) > limit) {
        return std::nullopt;
    }
    return std::lcm<uint64_t>(c, *rho);
}

// Stored data depends on the choice: fewest check bits, then least c, then least p.
void design(arguments& values)
{
    if (!values.has("burst") || (!values.has("k") && !values.has("n"))) {
        values.refuse("c",
                      "give c and p, or burst and k to design a code, as in fire(burst=5, k=265)");
    }
    const size_t burst = values.size("burst");
    const size_t detect = values.has("detect") ? std::max(burst, values.size("detect")) : burst;
    if (detect == 0) {
        values.refuse("burst", "to design a code with burst=0, say how much it must detect");
    }
    const size_t least_c = std::max<size_t>(1, burst + detect - 1);
    const size_t least_m = std::max<size_t>(2, burst);
    for (size_t checks = least_c + least_m; checks <= max_polynomial_degree; checks++) {
        const uint64_t n = values.has("k") ? values.size("k") + checks : values.size("n");
        for (size_t c = least_c; c + least_m <= checks; c++) {
            const size_t m = checks - c;
            if (m < 32 && (std::lcm<uint64_t>(c, low_mask(m)) < n || c % low_mask(m) == 0)) {
                continue;
            }
            // A primitive p would do, so this ends.
            for (uint64_t low = 1;; low += 2) {
                const gf2_poly p = gf2_poly::monomial(m) + gf2_poly(low);
                if (!proper_factor(p) && power_of_x(c, p) != gf2_poly(1) &&
                    !full_length(c, p, n - 1)) {
                    values.settle("c", c);
                    values.settle("p", p.octal());
                    return;
                }
            }
        }
    }
    values.refuse("burst",
                  "that needs more than ",
                  max_polynomial_degree,
                  " check bits; use a shorter burst with depth");
}

gf2_poly read_p(const arguments& values, size_t c)
{
    gf2_poly p = read_irreducible(values, "p");
    if (c + p.degree() > max_polynomial_degree) {
        values.refuse("c", "c plus the degree of p may be at most ", max_polynomial_degree);
    }
    if (power_of_x(c, p) == gf2_poly(1)) {
        values.refuse("c", "c must not be a multiple of ", *period(p, c), ", the period of p");
    }
    return p;
}

size_t read_limit(arguments& values, size_t c, const cyclic_layout& layout)
{
    const size_t detect = values.has("detect") ? values.size("detect") : 0;
    const size_t most = std::min(layout.checks() - c, (c + 1) / 2);
    if (!values.has("burst")) {
        values.settle("burst", std::min<size_t>(most, minus_or_zero(c + 1, detect)));
    }
    const size_t limit = values.size("burst");
    check_reiger_bound(values, layout, most);
    if (limit > most) {
        values.refuse("burst",
                      "this c and p guarantee bursts up to ",
                      most,
                      "; once shortened, cyclic(g=",
                      layout.g.octal(),
                      ", n=",
                      layout.n,
                      ") may correct more");
    }
    return limit;
}

std::shared_ptr<const stage> build(arguments& values)
{
    if (!values.has("c") && !values.has("p")) {
        design(values);
    }
    const size_t c = values.size("c");
    const gf2_poly p = read_p(values, c);
    const auto full = full_length(c, p, max_word_bits);
    const cyclic_layout layout = read_layout(values, gf2_poly::cycle(c) * p, full);
    if (full && layout.n > *full) {
        values.refuse("n", "n may be at most ", *full, ", the full length for this c and p");
    }
    const burst_search search{ layout.n, read_limit(values, c, layout), read_wrap(values, layout) };
    const size_t detects = search.limit ? c + 1 - search.limit : layout.checks();
    if (values.has("detect") && values.size("detect") > detects) {
        values.refuse("detect",
                      "with c=",
                      c,
                      " and burst=",
                      search.limit,
                      ", detect may be at most ",
                      detects);
    }
    values.forget("detect");
    const row_promise promise{ search.limit, detects, 1 + count_bursts(search) };
    return make_cyclic_stage(
        values, layout, promise, [=] { return make_fire_locator(c, p, search); });
}

const registration<stage> fire(
    { "fire",
      "Fire",
      "Block codes",
      "Corrects one burst in a long word, at a high rate",
      "The generator is (x^c + 1) p(x), with p irreducible. The code corrects a burst of up to "
      "`burst` bits in each word, and at the same time detects one of up to c + 1 - `burst`. It "
      "costs about three check bits per bit of burst, however long the word. Choose it when "
      "bursts are rare and the rate must stay high. Given soft values, it fills any n - k "
      "erasures in a row, which is the limit and about three times `burst`.\n\n"
      "Give `burst` and `k`, and optionally `detect`, to get the Fire code with the fewest "
      "check bits. For bursts of hundreds of bits, a short `burst` with `depth` is faster and "
      "also survives scattered errors.",
      "S. Lin and D. J. Costello, Error Control Coding, 2nd ed., 2004, section 20.3; after Fire "
      "(1959), with the decoder of Peterson (1961) and Chien (1969).",
      { "fire(burst=8, k=512)",
        "fire(c=9, p=0o45, n=279, burst=5, wrap=true)",
        "fire(c=23, p=x^17+x^3+1, n=224, invert_parity=true)",
        "fire(burst=3, detect=9, k=120, depth=5)",
        "fire(burst=30, k=300)",
        "fire(burst=70, k=400, depth=2)" },
      with_layout_parameters(
          { parameter::integer("c",
                               1,
                               max_polynomial_degree,
                               "Degree of the factor x^c + 1. Leave out c and p to design a code.")
                .or_automatic(),
            parameter::polynomial("p", "The irreducible factor.").or_automatic(),
            parameter::integer(
                "n",
                2,
                max_word_bits,
                "Bits in a word. Left out, it follows from k, or is the full length.")
                .or_automatic(),
            parameter::integer("k", 1, max_word_bits, "Information bits in a word.").or_automatic(),
            parameter::integer("burst",
                               0,
                               max_polynomial_degree,
                               "Longest burst to correct in a word; 0 only detects. Left out, all "
                               "that c and p guarantee.")
                .or_automatic()
                .decoder_only(),
            parameter::integer("detect",
                               1,
                               max_polynomial_degree,
                               "Bursts up to this long must never be miscorrected.")
                .or_automatic()
                .decoder_only(),
            parameter::flag("wrap",
                            "Also correct bursts that run round the end of a full-length word.")
                .decoder_only() }) },
    build);

} // namespace
} // namespace gr::burstfec
