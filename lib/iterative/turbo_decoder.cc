// SPDX-License-Identifier: GPL-3.0-or-later
#include "iterative/turbo_decoder.h"

#include "core/packing.h"

#include <cmath>
#include <numeric>

namespace gr::burstfec::iterative {
namespace {

//! It stops when it expects fewer wrong bits than this, so stopping loses under a frame in 1,000.
constexpr double sure_errors = 1e-3;

//! A frame that has converged may still be torn between two words, which differ in a few bits.
constexpr double converged_errors = 2;

//! A frame of a few bits has converged only if under this share of them is in doubt.
constexpr double converged_share = 0.05;

//! A pass gets further if it leaves less than this share of the fewest errors yet expected.
constexpr double progress = 0.99;

//! Passes without progress before it gives up. Short frames often find their way late.
constexpr size_t long_patience = 4, short_patience = 6;
constexpr size_t short_frame_steps = 2048;

//! A frame that is still far from right after so many passes may be off tune. Searching costs one.
constexpr size_t passes_before_search = 4;

//! Measured: these lose the fewest frames, and cost hardly a pass. The shorter the way by which
//! evidence comes back to its source, the more is needed.
constexpr float shuffled_damping = 0.2F, regular_damping = 0.35F;

//! The channel without its memory.
class differential_siso : public siso
{
public:
    explicit differential_siso(dqpsk_siso& channel) : d_channel(channel) {}

    size_t size() const override { return d_channel.size(); }

