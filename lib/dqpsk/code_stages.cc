// SPDX-License-Identifier: GPL-3.0-or-later
#include "dqpsk/code_stages.h"

#include "core/joint_decoding.h"
#include "dqpsk/mapping.h"
#include "dqpsk/recoding.h"
#include "dqpsk/rotation.h"
#include "dqpsk/trellis_decoder.h"

namespace gr::burstfec {
namespace {

class outside_stage : public syndrome_stage
{
public:
    outside_stage(syndrome_design design, const protection& promise, bool trellis)
        : syndrome_stage(std::move(design), promise), d_trellis(trellis)
    {
    }

    uint64_t encoded_length(uint64_t bits) const override
    {
        return round_up(syndrome_stage::encoded_length(bits), 2);
    }

    std::unique_ptr<stage_coder> encoder() const override
    {
        return in_series(syndrome_stage::encoder(), make_pair_filler());
    }

    std::unique_ptr<stage_coder> hard_decoder(stage_log& log) const override
    {
        auto blocks = syndrome_stage::hard_decoder(log);
        // Only blocks of odd length are ever followed by a filler bit.
        return design().n % 2 ? in_series(make_fill_stopper(*this), std::move(blocks))
                              : std::move(blocks);
    }

    bool wants_trellis() const { return d_trellis; }

private:
    bool d_trellis;
};

//! One search over the states of the code and the phase of the carrier.
class trellis_decoding : public joint_decoding
{
public:
    trellis_decoding(const outside_stage& code, bool pi4) : d_code(code), d_pi4(pi4) {}

    size_t stages() const override { return 2; }
    uint64_t latency() const override { return trellis_latency(d_code.design()); }

    std::unique_ptr<stage_coder> decoder(carrier, stage_log& log) const override
    {
        return make_trellis_decoder(d_code.tables(), d_pi4, log);
    }

private:
    const outside_stage& d_code;
    bool d_pi4;
};

const joint_rule trellis_rule(
    [](const std::vector<const stage*>& stages) -> std::shared_ptr<const joint_decoding> {
        const auto* code = dynamic_cast<const outside_stage*>(stages[0]);
        const dqpsk_options* mapper = stages.size() > 1 ? mapper_options(*stages[1]) : nullptr;
        if (!code || !code->wants_trellis() || !mapper || !mapper->coherent) {
            return nullptr;
        }
        return std::make_shared<trellis_decoding>(*code, mapper->pi4);
    });

class paired_stage : public syndrome_stage
{
public:
    using syndrome_stage::syndrome_stage;

    uint64_t cycle() const override { return 2 * design().k(); }

    uint64_t encoded_length(uint64_t bits) const override
    {
        return syndrome_stage::encoded_length(round_up(bits, 2 * design().k()));
    }

    description describe() const override
    {
        description own = syndrome_stage::describe();
        own.placement = dqpsk_placement::by_pairs;
        return own;
    }

    std::unique_ptr<stage_coder> encoder() const override
    {
        return in_series(syndrome_stage::encoder(), make_pair_shuffler(design().n, false));
    }

    std::unique_ptr<stage_coder> hard_decoder(stage_log& log) const override
    {
        return in_series(make_pair_shuffler(design().n, true), syndrome_stage::hard_decoder(log));
    }

    //! A pair of blocks is one of twice the lanes, with a check for each code.
    sliding::code sliding_checks() const override
    {
        const sliding::code single = syndrome_stage::sliding_checks();
        sliding::code pair = single;
        pair.checks.assign(2, single.checks[0]);
        pair.information.clear();
        for (size_t half = 0; half < 2; half++) {
            const auto place = [&](size_t lane) { return lane / 2 * 4 + 2 * half + lane % 2; };
            pair.checks[half].parity_lane = place(single.checks[0].parity_lane);
            for (sliding::tap& bit : pair.checks[half].taps) {
                bit = { place(bit.lane), bit.back / 2 };
            }
            for (const size_t lane : single.information) {
                pair.information.push_back(place(lane));
            }
        }
        pair.skew.assign(2 * single.lanes(), 0);
        pair.counted.assign(2 * single.lanes(), true);
        pair.tail /= 2;
        pair.stride = 1;
        // It also corrects the two errors, within four bits, that a wrong symbol leaves,
        // and two such symbols can be as close as the span of one code.
        pair.promise.burst = 4;
        pair.promise.guard -= 3;
        return pair;
    }
};

/*
 * The mapper that follows adds up turns. So this stage hands it the turns between the coded
 * pairs, and the phases on the air are the coded pairs themselves.
 */
class inside_stage : public syndrome_stage
{
public:
    explicit inside_stage(syndrome_design design) : syndrome_stage(std::move(design), std::nullopt)
    {
    }

    uint64_t latency() const override
    {
        return syndrome_stage::latency() + rotation_lookahead * design().n;
    }

    description describe() const override
    {
        description own = syndrome_stage::describe();
        own.placement = dqpsk_placement::inside;
        return own;
    }

    uint64_t cycle() const override { return 2 * design().k(); }

    // An even number of blocks holds whole pairs of information.
    uint64_t encoded_length(uint64_t bits) const override
    {
        return round_up(syndrome_stage::encoded_length(round_up(bits, 2 * design().k())), 2);
    }

    std::unique_ptr<stage_coder> encoder() const override
    {
        return in_series(
            make_turn_adder(), syndrome_stage::encoder(), make_pair_filler(), make_turn_finder());
    }

    std::unique_ptr<stage_coder> hard_decoder(stage_log& log) const override
    {
        return in_series(make_fill_stopper(*this),
                         make_turn_adder(),
                         make_rotation_finder(tables()),
                         syndrome_stage::hard_decoder(log),
                         make_turn_finder());
    }
};

} // namespace

std::shared_ptr<const stage>
place_outside(syndrome_design design, const protection& promise, bool trellis)
{
    return std::make_shared<outside_stage>(std::move(design), promise, trellis);
}

std::shared_ptr<const stage>
place_by_pairs(syndrome_design design, const protection& promise, bool soft)
{
    design.interleave(2);
    return std::make_shared<paired_stage>(std::move(design), promise, soft);
}

std::shared_ptr<const stage> place_inside(syndrome_design design)
{
    return std::make_shared<inside_stage>(std::move(design));
}

} // namespace gr::burstfec
