// SPDX-License-Identifier: GPL-3.0-or-later
#include "dqpsk/code_stages.h"

// Chen and Rutledge's codes. After dqpsk(), a channel bit is one rail of a symbol.

namespace gr::burstfec {
namespace {

constexpr const char* group = "Codes for DQPSK";
constexpr const char* chen_and_rutledge =
    "C. L. Chen and R. A. Rutledge, Error correcting codes for satellite communication channels, "
    "1975.";

//! Lane j has the taps that the number 2^m - 1 - j spells, or the sum of every second from j on.
syndrome_design wyner_ash_design(size_t m, rule_kind rule)
{
    const size_t n = size_t{ 1 } << (m - 1);
    syndrome_design design(n, rule);
    design.delay = m - 1;
    for (size_t lane = 0; lane + 1 < n; lane++) {
        size_t column = 0;
        for (size_t j = lane; j < n; j += rule == rule_kind::doubled ? 2 : n) {
            column ^= 2 * n - 1 - j;
        }
        for (size_t tap = 0; tap < m; tap++) {
            if (column >> (m - 1 - tap) & 1) {
                design.taps[0][lane].push_back(tap);
            }
        }
    }
    return design;
}

//! For errors of 90 degrees that are at least this many symbols apart.
guarantee quarter_turns_apart(uint64_t symbols) { return burst_promise(1, 2 * symbols - 1); }

bool goes_inside(const arguments& values) { return values.word("placement") == "inside"; }

std::shared_ptr<const stage> build_wyner_ash(arguments& values)
{
    const size_t m = values.size("m");
    const size_t depth = values.size("depth");
    syndrome_design design = wyner_ash_design(m, rule_kind::locator);
    const size_t span = m * design.n;
    if (goes_inside(values)) {
        if (m < 3 || depth > 1) {
            values.refuse("placement", "placement=inside needs m from 3 to 8, and depth=1");
        }
        return place_inside(std::move(design));
    }
    protection promise = burst_promise(1, depth * span - 1);
    if (depth == 1) {
        return std::make_shared<syndrome_stage>(std::move(design), promise, values.flag("soft"));
    }
    promise.after_dqpsk = quarter_turns_apart(span + 1);
    return place_by_pairs(std::move(design), promise, values.flag("soft"));
}

std::shared_ptr<const stage> build_dv(arguments& values)
{
    const size_t m = values.size("m");
    syndrome_design design = wyner_ash_design(m, rule_kind::doubled);
    design.lead_in = 1;
    protection promise;
    promise.after_dqpsk = quarter_turns_apart(m * design.n / 2);
    return place_outside(std::move(design), promise, values.word("decoder") == "auto");
}

std::shared_ptr<const stage> build_threshold(arguments& values)
{
    syndrome_design design(5, rule_kind::majority);
    design.delay = 7;
    design.judges_history = false;
    design.parity_lanes = { 0, 3 };
    design.taps = { { { 0 }, { 0 }, { 0, 2, 7 }, {}, { 5, 6 } },
                    { {}, { 0, 2, 5 }, { 3 }, { 0 }, { 0, 4 } } };
    // The code is self-orthogonal: each tap of a bit is one of its votes.
    for (const size_t lane : design.information_lanes()) {
        gate& votes = design.gates.emplace_back(gate{ lane, 0, 3, {} });
        for (unsigned check = 0; check < 2; check++) {
            for (const size_t tap : design.taps[check][lane]) {
                votes.votes.push_back({ { tap, check } });
            }
        }
    }
    if (goes_inside(values)) {
        return place_inside(std::move(design));
    }
    protection promise = burst_promise(2, 39);
    promise.after_dqpsk = burst_promise(2, 38, 2);
    return place_outside(std::move(design), promise, values.word("decoder") == "auto");
}

parameter placement_parameter()
{
    return parameter::choice("placement",
                             { "outside", "inside" },
                             "Whether the code comes before the differential coding, or after it.");
}

parameter decoder_parameter()
{
    return parameter::choice(
               "decoder",
               { "auto", "syndrome" },
               "`auto` searches the trellis when a coherent dqpsk() follows directly.")
        .decoder_only();
}

constexpr const char* inside_note =
    "\n\nWith `placement=inside` and a coherent `dqpsk()` after it, the information is coded "
    "differentially first, so the decoder meets single errors instead of doubled ones. It finds "
    "the rotation from the syndrome, at the start and after each phase slip, at the cost of 256 "
    "blocks of latency and a few errors at the slip. That form has no guarantee.";

const registration<stage> wyner_ash(
    { "wyner_ash",
      "Wyner-Ash",
      group,
      "Corrects single errors at a high rate; by pairs, the doubled errors of DQPSK",
      std::string("Rate (n-1)/n, with n = 2^(m-1). It corrects single errors that are m blocks "
                  "apart. Before `dqpsk()` it needs `depth=2`, which gives each half of a doubled "
                  "error its own decoder; `dqpsk_dv` does the same with half the errors.") +
          inside_note + no_detection_note,
      std::string("A. D. Wyner and R. B. Ash (1963), as used by ") + chen_and_rutledge,
      { "wyner_ash(m=4)",
        "wyner_ash(m=4, depth=2) | dqpsk()",
        "wyner_ash(m=7, depth=2)",
        "wyner_ash(m=4, placement=inside) | dqpsk()" },
      { parameter::integer("m", 2, 8, "Blocks in the constraint length."),
        parameter::integer("depth", 1, 2, "2 interleaves two copies by pairs of bits.")
            .defaults_to("1"),
        placement_parameter(),
        soft_parameter() } },
    build_wyner_ash);

const registration<stage> dqpsk_dv(
    { "dqpsk_dv",
      "Chen-Rutledge DV",
      group,
      "Rate 7/8 and up, made for the doubled errors of DQPSK",
      std::string(
          "Rate (n-1)/n, with n = 2^(m-1). Put `dqpsk()` after it: on a plain bit channel it "
          "leaves two bits of each block unprotected. Choose it for Gaussian noise when little "
          "rate can be spared.\n\n"
          "Given symbols, it searches the trellis of code and differential encoder together, which "
          "gains about 1.8 dB and has no guarantee. `decoder=syndrome` corrects every 90-degree "
          "error that is m * n / 2 symbols from the next, but no 180-degree error. A frame opens "
          "with one block of zeros.") +
          no_detection_note,
      chen_and_rutledge,
      { "dqpsk_dv(m=4)",
        "dqpsk_dv(m=4) | dqpsk()",
        "dqpsk_dv(m=5) | dqpsk(pi4=true)",
        "dqpsk_dv(m=4, decoder=syndrome) | dqpsk()" },
      { parameter::integer("m", 4, 8, "Blocks in the constraint length.").defaults_to("4"),
        decoder_parameter() } },
    build_dv);

const registration<stage> dqpsk_threshold(
    { "dqpsk_threshold",
      "Chen-Rutledge (40,24)",
      group,
      "Rate 3/5 for DQPSK; strong with trellis decoding",
      std::string(
          "Put `dqpsk()` after it. Given symbols, it searches the trellis of code and differential "
          "encoder together, keeping at most 1,024 paths. That gains about 5 dB over the paper's "
          "decoder, and has no guarantee. `decoder=syndrome` is far faster, and corrects symbol "
          "errors of any angle that are 20 symbols apart.") +
          inside_note + no_detection_note,
      chen_and_rutledge,
      { "dqpsk_threshold()",
        "dqpsk_threshold() | dqpsk()",
        "dqpsk_threshold(decoder=syndrome) | dqpsk()",
        "dqpsk_threshold(placement=inside) | dqpsk()" },
      { placement_parameter(), decoder_parameter() } },
    build_threshold);

} // namespace
} // namespace gr::burstfec
