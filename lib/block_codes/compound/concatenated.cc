// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_codes/compound/components.h"
#include "block_codes/compound/nested_stage.h"
#include "block_codes/reed_solomon/family.h"

namespace gr::burstfec {
namespace {

std::shared_ptr<const stage> build(arguments& values)
{
    const rs_design design = read_rs_design(values);
    if (design.checks < 2) {
        values.refuse("k", "n - k must be at least 2, for the outer code to correct a symbol");
    }
    const size_t width = design.field.degree();
    const gf2_poly inner_g = read_generator(values, "inner_g");
    const cyclic_layout inner{ inner_g, width + inner_g.degree() };
    const size_t inner_burst = read_burst(values, "inner_burst", inner);
    const size_t errors = design.checks / 2;

    // To ruin one more inner word, a burst must reach beyond inner_burst at both of its ends.
    const auto burst_within = [&](size_t words) {
        return (words - 1) * inner.n + 2 * inner_burst + 1;
    };
    protection promise;
    promise.burst = burst_within(errors);
    promise.detects = burst_within(design.checks - errors);
    promise.word = design.n * inner.n;
    promise.guard = promise.word - 1;
    promise.errors = errors;
    promise.symbol = inner.n;
    // An inner word is lost only if more than its checks are erased.
    if (values.flag("soft")) {
        promise.erasures = (design.checks - 1) * inner.n + 2 * inner.checks() + 1;
    }

    // From noise, the inner decoder gives every symbol equally often.
    const auto outer = std::make_shared<rs_stage>(design, 1, rs_limits{ errors, design.checks });
    description own = outer->describe();
    own.inner_n = inner.n;
    return make_nested_stage(
        { outer, make_trapping_stage(values, inner, inner_burst), 1, false, width },
        promise,
        std::move(own));
}

const registration<stage> concatenated(
    { "concatenated",
      "Concatenated",
      "Block codes",
      "Reed-Solomon, with each symbol in a short burst-correcting word",
      "Each Reed-Solomon symbol is the information of one inner word. The inner code corrects "
      "a burst of up to `inner_burst` bits in every such word, and at the same time the outer "
      "code repairs (n - k) / 2 that are ruined. Choose it when short bursts are frequent and "
      "long ones happen too. The outer code decides whether a word has failed. Given soft "
      "values, faded inner words are erased for it, so it fills a run of erasures longer than "
      "n - k - 1 inner words. The limit is under n - k + 1 of them.\n\n"
      "A frame is filled with zeros to a whole symbol. For a convolutional inner code, write a "
      "chain instead, such as rs(n=255, k=223, depth=4) | conv(polys=[79, 109]).",
      "S. Lin and D. J. Costello, Error Control Coding, 2nd ed., 2004, section 20.5.2.",
      { "concatenated(n=255, k=223, inner_g=0o171)",
        "concatenated(n=7, k=3, first_root=1, inner_g=0o35, inner_burst=2)" },
      with_rs_parameters(
          { parameter::polynomial("inner_g", "Generator of the inner code."),
            parameter::integer(
                "inner_burst",
                0,
                max_polynomial_degree,
                "Longest burst to correct in an inner word. Left out, all that its code can.")
                .or_automatic()
                .decoder_only(),
            soft_parameter() }) },
    build);

} // namespace
} // namespace gr::burstfec
