// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_codes/ldpc/word_decoding.h"

#include "block_codes/ldpc/values.h"
#include "core/packing.h"
#include "iterative/siso.h"

#include <cmath>

namespace gr::burstfec::ldpc {
namespace {

//! Below largest_message, so that even a bit in only one check can be overruled.
constexpr int16_t largest_channel_llr = 34;

//! A code that is stuck is too sure of itself, so its opinions count for this much.
constexpr float trust_in_code = 0.55F;

//! Values whose largest size is less than this many times their mean are hard bits.
constexpr double hard_crest_factor = 1.25;

/*
 * The mean size of the LLRs at the noise where a code starts to work. With less noise the scale
 * hardly matters, so this serves throughout, and unlike an estimate it cannot go wrong.
 */
float threshold_llr(double rate, size_t length, bool hard)
{
    // Es/N0, from a fit to the nine CCSDS codes. Short words need more.
    const double long_word_snr = -std::log(1 - std::clamp(rate, 0.2, 0.95));
    const double snr = long_word_snr * (1 + 6 / std::sqrt(length));
    return static_cast<float>(hard ? 1.4 + 1.44 * snr : 0.24 + 3.84 * snr);
}

} // namespace

word_decoding::word_decoding(const ldpc_stage& code)
    : d_code(code),
      d_word(code.plan()),
      d_values(round_up(code.matrix().bits(), widest_vector) + widest_vector),
      d_channel(d_values.size()),
      d_beliefs(d_values.size())
{
}

void word_decoding::shorten(size_t info_bits)
{
    d_fill = d_code.k() - info_bits;
    d_iterations = 0;
}

void word_decoding::start(bit_view hard, size_t info_bits)
{
    shorten(info_bits);
    int8_t* values = d_values.data() + d_fill;
    const size_t count = length();
    unpack_bits(hard, count, reinterpret_cast<uint8_t*>(values));
    for (size_t i = 0; i < count; i++) {
        values[i] = values[i] ? usual_size : -usual_size;
    }
    try_without_errors();
}

void word_decoding::start(const float* soft, float scale, size_t info_bits)
{
    shorten(info_bits);
    quantise(soft, length(), scale, INT8_MAX, d_values.data() + d_fill);
    try_without_errors();
}

//! Starts the layers from \p llrs, and from the certain zeros of the fill.
void word_decoding::believe(std::vector<int8_t>& llrs)
{
    std::fill_n(llrs.begin(), d_fill, -INT8_MAX);
    d_word.write(llrs.data());
    std::fill_n(llrs.begin(), d_fill, 0);
}

// This is quick, and exact where belief propagation rounds, which `burstfec verify` relies on.
void word_decoding::try_without_errors()
{
    believe(d_values);
    switch (d_word.fill_erasures()) {
    case layered_word::filling::complete:
        d_verdict = verdict::as_received;
        return;
    case layered_word::filling::stuck:
        d_verdict = verdict::failed;
        return;
    case layered_word::filling::contradicted:
        d_verdict = verdict::open;
        restart();
    }
}

void word_decoding::guess_llrs()
{
    const value_survey seen = survey(d_values.data(), d_values.size());
    const auto known = static_cast<double>(std::max<size_t>(seen.known, 1));
    const double mean = std::max(1.0, static_cast<double>(seen.total_size) / known);
    const bool hard = static_cast<double>(seen.largest) < hard_crest_factor * mean;
    const double rate = static_cast<double>(d_code.k() - d_fill) / known;
    d_usual_llr = threshold_llr(rate, d_code.n(), hard);
    const auto gain = static_cast<float>(d_usual_llr * llr_steps / mean);
    amplify(d_values.data(), d_values.size(), gain, largest_channel_llr, d_channel.data());
}

size_t word_decoding::iterate()
{
    const size_t broken = d_word.iterate();
    d_iterations++;
    if (d_word.is_codeword()) {
        d_verdict = verdict::corrected;
    }
    return broken;
}

void word_decoding::give_opinions(const uint32_t* places, float* llrs)
{
    d_word.read(d_beliefs.data());
    const int8_t* beliefs = d_beliefs.data() + d_fill;
    const size_t count = length();
    if (!is_open()) {
        const float certainty = d_verdict == verdict::failed ? 0 : iterative::certain;
        for (size_t i = 0; i < count; i++) {
            llrs[places[i]] = beliefs[i] > 0 ? certainty : -certainty;
        }
        return;
    }
    d_floats.resize(round_up(count, widest_vector));
    subtract(beliefs, d_channel.data() + d_fill, count, trust_in_code / llr_steps, d_floats.data());
    const float* opinions = d_floats.data();
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++) {
        llrs[places[i]] = opinions[i];
    }
}

void word_decoding::read_channel(const uint32_t* places, const float* llrs)
{
    const size_t count = length();
    d_floats.resize(round_up(count, widest_vector));
    float* taken = d_floats.data();
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++) {
        taken[i] = llrs[places[i]];
    }
    quantise(taken, count, llr_steps, largest_channel_llr, d_channel.data() + d_fill);
}

void word_decoding::change_channel(const uint32_t* places, const float* llrs)
{
    d_old_channel = d_channel;
    read_channel(places, llrs);
    replace_term(d_old_channel.data(), d_channel.data(), d_channel.size(), d_beliefs.data());
    d_word.write(d_beliefs.data());
}

void word_decoding::restart(const uint32_t* places, const float* llrs)
{
    read_channel(places, llrs);
    believe(d_channel);
    d_word.clear_messages();
}

void word_decoding::restart()
{
    guess_llrs();
    believe(d_channel);
    d_word.clear_messages();
}

void word_decoding::finish(uint64_t position, stage_log& log, bit_queue& out)
{
    const size_t info_bits = d_code.k() - d_fill;
    log.iterated(d_iterations);
    d_word.read(d_beliefs.data());
    const int8_t* decided = d_beliefs.data();
    const bool is_decoded = d_verdict == verdict::as_received || d_verdict == verdict::corrected;
    if (!is_decoded || std::any_of(decided, decided + d_fill, [](int8_t llr) { return llr > 0; })) {
        log.failed(position, info_bits);
        append_signs(values(), info_bits, out);
        return;
    }
    if (d_verdict == verdict::corrected) {
        log.corrected(position, count_opposed(d_values.data(), decided, d_values.size()));
    }
    append_signs(decided + d_fill, info_bits, out);
}

} // namespace gr::burstfec::ldpc
