// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/receiver/frame_decoder.h"

#include "link/receiver/measurements.h"

namespace gr::burstfec::link {
namespace {

//! Passes between two estimates of the channel. The decoder learns bursts and phase in the second.
constexpr size_t passes_per_round = 2;
constexpr size_t most_rounds = 16;

//! It gives up after so many rounds that leave over this share of the fewest errors yet expected.
constexpr size_t patience = 3;
constexpr double progress = 0.98;

//! A code that gives nothing back lets the equalizer learn only from the constellation.
constexpr size_t rounds_without_code = 3;

//! Rayleigh fading puts about half of the symbols in the states of bursts, whose weights are then
//! far too coarse. Beyond this share, the gain of each symbol is worth learning.
constexpr double fading_share = 0.2;

//! With no more than this share of its bits expected wrong, a frame's decisions can train the
//! equalizer.
constexpr double nearly_right = 0.005;

//! The decoder takes it as the most that it can follow.
constexpr double most_wander = 90 * iterative::degree;

bool any_burst(const frame_task& task, bool (equalizer::*test)() const)
{
    return std::any_of(task.bursts.begin(), task.bursts.end(), [&](const heard_burst& burst) {
        return burst.symbols && ((*burst.symbols).*test)();
    });
}

//! Takes soft values or bits.
template <class Value>
double count_overturned(const std::vector<float>& detected, const std::vector<Value>& later)
{
    size_t count = 0;
    for (size_t i = 0; i < detected.size(); i++) {
        count += (detected[i] > 0) != (later[i] > 0);
    }
    return static_cast<double>(count);
}

} // namespace

frame_decoder::frame_decoder(frame_code code, std::function<bool()> is_overloaded)
    : d_code(std::move(code)),
      d_is_overloaded(std::move(is_overloaded)),
      d_whole(d_code.stages().decoder(item_format::soft, item_format::bytes))
{
    std::vector<const stage*> stages;
    for (const chain::link& each : d_code.stages().links()) {
        stages.push_back(each.product.get());
    }
    const auto inner = iterative::turbo_stages::at_end_of(stages);
    if (inner && inner->order && inner->objection().empty()) {
        d_turbo.emplace(*inner);
        d_outer =
            std::make_shared<chain>(spec_of_first(d_code.stages(), stages.size() - inner->count()))
                ->decoder(item_format::bytes, item_format::bytes);
    }
}

std::optional<bytes> frame_decoder::decode(const frame_task& task, received_frame& report)
{
    lay_out(task);
    const iterative::channel_hints hints = gather(task);
    d_channel.load(d_symbols.data(), d_symbols.size(), hints);
    const std::vector<float> detected = coded_values(d_channel.detect());
    report.intact = try_values(task, detected);
    const iterative::dqpsk_siso* channel = &d_channel;
    if (!report.intact && !must_give_up(report)) {
        const bool has_echoes = any_burst(task, &equalizer::has_echoes);
        report.intact =
            d_turbo ? try_turbo(task, has_echoes, report) : try_trellis(task, has_echoes, report);
        channel = d_turbo ? &d_turbo->channel() : channel;
    }

    report.coded_bits = d_coded_bits;
    report.data_bits = 8 * task.size;
    std::vector<uint8_t> coded;
    if (report.intact) {
        coded = count_errors(d_body, detected, report);
    } else if (const auto sent = task.recognise ? task.recognise(d_body) : std::nullopt) {
        coded = count_errors(*sent, detected, report);
    }
    measure_channel(task, *channel, coded, report);
    report.coded = std::move(coded);
    return report.intact ? std::optional(d_body) : std::nullopt;
}

//! Returns the coded bits that were sent.
std::vector<uint8_t> frame_decoder::count_errors(const bytes& sent,
                                                 const std::vector<float>& detected,
                                                 received_frame& report) const
{
    std::vector<uint8_t> coded = d_code.encode(sent);
    std::vector<uint32_t>& errors = report.errors.emplace();
    for (uint32_t i = 0; i < coded.size(); i++) {
        if ((detected[i] > 0) != (coded[i] == 1)) {
            errors.push_back(i);
        }
    }
    for (size_t i = 0; i < sent.size(); i++) {
        report.data_errors += count_ones(sent[i] ^ d_body[i]);
    }
    return coded;
}

void frame_decoder::lay_out(const frame_task& task)
{
    d_coded_bits = d_code.coded_bits(task.size);
    d_mask.clear();
    d_data.clear();
    d_others.clear();
    size_t left = d_coded_bits, next = 0;
    const auto add_others = [&](size_t end, float prior) {
        for (; next < end; next++) {
            d_others.push_back({ next, prior });
        }
    };
    for (const heard_burst& burst : task.bursts) {
        const air_plan& plan = burst.plan;
        const size_t first = 2 * burst.first;
        add_others(first, 0);
        d_mask.resize(first);
        d_mask.insert(d_mask.end(), plan.mask.begin(), plan.mask.end());
        // Under its mask, every bit that is not the code's is a zero.
        for (const bit_run& run : plan.data) {
            add_others(first + run.first, -iterative::certain);
            d_data.push_back({ next, std::min(left, run.count) });
            next += d_data.back().count;
            left -= d_data.back().count;
        }
        add_others(d_mask.size(), -iterative::certain);
    }
}

iterative::channel_hints frame_decoder::gather(const frame_task& task)
{
    d_symbols.assign(d_mask.size() / 2 + 1, 0);
    d_noise.assign(d_symbols.size(), 1);
    iterative::channel_hints hints;
    bool knows_noise = true;
    for (const heard_burst& burst : task.bursts) {
        if (const std::optional<equalizer>& own = burst.symbols) {
            std::copy(own->symbols().begin(), own->symbols().end(), &d_symbols[burst.first]);
            std::copy(own->noise().begin(), own->noise().end(), &d_noise[burst.first]);
            knows_noise &= !own->noise().empty();
            hints.size = std::max(hints.size, own->size());
        }
    }
    hints.noise = knows_noise ? d_noise.data() : nullptr;
    hints.inverted = d_mask.data();
    return hints;
}

/*
 * The trellis's own means carry the phase that it has followed, so gains that are learnt from
 * them cannot help it where a fade swings the phase faster than it can follow. These carry none.
 */
void frame_decoder::decide_symbols()
{
    const iterative::loop& beliefs = d_turbo->exchange();
    // The code's word alone, since the channel's is wrong just where help is needed.
    const auto sent = [&](size_t bit) -> uint8_t {
        return d_mask[bit] ^ (beliefs.channel_prior[bit] > 0);
    };
    d_means[0] = 1;
    for (size_t step = 0; step + 1 < d_means.size(); step++) {
        d_means[step + 1] = rotated(d_means[step], quarters_of(sent(2 * step), sent(2 * step + 1)));
    }
}

void frame_decoder::refine(const frame_task& task)
{
    for (heard_burst& burst : task.bursts) {
        if (std::optional<equalizer>& own = burst.symbols) {
            own->refine(&d_means[burst.first]);
        }
    }
}

std::vector<float> frame_decoder::coded_values(const float* llrs) const
{
    std::vector<float> soft;
    soft.reserve(d_coded_bits);
    for (const bit_run& run : d_data) {
        soft.insert(soft.end(), llrs + run.first, llrs + run.first + run.count);
    }
    return soft;
}

bool frame_decoder::try_values(const frame_task& task, const std::vector<float>& soft)
{
    d_body = decode_bytes(*d_whole, soft.data(), soft.size(), task.size);
    return seal_holds(d_body, task.context);
}

bool frame_decoder::must_give_up(received_frame& report) const
{
    report.given_up = d_is_overloaded && d_is_overloaded();
    return report.given_up;
}

//! Turbo equalization: passes of the decoder, by turns with new estimates of the channel.
bool frame_decoder::try_turbo(const frame_task& task, bool has_echoes, received_frame& report)
{
    if (std::exchange(d_laid_out_bits, d_coded_bits) != d_coded_bits) {
        d_turbo->lay_out_frame(d_coded_bits, d_others);
    }
    const bytes first_guess = d_body;
    d_turbo->load(d_symbols.data(), gather(task));
    d_means.resize(d_symbols.size());
    double fewest = HUGE_VAL;
    for (size_t round = 0, idle = 0; round < most_rounds && idle < patience; round++) {
        double expected = 0;
        // One at a time, since a longer run may begin with differential detection.
        for (size_t pass = 0; pass < passes_per_round && !report.intact; pass++) {
            expected = run_turbo(1, task, report).expected_errors;
        }
        if (report.intact || must_give_up(report)) {
            break;
        }
        idle = expected < progress * fewest ? 0 : idle + 1;
        fewest = std::min(fewest, expected);
        const bool is_nearly_right = expected < nearly_right * static_cast<double>(8 * task.size);
        const iterative::carrier_model carrier =
            reestimate_channel(task, is_nearly_right && (has_echoes ? idle > 0 : round > 0));
        if (!has_echoes && !any_burst(task, &equalizer::is_fading)) {
            finish_on_steady_path(task, carrier.wander, report);
            break;
        }
        iterative::channel_hints hints = gather(task);
        hints.carrier = carrier;
        d_turbo->reload(d_symbols.data(), hints);
    }
    if (!report.intact && task.recognise) {
        // A run looks at its decisions only when they may be right.
        report.intact = try_decisions(task);
        // Passes that are sure and wrong about the carrier leave nothing of what was detected.
        const auto strays = [&](const bytes& guess) {
            const float* detected = d_channel.detect();
            return count_overturned(coded_values(detected), d_code.encode(guess)) >
                   2 * most_errors(detected);
        };
        if (!report.intact && strays(d_body) && !strays(first_guess)) {
            d_body = first_guess;
        }
    }
    report.given_up &= !report.intact;
    return report.intact;
}

//! It stops early once the checksum holds, or the time is up.
iterative::turbo_result
frame_decoder::run_turbo(size_t passes, const frame_task& task, received_frame& report)
{
    const iterative::turbo_result outcome = d_turbo->run(passes, [&] {
        report.intact = try_decisions(task);
        return report.intact || must_give_up(report);
    });
    report.iterations += outcome.passes;
    return outcome;
}

bool frame_decoder::try_decisions(const frame_task& task)
{
    bit_queue bits;
    d_turbo->append_bits(bits);
    bits.append_zeros(round_up(bits.size(), 8) - bits.size());
    bytes inner(bits.size() / 8);
    bits.take_bytes(inner.data(), inner.size());
    d_body = decode_bytes(*d_outer, inner.data(), inner.size(), task.size);
    return seal_holds(d_body, task.context);
}

//! Trains the equalizer on hard or soft decisions. Returns what to assume of the carrier next.
iterative::carrier_model frame_decoder::reestimate_channel(const frame_task& task,
                                                           bool from_decisions)
{
    iterative::carrier_model carrier = d_turbo->channel().carrier();
    if (from_decisions) {
        decide_symbols();
        carrier = { 0, most_wander };
    } else {
        d_turbo->soft_symbols(true, d_means.data());
    }
    refine(task);
    return carrier;
}

//! With no echo and no fading, the decoder learns all that there is by itself.
void frame_decoder::finish_on_steady_path(const frame_task& task,
                                          double wander,
                                          received_frame& report)
{
    run_turbo(iterative::usual_passes, task, report);
    if (report.intact || must_give_up(report)) {
        return;
    }
    // Early passes that were sure and wrong about the carrier can leave it stuck. What they have
    // learnt of the carrier since gives a fresh start a better chance.
    iterative::channel_hints hints = gather(task);
    hints.carrier.drift = d_turbo->channel().carrier().drift;
    hints.carrier.wander = 2 * wander;
    d_turbo->load(d_symbols.data(), hints);
    run_turbo(iterative::usual_passes / 2, task, report);
}

//! About the most wrong coded bits that \p llrs can have, judged by those of the known bits.
double frame_decoder::most_errors(const float* llrs) const
{
    double known = 0, wrong = 0;
    for (const iterative::other_bit& each : d_others) {
        known += each.prior < 0;
        wrong += each.prior < 0 && llrs[each.position] > 0;
    }
    return (wrong + 3) / (known + 3) * static_cast<double>(d_coded_bits);
}

//! If every try fails, it leaves the best guess.
bool frame_decoder::try_trellis(const frame_task& task, bool has_echoes, received_frame& report)
{
    std::vector<float> prior(d_mask.size()), llrs(d_mask.size());
    for (const iterative::other_bit& each : d_others) {
        prior[each.position] = each.prior;
    }
    d_means.resize(d_symbols.size());
    bytes best = d_body;
    const std::vector<float> detected = coded_values(d_channel.detect());
    const double wrong = most_errors(d_channel.detect());
    bool may_vary = has_echoes;
    for (size_t round = 0; round < (may_vary ? rounds_without_code : 1) && !must_give_up(report);
         round++) {
        if (round > 0) {
            d_channel.soft_symbols(prior.data(), true, d_means.data());
            refine(task);
            if (!has_echoes && !any_burst(task, &equalizer::is_fading)) {
                break;
            }
            d_channel.load(d_symbols.data(), d_symbols.size(), gather(task));
        }
        for (size_t pass = 0; pass < passes_per_round; pass++, report.iterations++) {
            d_channel.update(prior.data(), llrs.data());
        }
        const std::vector<float> soft = coded_values(llrs.data());
        if (try_values(task, soft)) {
            return true;
        }
        // A later try knows more, unless the equalizer has learnt from its own errors. One that
        // overturns twice as many bits as were wrong has added more errors than it removed.
        if (count_overturned(detected, soft) <= 2 * wrong) {
            best = d_body;
        }
        may_vary |= d_channel.burst_share() > fading_share;
    }
    d_body = std::move(best);
    return false;
}

} // namespace gr::burstfec::link
