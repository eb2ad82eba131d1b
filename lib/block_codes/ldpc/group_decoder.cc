// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_codes/ldpc/group_decoder.h"

#include "block_codes/ldpc/values.h"
#include "soft/sizes.h"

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

//! The first guess at the length of a burst. The fit soon finds any from a few bits to hundreds.
constexpr float usual_burst_length = 32;

// Trials of a long burst overlap, so that one of them is nearly right.
constexpr size_t places_per_burst_length = 3;
constexpr size_t passes_on_trust = 4;
constexpr size_t patience_with_a_place = 2;

//! About four fifths of the share of a word that can be erased, from a fit to the CCSDS codes.
double long_burst_share(double rate) { return (1 - rate) * (1 - 2 * rate / 3); }

//! What brings the usual one of these values to usual_size.
float scale_for(const float* soft, size_t count)
{
    constexpr float ceiling_in_sizes = 2.4F;
    const float ceiling = find_ceiling(soft, count, most_runs);
    return std::min(ceiling_in_sizes * usual_size / ceiling, FLT_MAX);
}

//! Numbers the times from the earliest on, without gaps.
void rank(const std::vector<uint32_t>& times, std::vector<uint32_t>& ranks)
{
    std::vector<uint64_t> taken(*std::max_element(times.begin(), times.end()) / 64 + 1);
    for (const uint32_t time : times) {
        taken[time / 64] |= uint64_t{ 1 } << time % 64;
    }
    std::vector<uint32_t> before(taken.size());
    for (size_t i = 1; i < taken.size(); i++) {
        before[i] = before[i - 1] + count_ones(taken[i - 1]);
    }
    ranks.clear();
    for (const uint32_t time : times) {
        ranks.push_back(before[time / 64] + count_ones(taken[time / 64] & low_mask(time % 64)));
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
 * is tried only when plain decoding is stuck, and half the passes are kept for going back to that.
 */
void group_decoder::iterate(const word_group& group)
{
    d_passes_left = d_code.settings().iterations;
    if (d_code.settings().locates_bursts) {
        iterate_while_progressing(pause, false);
        if (!goes_on()) {
            return;
        }
        const size_t kept = d_passes_left / 2;
        d_passes_left -= kept;
        start_locating(group);
        iterate_while_progressing(patience, true);
        try_long_bursts();
        d_passes_left += kept;
        for_open_words([](word_decoding& word, size_t) { word.restart(); });
    }
    // Short words wander, and often find their way after a long pause.
    while (goes_on() && iterate_while_progressing(patience, false) < hopeless_share) {
    }
}

/*
 * One long burst, as from a collision, may leave the code without any opinion for the locator to
 * start from. But once most of it is erased, the code shows where the rest is.
 */
void group_decoder::try_long_bursts()
{
    const size_t size = d_locator.size();
    const double share = long_burst_share(d_code.rate());
    const auto length = static_cast<size_t>(share * static_cast<double>(size));
    const size_t wanted =
        1 + places_per_burst_length * (size - length) / std::max<size_t>(length, 1);
    const size_t affordable = d_passes_left / (passes_on_trust + 1 + patience_with_a_place);
    const size_t places = std::max<size_t>(2, std::min(wanted, affordable));
    for (size_t place = 0; place < places && goes_on(); place++) {
        const size_t first = place * (size - length) / (places - 1);
        d_locator.guess(d_usual_llr, std::max(usual_burst_length, static_cast<float>(length) / 2));
        d_locator.suppose(first, first + length, d_llrs.data());
        for_open_words(
            [&](word_decoding& word, size_t at) { word.restart(&d_places[at], d_llrs.data()); });
        for (size_t pass = 0; pass < passes_on_trust && goes_on(); pass++, d_passes_left--) {
            for_open_words([](word_decoding& word, size_t) { word.iterate(); });
        }
        iterate_while_progressing(patience_with_a_place, true);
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
        for_open_words([&](word_decoding& word, size_t) {
            const auto in_word = static_cast<double>(word.iterate());
            least_share = std::min(least_share, in_word / checks);
            broken += in_word;
        });
        idle = broken < progress * fewest ? 0 : idle + 1;
        fewest = idle == 0 ? broken : fewest;
    }
    return least_share;
}

// Most groups lie on the air as the one before did.
void group_decoder::place_values(const word_group& group)
{
    d_air_times.resize(d_code.encoded_length(group.info_bits));
    if (group.air_times) {
        group.air_times(d_air_times);
    } else {
        std::iota(d_air_times.begin(), d_air_times.end(), 0);
    }
    if (d_air_times == d_placed_times) {
        return;
    }
    d_placed_times = d_air_times;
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
    for (size_t i = 0; i < d_count; i++) {
        const uint32_t* places = &d_places[i * d_code.n()];
        const int8_t* values = d_words[i].values();
        float* placed = d_locator.values();
        for (size_t at = 0, end = d_words[i].length(); at < end; at++) {
            placed[places[at]] = static_cast<float>(values[at]) / usual_size;
        }
    }
    for_open_words([&](const word_decoding& word, size_t) { d_usual_llr = word.usual_llr(); });
    d_locator.guess(d_usual_llr, usual_burst_length);
}

void group_decoder::locate_bursts()
{
    for (size_t i = 0; i < d_count; i++) {
        d_words[i].give_opinions(&d_places[i * d_code.n()], d_opinions.data());
    }
    d_locator.update(d_opinions.data(), d_llrs.data());
    for_open_words(
        [&](word_decoding& word, size_t at) { word.change_channel(&d_places[at], d_llrs.data()); });
}

} // namespace gr::burstfec::ldpc
