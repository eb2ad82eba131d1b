// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_codes/cyclic/burst_profile.h"
#include "block_codes/cyclic/cyclic_stage.h"
#include "block_codes/cyclic/efficient_codes.h"

#include <cmath>

namespace gr::burstfec {
namespace {

gf2_poly tabulated_generator(const arguments& values)
{
    if (!values.has("n") || !values.has("k")) {
        values.refuse(
            "g", "give a generator g, or n and k of a tabulated code, as in cyclic(n=63, k=51)");
    }
    const auto distance = [&](const efficient_code& code) {
        return 2 * std::abs(static_cast<int64_t>(code.n) - values.integer("n")) +
               std::abs(static_cast<int64_t>(code.k) - values.integer("k"));
    };
    const auto& table = efficient_codes();
    const efficient_code& nearest =
        *std::min_element(table.begin(), table.end(), [&](const auto& a, const auto& b) {
            return distance(a) < distance(b);
        });
    if (distance(nearest) > 0) {
        values.refuse("n",
                      "the table has no (",
                      values.integer("n"),
                      ",",
                      values.integer("k"),
                      ") code; the nearest is cyclic(n=",
                      nearest.n,
                      ", k=",
                      nearest.k,
                      ")");
    }
    return gf2_poly(nearest.generator);
}

size_t read_limit(arguments& values, const cyclic_layout& layout, size_t capability)
{
    if (values.has("burst")) {
        check_reiger_bound(values, layout, capability);
        return values.size("burst");
    }
    if (capability == 0) {
        values.refuse("n",
                      "at n=",
                      layout.n,
                      " this generator cannot correct even one wrong bit; shorten the code, or "
                      "give burst=0 to detect only");
    }
    if (values.word("decoder") == "shortest") {
        return layout.checks();
    }
    values.settle("burst", capability);
    return capability;
}

std::shared_ptr<const stage> build(arguments& values)
{
    if (!values.has("g")) {
        values.settle("g", tabulated_generator(values).octal());
    }
    const gf2_poly g = read_generator(values, "g");
    const cyclic_layout layout = read_layout(values, g, period(g, max_profiled_bits));
    const burst_profile profile(g, layout.n);
    const size_t capability = profile.capability();
    const burst_search search{ layout.n,
                               read_limit(values, layout, capability),
                               read_wrap(values, layout) };

    trap_rule rule = trap_rule::first;
    row_promise promise{ profile.corrects(search.limit),
                         profile.detects(search.limit),
                         1 + count_bursts(search) };
    if (search.limit > capability) {
        // A burst that is confused only with others within the limit is flagged, or wins.
        const bool shortest = values.word("decoder") == "shortest";
        rule = shortest ? trap_rule::shortest : trap_rule::unique;
        promise = { shortest ? capability : promise.corrects,
                    shortest ? capability : search.limit,
                    0 };
    }
    return make_cyclic_stage(
        values, layout, promise, [=] { return make_trap_locator(g, search, rule); });
}

const registration<stage> cyclic(
    { "cyclic",
      "Cyclic",
      "Block codes",
      "Any cyclic or shortened cyclic code, decoded by error trapping",
      "Corrects one burst in each word. Give a generator g, or only n and k to pick one of "
      "77 short codes that come close to the Reiger bound of two check bits per bit of burst. "
      "Choose it for short words, or to match a standard such as RDS, POCSAG or GSM. Given "
      "soft values, it fills any n - k erasures in a row, which is the limit.\n\n"
      "Each step up in `burst` about doubles the chance that a ruined word is accepted as "
      "corrected, so set it no higher than the channel needs. Above the code's capability, "
      "ambiguous words fail. `decoder=shortest` is Gallager's decoder: it also corrects many "
      "longer bursts, but rarely notices a word that it cannot repair.",
      "S. Lin and D. J. Costello, Error Control Coding, 2nd ed., 2004, chapter 20 and Table 20.3.",
      { "cyclic(n=63, k=51)",
        "cyclic(g=0o2671, n=26, burst=2)",
        "cyclic(n=15, k=9, depth=70, wrap=true, invert_parity=true)",
        "cyclic(g=0o3551, n=31, decoder=shortest)" },
      with_layout_parameters(
          { parameter::polynomial(
                "g", "Generator polynomial. Left out, n and k pick one from the table.")
                .or_automatic(),
            parameter::integer(
                "n",
                2,
                max_profiled_bits,
                "Bits in a word. Left out, it follows from k, or is the full length.")
                .or_automatic(),
            parameter::integer("k", 1, max_profiled_bits, "Information bits in a word.")
                .or_automatic(),
            parameter::integer("burst",
                               0,
                               max_polynomial_degree,
                               "Longest burst to correct in a word; 0 only detects. Left out, all "
                               "that the code can.")
                .or_automatic()
                .decoder_only(),
            parameter::flag("wrap",
                            "Also correct bursts that run round the end of a full-length word.")
                .decoder_only(),
            parameter::choice("decoder",
                              { "trap", "shortest" },
                              "Error trapping, or the shortest burst that fits.")
                .decoder_only() }) },
    build);

} // namespace
} // namespace gr::burstfec
