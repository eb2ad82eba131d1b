// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_codes/ldpc/group_decoder.h"

#include "block_codes/ldpc/values.h"
#include "conv/viterbi/soft_values.h"

#include <cfloat>
#include <cmath>
#include <numeric>

namespace gr::burstfec::ldpc {
namespace {

//! A pass makes progress if it leaves less than this share of the fewest broken checks so far.
constexpr double progress = 0.98;

//! Passes without progress before bursts are suspected. Words in plain noise seldom pause so long.
constexpr size_t pause = 4;

//! Passes without progress before a method is given up.
constexpr size_t patience = 24;

//! Noise breaks half the checks. A word that stays above this share is not worth more passes.
constexpr double hopeless_share = 0.44;

//! What brings the usual one of these values to usual_size.
float scale_for(const float* soft, size_t count)
{
    constexpr float ceiling_in_sizes = 2.4F;
    const float ceiling = conv::find_ceiling(soft, count, conv::most_runs);
    return std::min(ceiling_in_sizes * usual_size / ceiling, FLT_MAX);
}

//! Numbers the times from the earliest on, without gaps. Values that were not sent come last.
void rank(const std::vector<uint32_t>& times, std::vector<uint32_t>& ranks)
{
    uint32_t last = 0;
    for (const uint32_t time : times) {
        last = time == not_sent ? last : std::max(last, time);
    }
    std::vector<uint64_t> taken(last / 64 + 1);
    for (const uint32_t time : times) {
        if (time != not_sent) {
            taken[time / 64] |= uint64_t{ 1 } << time % 64;
        }
    }
    std::vector<uint32_t> before(taken.size() + 1);
    for (size_t i = 0; i < taken.size(); i++) {
        before[i + 1] = before[i] + count_ones(taken[i]);
    }
    ranks.clear();
    for (const uint32_t time : times) {
        ranks.push_back(time == not_sent ? before.back()++
                                         : before[time / 64] +
                                               count_ones(taken[time / 64] & low_mask(time % 64)));
    }
}

} // namespace

void group_decoder::decode(const word_group& group,
                           uint64_t position,
                           stage_log& log,
                           bit_queue& out)
{
    start_words(group);
    iterate(group);
    for (size_t i = 0; i < d_count; i++) {
        d_words[i].finish(position + i * d_code.k(), log, out);
    }
}

void group_decoder::start_words(const word_group& group)
{
    d_count = ceil_div(group.info_bits, d_code.k());
    while (d_words.size() < d_count) {
        d_words.emplace_back(d_code);
    }
    const float scale =
        group.soft ? scale_for(group.soft, d_code.encoded_length(group.info_bits)) : 0;
    for (size_t i = 0; i < d_count; i++) {
        const size_t info_bits = std::min(d_code.k(), group.info_bits - i * d_code.k());
        if (group.soft) {
            d_words[i].start(group.soft + i * d_code.n(), scale, info_bits);
        } else {
            d_words[i].start(group.bits.from(i * d_code.n()), info_bits);
        }
    }
}

/*
 * Locating bursts takes far longer than a pass, and misleads a little where there are none. So it
 * is tried only when plain decoding is stuck, and left again when it is stuck itself.
 */
void group_decoder::iterate(const word_group& group)
{
    d_passes_left = d_code.settings().iterations;
    if (d_code.settings().locates_bursts) {
        iterate_while_progressing(pause, false);
        if (!goes_on()) {
            return;
        }
        start_locating(group);
        iterate_while_progressing(patience, true);
        for (size_t i = 0; i < d_count; i++) {
            if (d_words[i].is_open()) {
                d_words[i].forget_bursts();
            }
        }
    }
    // Short words wander, and often find their way after a long pause.
    while (goes_on() && iterate_while_progressing(patience, false) < hopeless_share) {
    }
}

bool group_decoder::goes_on() const
{
    const auto end = d_words.begin() + static_cast<ptrdiff_t>(d_count);
    return d_passes_left > 0 &&
           std::any_of(d_words.begin(), end, [](const auto& word) { return word.is_open(); });
}

double group_decoder::iterate_while_progressing(size_t most_idle, bool locating)
{
    const auto checks = static_cast<double>(d_code.matrix().bits() - d_code.k());
    double fewest = INFINITY;
    double least_share = 1;
    for (size_t idle = 0; idle < most_idle && goes_on(); d_passes_left--) {
        if (locating) {
            locate_bursts();
        }
        double broken = 0;
        for (size_t i = 0; i < d_count; i++) {
            if (d_words[i].is_open()) {
                const auto in_word = static_cast<double>(d_words[i].iterate());
                least_share = std::min(least_share, in_word / checks);
                broken += in_word;
            }
        }
        idle = broken < progress * fewest ? 0 : idle + 1;
        fewest = idle == 0 ? broken : fewest;
    }
    return least_share;
}

// Most groups lie on the air as the one before did.
void group_decoder::place_values(const word_group& group)
{
    const size_t count = d_code.encoded_length(group.info_bits);
    const uint32_t* times = group.air_times;
    if (count == d_air_times.size() &&
        (!times || std::equal(times, times + count, d_air_times.begin()))) {
        return;
    }
    d_air_times.resize(count);
    if (times) {
        std::copy_n(times, count, d_air_times.begin());
    } else {
        std::iota(d_air_times.begin(), d_air_times.end(), 0);
    }
    rank(d_air_times, d_places);
    for (uint32_t& place : d_places) {
        place = iterative::burst_locator::place_of(place, d_locator.strip_length());
    }
}

void group_decoder::start_locating(const word_group& group)
{
    d_locator.resize(d_code.encoded_length(group.info_bits));
    place_values(group);
    d_opinions.assign(d_locator.size(), 0);
    d_llrs.resize(d_locator.size());
    const word_decoding* open = nullptr;
    for (size_t i = 0; i < d_count; i++) {
        const uint32_t* places = &d_places[i * d_code.n()];
        const int8_t* values = d_words[i].values();
        float* placed = d_locator.values();
        for (size_t at = 0, end = d_words[i].length(); at < end; at++) {
            placed[places[at]] = static_cast<float>(values[at]) / usual_size;
        }
        open = open || !d_words[i].is_open() ? open : &d_words[i];
    }
    d_locator.guess(open->usual_llr());
}

void group_decoder::locate_bursts()
{
    for (size_t i = 0; i < d_count; i++) {
        d_words[i].give_opinions(&d_places[i * d_code.n()], d_opinions.data());
    }
    d_locator.update(d_opinions.data(), d_llrs.data());
    for (size_t i = 0; i < d_count; i++) {
        if (d_words[i].is_open()) {
            d_words[i].take_channel(&d_places[i * d_code.n()], d_llrs.data());
        }
    }
}

} // namespace gr::burstfec::ldpc
