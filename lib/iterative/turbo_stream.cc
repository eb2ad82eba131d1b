// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/joint_decoding.h"
#include "dqpsk/mapping.h"
#include "iterative/turbo_decoder.h"

// Runs turbo_decoder along a frame of any length, as a chain's decoder.

namespace gr::burstfec::iterative {
namespace {

//! Fewer bits than this tell too little about the channel, so small blocks are taken together.
constexpr uint64_t least_hop = 1024;

//! A window begins with so many bits of the one before, on which it locks to the carrier.
constexpr uint64_t lead_in_bits = 256;

//! With a convolutional interleaver the last two spans of a window are decoded again.
constexpr uint64_t spans_per_hop = 4;

//! Where windows end, and what they leave undecided.
struct window_plan {
    explicit window_plan(const turbo_stages& stages)
        : hop(round_up(std::max(least_hop, spans_per_hop * stages.span()), stages.block())),
          unsettled_bits(2 * stages.span()),
          margin(settling_steps(stages.code->code(), stages.rate())),
          whole_steps(stages.code->ending() == conv::termination::tailbiting
                          ? steps_per_frame(*stages.code)
                          : 1)
    {
    }

    uint64_t hop;            //!< bits on the air between the ends of two windows
    uint64_t unsettled_bits; //!< at the end of a window, since their neighbours are yet to come
    uint64_t margin;         //!< steps
    uint64_t whole_steps;    //!< it decides a multiple of so many
};

/*
 * Windows end at fixed places, so chunking changes nothing. The code runs on from one to the
 * next: the last steps of a window wait for the next, which takes over the priors around them.
 */
class turbo_stream : public stage_coder
{
public:
    turbo_stream(const turbo_stages& stages, const dqpsk_options& mapper, stage_log& log)
        : d_stages(stages),
          d_plan(stages),
          d_n(stages.code->code().n()),
          d_most_passes(mapper.iterations.value_or(usual_passes)),
          d_nominal{ mapper.pi4 ? 45 * degree : 0 },
          d_log(log),
          d_decoder(stages)
    {
        restart();
    }

    void process(feed& in, pipe& out) override
    {
        d_symbols.append(in.symbols, in.count);
        // A symbol beyond the window shows that the frame does not end with it.
        for (; received() > round_up(d_frame.window_end, 2); d_frame.window_end += d_plan.hop) {
            const uint64_t settled = minus_or_zero(d_frame.window_end, d_plan.unsettled_bits);
            const uint64_t wanted = minus_or_zero(d_stages.coded_bit(settled) / d_n, d_plan.margin);
            const uint64_t decided = wanted - wanted % d_plan.whole_steps;
            if (decided > d_frame.decided) {
                const uint64_t end = ceil_div(d_stages.coded_bit(d_frame.window_end), d_n);
                decode({ d_frame.window_end, settled, end, wanted, decided }, endless, out);
                carry_over(end);
            }
        }
    }

    void finish(bit_queue& /*rest*/, pipe& out) override
    {
        const uint64_t bits = received(), steps = d_stages.steps_in(bits);
        if (steps > d_frame.decided) {
            decode({ bits, bits, steps, steps, steps }, bits, out);
        }
        restart();
    }

private:
    //! Where each part of a window ends.
    struct window_ends {
        uint64_t bits, settled_bits;
        uint64_t steps, wanted_steps, decided_steps;
    };

    uint64_t received() const { return d_frame.first_bit + 2 * minus_or_zero(d_symbols.size(), 1); }
    uint64_t first_step() const { return minus_or_zero(d_frame.decided, d_plan.margin); }

    void restart()
    {
        d_frame = { d_plan.hop, d_nominal };
        d_symbols.clear();
        d_channel_prior.clear();
        d_code_prior.clear();
    }

    void decode(const window_ends& ends, uint64_t frame, pipe& out)
    {
        d_decoder.lay_out_window(
            { d_frame.first_bit, ends.bits },
            { first_step(), ends.steps },
            { std::clamp(d_frame.failed_steps, d_frame.decided, ends.wanted_steps),
              ends.wanted_steps },
            frame);
        restore_priors();
        d_decoder.reload(d_symbols.data(), { d_frame.carrier });
        const turbo_result result = d_decoder.run(d_most_passes);

        const size_t before = out.bits.size();
        d_decoder.append_bits({ d_frame.decided, ends.decided_steps }, out.bits);
        const size_t produced = out.bits.size() - before;
        const range fresh{ d_frame.settled_bits - d_frame.first_bit,
                           ends.settled_bits - d_frame.first_bit };
        d_log.iterated(result.passes);
        if (!result.converged) {
            // The damage reaches into the next window, which is not to fail for it.
            d_frame.failed_steps = std::min(ends.wanted_steps + 2 * d_plan.margin,
                                            frame == endless ? endless : ends.steps);
            const uint64_t beyond = d_frame.failed_steps - ends.decided_steps;
            d_log.failed(d_frame.produced, produced + beyond * d_stages.code->code().k);
        } else if (const size_t corrected = d_decoder.corrected_bits(fresh)) {
            d_log.corrected(d_frame.produced, corrected);
        }
        d_frame.carrier = result.converged ? d_decoder.channel().carrier() : d_nominal;
        d_frame.produced += produced;
        d_frame.decided = ends.decided_steps;
        d_frame.settled_bits = ends.settled_bits;
    }

