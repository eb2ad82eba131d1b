// SPDX-License-Identifier: GPL-3.0-or-later
#include "conv/syndrome/syndrome_stage.h"

// Codes that vote, and so correct scattered errors as well as bursts.

namespace gr::burstfec {
namespace {

constexpr const char* group = "Convolutional codes";

std::shared_ptr<const stage> build_diffuse(arguments& values)
{
    const size_t x = values.size("spread");
    syndrome_design design(2, rule_kind::majority);
    design.delay = 3 * x + 1;
    design.taps[0][0] = { 0, x, 2 * x, 3 * x + 1 };
    design.gates = {
        { 0, 0, 3, { { { 0 } }, { { x } }, { { 2 * x }, cell{ 3 * x } }, { { 3 * x + 1 } } } }
    };
    return build_interleaved(values, std::move(design), burst_promise(2 * x, 6 * x + 2));
}

std::shared_ptr<const stage> build_gallager(arguments& values)
{
    const size_t hold = values.size("hold");
    const size_t far = values.size("span") + hold + 5;
    syndrome_design design(2, rule_kind::adaptive);
    design.delay = far;
    design.quiet_span = hold + 6;
    design.taps[0][0] = { 0, 3, 4, 5, far };
    const std::vector<vote> near{
        { { hold } }, { { hold + 3 } }, { { hold + 4 } }, { { hold + 1 }, cell{ hold + 5 } }
    };
    design.gates = { { 0, hold, 3, near }, { 0, 0, 1, { { { far } } } } };
    return std::make_shared<syndrome_stage>(
        std::move(design), burst_promise(6, 2 * far + 2), values.flag("soft"));
}

std::shared_ptr<const stage> build_sullivan(arguments& values)
{
    const size_t hold = values.size("hold");
    const size_t far = values.size("span") + hold + 6;
    syndrome_design design(3, rule_kind::adaptive);
    design.delay = far + 1;
    design.quiet_span = hold + 7;
    design.parity_lanes = { 1, 2 };
    design.taps = { { { 0, 6, far }, { 0 }, {} }, { { 2, 4, far, far + 1 }, {}, { 0 } } };
    const std::vector<vote> near{
        { { hold } }, { { hold + 6 } }, { { hold + 2, 1 } }, { { hold + 4, 1 } }
    };
    const std::vector<vote> distant{ { { far } },
                                     { { far, 1 } },
                                     { { far + 1 }, cell{ far + 1, 1 } } };
    design.gates = { { 0, hold, 3, near }, { 0, 0, 2, distant } };
    return std::make_shared<syndrome_stage>(
        std::move(design), burst_promise(7, 3 * far + 4), values.flag("soft"));
}

std::vector<parameter> adaptive_parameters()
{
    return {
        parameter::integer("span", 12, 1 << 20, "The longest likely burst, in blocks."),
        parameter::integer(
            "hold", 10, 1024, "Clean blocks that end burst mode. More are safer, and add latency.")
            .defaults_to("20"),
        soft_parameter()
    };
}

constexpr const char* mode_note =
    "\n\nStream decoders tag each change of mode `fec_burst_mode`, and `mode_changes` counts them.";

const registration<stage> diffuse(
    { "diffuse",
      "Diffuse",
      group,
      "Corrects a burst, or two scattered errors, by majority vote",
      std::string(
          "Rate 1/2. It corrects bursts of 2 * `spread` bits with a guard space of three "
          "bursts and two bits, or else any two errors in that distance. Choose it when the "
          "gaps between bursts are not quite clean.") +
          no_detection_note,
      "J. L. Massey and A. Kohlenberg (1964), as described by Rezayat (1979).",
      { "diffuse(spread=16)", "diffuse(spread=2, depth=3, interleave=bit)" },
      with_depth_parameters(
          { parameter::integer("spread", 2, 1 << 20, "The burst length, in blocks.") }) },
    build_diffuse);

const registration<stage> gallager(
    { "gallager",
      "Gallager Adaptive",
      group,
      "Corrects almost all long bursts, with a guard space of about one burst",
      std::string(
          "Rate 1/2. It votes on scattered errors until a vote is split, and then repairs the "
          "burst from parity that is sent `span` + `hold` + 5 blocks later. Only bursts of 6 bits "
          "are guaranteed, but almost all up to 2 * (`span` - 5) are corrected, with a third of "
          "the guard space that a guarantee would need. One error in that later parity spoils the "
          "repair. Choose it for dense bursts with clean gaps.\n\n"
          "Our source leaves the inner code and the switching test open; those are our own.") +
          mode_note + no_detection_note,
      "R. G. Gallager (1965), as described by Rezayat (1979).",
      { "gallager(span=50)", "gallager(span=12, hold=10)" },
      adaptive_parameters() },
    build_gallager);

const registration<stage> sullivan(
    { "sullivan",
      "Sullivan-Style Adaptive",
      group,
      "An adaptive code that survives errors in the guard space",
      std::string(
          "Rate 1/3. As `gallager`, but each bit of a burst is repaired by a vote of three, so a "
          "stray error after the burst does no harm. Bursts of 7 bits are guaranteed, and almost "
          "all up to 3 * (`span` - 6) are corrected. Choose it for dense bursts over a noisy "
          "background.\n\n"
          "This is our own construction with the property that Sullivan's has, not his code.") +
          mode_note + no_detection_note,
      "After D. D. Sullivan (1971), as described by Rezayat (1979).",
      { "sullivan(span=40)", "sullivan(span=12, hold=10)" },
      adaptive_parameters() },
    build_sullivan);

} // namespace
} // namespace gr::burstfec
