// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/stage.h"

namespace gr::burstfec {

//! A run of words of one length, and where a decoder's account of them goes.
struct word_run {
    bit_view bits;
    size_t words;
    size_t info_bits;            //!< in each word: k, or fewer for a shortened one
    stage_log* log = nullptr;    //!< decoding only, as is what follows
    uint64_t position = 0;       //!< of the first word's information in the frame
    const float* soft = nullptr; //!< the values that `bits` were sliced from, if there are any

    void corrected(size_t word, uint64_t flipped) const
    {
        log->corrected(position + word * info_bits, flipped);
    }
    void failed(size_t word) const { log->failed(position + word * info_bits, info_bits); }
    void guessed(size_t word) const { log->guessed(position + word * info_bits, info_bits); }
};

//! Takes the account of a code that is only a part of a word, for the whole to pass on.
struct word_tally : stage_log {
    uint64_t flipped = 0;
    uint64_t failures = 0;
    uint64_t guesses = 0;
    bool is_checked = false; //!< another part decides whether the word has failed

    void corrected(uint64_t, uint64_t bits) override { flipped += bits; }
    void failed(uint64_t, uint64_t) override { failures++; }
    void guessed(uint64_t, uint64_t) override { guesses++; }
    bool has_outer_check() const override { return is_checked; }
    void burst_mode(uint64_t, bool) override {}
};

//! Encodes and decodes whole words. Each coder has its own, so it may keep scratch space.
class word_codec
{
public:
    virtual ~word_codec() = default;
    virtual void encode(const word_run& run, bit_queue& out) = 0;

    //! Appends the information of every word; that of a failed word goes out untouched.
    virtual void decode(const word_run& run, bit_queue& out) = 0;

    //! Appends the information of one word, as it was received.
    virtual void pass_untouched(bit_view word, size_t info_bits, bit_queue& out)
    {
        out.append(word, info_bits);
    }
};

//! A block code that sends k information bits, then n - k checks, and shortens the last word.
class word_stage : public stage
{
public:
    word_stage(size_t n, size_t k) : d_n(n), d_k(k) {}

    size_t n() const { return d_n; }
    size_t k() const { return d_k; }
    virtual std::unique_ptr<word_codec> codec() const = 0;

    double rate() const override { return static_cast<double>(d_k) / static_cast<double>(d_n); }
    uint64_t latency() const override { return d_n; }
    uint64_t cycle() const override { return d_k; }
    bool detects_failure() const override { return true; }
    erasure_model erasures() const override { return { erasure_handling::by_word }; }

    uint64_t encoded_length(uint64_t bits) const override
    {
        return bits + ceil_div(bits, d_k) * (d_n - d_k);
    }

    uint64_t coded_position(uint64_t position) const override
    {
        return position + position / d_k * (d_n - d_k);
    }

    uint64_t source_position(uint64_t position) const override
    {
        return position / d_n * d_k + std::min<uint64_t>(position % d_n, d_k - 1);
    }

    std::unique_ptr<stage_coder> encoder() const override;
    std::unique_ptr<stage_coder> decoder(carrier in, carrier out, stage_log& log) const override;

private:
    size_t d_n;
    size_t d_k;
};

//! The base-2 logarithm of how many ways \p errors of \p length symbols can be wrong.
double log2_patterns(size_t length, size_t errors, size_t symbol_bits = 1);

//! The same for at most \p errors.
double log2_patterns_within(size_t length, size_t errors, size_t symbol_bits = 1);

//! The share of all syndromes that 2^\p log2_count of them are.
double share_of_syndromes(double log2_count, size_t check_bits);

//! The chance that noise passes for a word, given the chance for each of its rows.
double random_word_accepted(double row_chance, size_t depth = 1);

//! Describes a binary code that corrects any \p errors wrong bits in a word.
description describe_scattered(const word_stage& code, size_t errors);

//! Refuses a `depth` at which a chain could not hold the rows.
void check_word_size(const arguments& values, uint64_t row_bits);

//! Reads a limit on what a decoder attempts, which is \p most if it was left out.
size_t read_at_most(arguments& values, const std::string& key, size_t most);

} // namespace gr::burstfec