    void restore_priors()
    {
        loop& exchange = d_decoder.exchange();
        std::copy(d_channel_prior.begin(), d_channel_prior.end(), exchange.channel_prior.begin());
        for (size_t i = 0; i < d_code_prior.size(); i++) {
            const uint32_t place = d_decoder.layout().place_of(first_step() * d_n + i);
            if (place != unwired) {
                exchange.code_prior[place] = d_code_prior[i];
            }
        }
    }

    void carry_over(uint64_t end_step)
    {
        const loop& exchange = d_decoder.exchange();
        const uint64_t first_bit = minus_or_zero(d_frame.settled_bits, lead_in_bits) / 2 * 2;
        const auto dropped = static_cast<ptrdiff_t>(first_bit - d_frame.first_bit);
        d_channel_prior.assign(exchange.channel_prior.begin() + dropped,
                               exchange.channel_prior.end());
        d_code_prior.clear();
        for (uint64_t bit = first_step() * d_n; bit < end_step * d_n; bit++) {
            d_code_prior.push_back(exchange.code_prior[d_decoder.layout().place_of(bit)]);
        }
        d_symbols.drop(dropped / 2);
        d_frame.first_bit = first_bit;
    }

    const turbo_stages d_stages;
    const window_plan d_plan;
    const size_t d_n;
    const size_t d_most_passes;
    const carrier_model d_nominal;
    stage_log& d_log;
    turbo_decoder d_decoder;

    struct frame_state {
        uint64_t window_end = 0;
        carrier_model carrier;
        uint64_t first_bit = 0; //!< of the next window
        uint64_t settled_bits = 0;
        uint64_t decided = 0;      //!< steps
        uint64_t failed_steps = 0; //!< where the last failure that was reported ends
        uint64_t produced = 0;
    } d_frame;
    item_queue<symbol> d_symbols;       //!< from the one before first_bit
    std::vector<float> d_channel_prior; //!< from first_bit
    std::vector<float> d_code_prior;    //!< from first_step()
};

class turbo_decoding : public joint_decoding
{
public:
    turbo_decoding(const turbo_stages& stages, const dqpsk_options& mapper)
        : d_stages(stages), d_mapper(mapper)
    {
    }

    size_t stages() const override { return d_stages.count() + 1; }

    // The interleaver counts one block or span itself.
    uint64_t latency() const override
    {
        const window_plan plan(d_stages);
        const uint64_t held = d_stages.coded_bit(plan.hop - d_stages.block() + d_stages.span());
        return held + (plan.margin + 2 * (plan.whole_steps - 1)) * d_stages.code->code().n();
    }

    std::unique_ptr<stage_coder> decoder(carrier /*in*/, stage_log& log) const override
    {
        return std::make_unique<turbo_stream>(d_stages, d_mapper, log);
    }

private:
    turbo_stages d_stages;
    dqpsk_options d_mapper;
};

//! The mapper that ends a chain, if it asks for iterations after these \p stages.
const dqpsk_options* iterating(const stage& last, const std::optional<turbo_stages>& stages)
{
    const dqpsk_options* mapper = mapper_options(last);
    return mapper && mapper->iterations.value_or(stages && stages->is_shuffled()) ? mapper
                                                                                  : nullptr;
}

std::shared_ptr<const joint_decoding> match(const joint_rule::stages& all)
{
    const auto stages = turbo_stages::at_end_of({ all.begin(), all.end() - 1 });
    const dqpsk_options* mapper = iterating(*all.back(), stages);
    if (!mapper || !stages || stages->code != all.front()) {
        return nullptr;
    }
    return std::make_shared<turbo_decoding>(*stages, *mapper);
}

std::string objection(const joint_rule::stages& all)
{
    const auto stages = turbo_stages::at_end_of({ all.begin(), all.end() - 1 });
    if (!iterating(*all.back(), stages)) {
        return {};
    }
    if (!stages) {
        return "iterations needs conv before dqpsk, with at most a puncture and then one "
               "interleaver between them";
    }
    const std::string cause = stages->objection();
    return cause.empty() ? cause
                         : "this chain cannot be decoded iteratively, because " + cause +
                               "; dqpsk(iterations=0) decodes it stage by stage";
}

const joint_rule turbo_rule(&match, &objection);

} // namespace
} // namespace gr::burstfec::iterative