    void update(const float* /*prior*/, float* extrinsic) override
    {
        std::copy_n(d_channel.detect(), size(), extrinsic);
    }

private:
    dqpsk_siso& d_channel;
};

} // namespace

turbo_decoder::turbo_decoder(const turbo_stages& stages)
    : d_stages(stages), d_code(stages.code->code(), stages.rate())
{
}

void turbo_decoder::lay_out_frame(size_t coded_bits, const std::vector<other_bit>& others)
{
    for (size_t i = 0; i < others.size(); i++) {
        if (others[i].position > coded_bits + i ||
            (i > 0 && others[i].position <= others[i - 1].position)) {
            throw std::invalid_argument(
                "the other bits must lie within the frame, in rising order");
        }
    }
    const range steps{ 0, d_stages.steps_in(coded_bits) };
    lay_out_window({ 0, coded_bits }, steps, steps, coded_bits);
    std::vector<uint32_t> wiring(round_up(coded_bits + others.size(), 2), unwired);
    auto other = others.begin();
    for (size_t position = 0, coded = 0; coded < coded_bits; position++) {
        if (other != others.end() && other->position == position) {
            ++other;
        } else {
            wiring[position] = d_loop.wiring[coded++];
        }
    }
    d_loop.wiring = std::move(wiring);
    d_others = others;
}

void turbo_decoder::lay_out_window(range air, range steps, range wanted, uint64_t frame)
{
    d_wanted = wanted;
    d_others.clear();
    d_layout.lay_out(
        d_stages, steps, frame == endless ? endless : d_stages.steps_in(frame), d_code);
    wire(air, frame);
    d_loop.clear(d_code.size());
}

void turbo_decoder::wire(range air, uint64_t frame)
{
    d_loop.wiring.assign(round_up(air.size(), 2), unwired);
    std::array<uint64_t, 1024> kept{};
    for (size_t done = 0; done < air.size(); done += kept.size()) {
        const size_t count = std::min(kept.size(), air.size() - done);
        if (d_stages.order) {
            d_stages.order->sources(air.first + done, count, frame, kept.data());
        } else {
            std::iota(kept.begin(), kept.end(), air.first + done);
        }
        for (size_t i = 0; i < count && d_stages.puncture; i++) {
            kept[i] = kept[i] == no_source ? no_source : d_stages.coded_bit(kept[i]);
        }
        std::transform(kept.data(), kept.data() + count, &d_loop.wiring[done], [&](uint64_t bit) {
            return d_layout.place_of(bit);
        });
    }
}

void turbo_decoder::load(const symbol* symbols, const channel_hints& hints)
{
    d_loop.clear(d_code.size());
    for (const other_bit& each : d_others) {
        d_loop.channel_prior[each.position] = each.prior;
    }
    reload(symbols, hints);
}

void turbo_decoder::reload(const symbol* symbols, const channel_hints& hints)
{
    d_channel.load(symbols, symbol_count(), hints);

    d_passes_on_symbols = 0;
    d_decisions.clear();
}

size_t turbo_decoder::changed_decisions()
{
    std::swap(d_decisions, d_earlier_decisions);
    d_decisions.clear();
    append_bits(d_decisions);
    size_t changed = 0;
    for (size_t at = 0; at < d_earlier_decisions.size(); at += 64) {
        const size_t count = std::min<size_t>(64, d_decisions.size() - at);
        changed += count_ones(d_decisions.view().field(at, count) ^
                              d_earlier_decisions.view().field(at, count));
    }
    return changed;
}

void turbo_decoder::judge(turbo_result& result, const std::function<bool()>& accepts)
{
    double bits = 0;
    // In a regular interleaver, evidence soon comes back to where it started. The odds are then too
    // sure, and an error can swing to and fro between rows.
    result.expected_errors = d_stages.is_shuffled() ? 0 : changed_decisions();
    d_layout.each_input_run(d_wanted, [&](size_t first, size_t count) {
        result.expected_errors += expected_errors(&d_code.input_posterior()[first], count);
        bits += count;
    });
    result.converged = result.expected_errors <= std::min(converged_errors, converged_share * bits);
    result.accepted = accepts && result.expected_errors <= converged_share * bits && accepts();
}

void turbo_decoder::iterate(size_t most_passes,
                            const std::function<bool()>& accepts,
                            turbo_result& result)
{
    const size_t patience = d_wanted.size() < short_frame_steps ? short_patience : long_patience;
    double fewest = HUGE_VAL;
    size_t idle = 0;
    d_loop.damping = d_stages.is_shuffled() ? shuffled_damping : regular_damping;
    result.passes += d_loop.run(d_channel, d_code, most_passes - result.passes, [&] {
        judge(result, accepts);
        if (++d_passes_on_symbols == passes_before_search && !result.accepted &&
            result.expected_errors > converged_share * d_wanted.size() && d_channel.find_drift()) {
            forget_decisions();
            fewest = HUGE_VAL;
            return false;
        }
        idle = result.expected_errors < progress * fewest ? 0 : idle + 1;
        fewest = idle == 0 ? result.expected_errors : fewest;
        return result.accepted || result.expected_errors < sure_errors || idle == patience;
    });
}

turbo_result turbo_decoder::run(size_t most_passes, const std::function<bool()>& accepts)
{
    turbo_result result;
    if (d_passes_on_symbols == 0 && d_channel.is_strong() && most_passes > 1) {
        differential_siso quick(d_channel);
        d_loop.damping = 0;
        result.passes = d_loop.run(quick, d_code, 1, [] { return true; });
        judge(result, accepts);
        if (accepts ? result.accepted : result.expected_errors < sure_errors) {
            return result;
        }
    }
    iterate(most_passes, accepts, result);
    if (!result.converged && !result.accepted && result.passes < most_passes &&
        d_channel.assume_otherwise()) {
        forget_decisions();
        iterate(most_passes, accepts, result);
    }
    return result;
}

void turbo_decoder::forget_decisions()
{
    for (size_t i = 0; i < d_loop.wiring.size(); i++) {
        if (d_loop.wiring[i] != unwired) {
            d_loop.channel_prior[i] = 0;
        }
    }
}

void turbo_decoder::append_bits(range steps, bit_queue& out) const
{
    d_layout.each_input_run(steps, [&](size_t first, size_t count) {
        slice_soft(&d_code.input_posterior()[first], count, out);
    });
}

size_t turbo_decoder::corrected_bits(range positions)
{
    const float* detected = d_channel.detect();
    size_t wrong = 0;
    for (size_t i = positions.first; i < positions.end; i++) {
        if (const uint32_t place = d_loop.wiring[i]; place != unwired) {
            wrong += detected[i] * (d_loop.channel_prior[i] + d_loop.code_prior[place]) < 0;
        }
    }
    return wrong;
}

void turbo_decoder::soft_symbols(bool includes_own, symbol* means)
{
    d_channel.soft_symbols(d_loop.channel_prior.data(), includes_own, means);
}

} // namespace gr::burstfec::iterative
