// SPDX-License-Identifier: GPL-3.0-or-later
#include "dqpsk/code_stages.h"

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

    bool decodes_with(const stage& next) const override
    {
        const dqpsk_options* mapper = mapper_options(next);
        return d_trellis && mapper && mapper->coherent;
    }

    uint64_t joint_latency() const override { return trellis_latency(design()); }

    std::unique_ptr<stage_coder> joint_decoder(const stage& next, stage_log& log) const override
    {
        return make_trellis_decoder(tables(), mapper_options(next)->pi4, log);
    }

private:
    bool d_trellis;
};

class paired_stage : public syndrome_stage
{
public:
    using syndrome_stage::syndrome_stage;

    uint64_t cycle() const override { return 2 * design().k(); }

    uint64_t encoded_length(uint64_t bits) const override
    {
        return syndrome_stage::encoded_length(round_up(bits, 2 * design().k()));
    }

    std::vector<fact> facts() const override
    {
        std::vector<fact> all = syndrome_stage::facts();
        all.push_back({ "_by_pairs", uint64_t{ 1 } });
        return all;
    }

    std::unique_ptr<stage_coder> encoder() const override
    {
        return in_series(syndrome_stage::encoder(), make_pair_shuffler(design().n, false));
    }

    std::unique_ptr<stage_coder> decoder(carrier in, carrier out, stage_log& log) const override
    {
        return in_series(make_pair_shuffler(design().n, true),
                         syndrome_stage::decoder(in, out, log));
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

    std::vector<fact> facts() const override
    {
        std::vector<fact> all = syndrome_stage::facts();
        all.push_back({ "_inside", uint64_t{ 1 } });
        return all;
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

    std::unique_ptr<stage_coder> decoder(carrier in, carrier out, stage_log& log) const override
    {
        return in_series(make_turn_adder(),
                         make_rotation_finder(tables()),
                         syndrome_stage::decoder(in, out, log),
                         make_turn_finder());
    }
};

} // namespace

std::shared_ptr<const stage>
place_outside(syndrome_design design, const protection& promise, bool trellis)
{
    return std::make_shared<outside_stage>(std::move(design), promise, trellis);
}

std::shared_ptr<const stage> place_by_pairs(syndrome_design design, const protection& promise)
{
    design.interleave(2);
    return std::make_shared<paired_stage>(std::move(design), promise);
}

std::shared_ptr<const stage> place_inside(syndrome_design design)
{
    return std::make_shared<inside_stage>(std::move(design));
}

} // namespace gr::burstfec
