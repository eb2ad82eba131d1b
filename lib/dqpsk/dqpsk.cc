// SPDX-License-Identifier: GPL-3.0-or-later
#include "dqpsk/mapping.h"

namespace gr::burstfec {
namespace {

constexpr int64_t max_iterations = 1000;

class dqpsk_stage : public stage
{
public:
    explicit dqpsk_stage(const dqpsk_options& options) : d_options(options) {}

    const dqpsk_options& options() const { return d_options; }

    uint64_t latency() const override { return 2; }
    uint64_t cycle() const override { return d_options.pi4 ? 4 : 2; }
    bool sends_symbols() const override { return true; }
    bool passes_soft() const override { return true; }
    uint64_t encoded_length(uint64_t bits) const override { return 1 + ceil_div(bits, 2); }

    // What marks the start of a frame, such as a transmit time, belongs on the reference.
    uint64_t coded_position(uint64_t position) const override
    {
        return position ? 1 + position / 2 : 0;
    }
    uint64_t source_position(uint64_t position) const override
    {
        return 2 * minus_or_zero(position, 1);
    }

    // A burst of 2s - 1 channel bits touches s symbols, and so spoils s + 1 pairs.
    std::optional<protection> protect(const std::optional<protection>& outer) const override
    {
        if (outer && outer->after_dqpsk) {
            protection own;
            static_cast<guarantee&>(own) = *outer->after_dqpsk;
            return own;
        }
        if (!outer || outer->alignment > 1 || outer->burst < 4) {
            return std::nullopt;
        }
        protection spread;
        spread.burst = outer->burst / 2 * 2 - 3;
        spread.detects = outer->detects / 2 * 2 - 3;
        spread.guard = round_up(outer->guard, 2) + 3;
        return spread;
    }

    std::unique_ptr<stage_coder> encoder() const override { return make_dqpsk_mapper(d_options); }

    std::unique_ptr<stage_coder> decoder(carrier, carrier out, stage_log&) const override
    {
        return make_dqpsk_demapper(d_options, out);
    }

private:
    dqpsk_options d_options;
};

const registration<stage> dqpsk(
    { "dqpsk",
      "DQPSK",
      "Modulation",
      "Differential QPSK: bits to unit-power symbols; last stage only",
      "Each pair of bits turns the phase: 00 by 0, 01 by 90, 11 by 180 and 10 by 270 degrees. "
      "A frame opens with a reference symbol at 45 degrees, and an odd length gains one zero "
      "bit. A wrong symbol spoils two pairs, so errors come as bursts of up to four bits.\n\n"
      "`coherent` detection needs a recovered carrier, but ignores any turn by a multiple of "
      "90 degrees. `differential` detection works at any carrier phase, and costs about 2 dB. "
      "With `pi4`, each step turns 45 degrees more; coherent detection must then start on "
      "the reference, or an even number of symbols after it.\n\n"
      "In one spec with `conv`, perhaps `puncture`, and `shuffle`, the stages are decoded together "
      "and "
      "iteratively. That needs no recovered carrier, finds fades and impulses by itself, and works "
      "on a much weaker signal. `detection` and the `decoder` of `conv` then play no part.",
      "C. L. Chen and R. A. Rutledge, Error correcting codes for satellite communication channels, "
      "1975.",
      { "dqpsk()",
        "dqpsk(detection=differential)",
        "dqpsk(pi4=true)",
        "dqpsk(pi4=true, detection=differential)" },
      { parameter::flag("pi4", "Send pi/4-DQPSK."),
        parameter::choice("detection",
                          { "coherent", "differential" },
                          "Slice each symbol, or multiply it by the one before.")
            .decoder_only(),
        parameter::integer("iterations",
                           0,
                           max_iterations,
                           "The most passes of iterative decoding for each block; 0 turns it off. "
                           "Left out, 40 after conv and shuffle, and otherwise 0.")
            .or_automatic()
            .decoder_only() } },
    [](arguments& values) {
        dqpsk_options options{ values.flag("pi4"), values.word("detection") == "coherent" };
        if (values.has("iterations")) {
            options.iterations = values.size("iterations");
        }
        return std::make_shared<dqpsk_stage>(options);
    });

} // namespace

const dqpsk_options* mapper_options(const stage& other)
{
    const auto* mapper = dynamic_cast<const dqpsk_stage*>(&other);
    return mapper ? &mapper->options() : nullptr;
}

} // namespace gr::burstfec
