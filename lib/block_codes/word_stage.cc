// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_codes/word_stage.h"

#include "core/packing.h"

#include <cmath>

namespace gr::burstfec {
namespace {

class word_encoder : public stage_coder
{
public:
    explicit word_encoder(const word_stage& code) : d_k(code.k()), d_codec(code.codec()) {}

    void process(feed& in, pipe& out) override
    {
        if (const size_t words = in.bits.size() / d_k) {
            d_codec->encode({ in.bits.view(), words, d_k }, out.bits);
            in.bits.drop(words * d_k);
        }
    }

    void finish(bit_queue& rest, pipe& out) override
    {
        if (rest.size() > 0) {
            d_codec->encode({ rest.view(), 1, rest.size() }, out.bits);
        }
    }

private:
    size_t d_k;
    std::unique_ptr<word_codec> d_codec;
};

class word_decoder : public stage_coder
{
public:
    word_decoder(const word_stage& code, stage_log& log)
        : d_code(code), d_codec(code.codec()), d_log(log)
    {
    }

    void process(feed& in, pipe& out) override
    {
        if (in.count > 0) {
            d_soft.append(in.soft, in.count);
            slice_soft(in.soft, in.count, in.bits);
        }
        if (const size_t words = in.bits.size() / d_code.n()) {
            decode(in.bits, words, d_code.k(), out);
            in.bits.drop(words * d_code.n());
            d_soft.drop(std::min(d_soft.size(), words * d_code.n()));
            d_position += words * d_code.k();
        }
    }

    void finish(bit_queue& rest, pipe& out) override
    {
        if (const size_t info_bits = d_code.capacity(rest.size())) {
            decode(rest, 1, info_bits, out);
        }
        d_soft.clear();
        d_position = 0;
    }

private:
    void decode(const bit_queue& bits, size_t words, size_t info_bits, pipe& out)
    {
        const size_t length = d_code.encoded_length(info_bits);
        const uint64_t start = d_position / d_code.k() * d_code.n();
        const auto run_of = [&](size_t first, size_t end) -> word_run {
            const float* soft = d_soft.size() > 0 ? d_soft.data() + first * length : nullptr;
            const uint64_t position = d_position + first * info_bits;
            return {
                bits.view().from(first * length), end - first, info_bits, &d_log, position, soft
            };
        };
        const auto next_with_erasure = [&](size_t word) {
            return (d_log.next_erasure(start + word * length) - start) / length;
        };
        size_t done = 0;
        const auto decode_up_to = [&](size_t end) {
            if (end > done) {
                d_codec->decode(run_of(done, end), out.bits);
            }
        };
        for (size_t word = next_with_erasure(0); word < words; word = next_with_erasure(word + 1)) {
            if (d_log.too_erased(start + word * length, length, length - info_bits)) {
                decode_up_to(word);
                const word_run lost = run_of(word, word + 1);
                d_codec->pass_untouched(lost.bits, info_bits, out.bits);
                lost.failed(0);
                done = word + 1;
            }
        }
        decode_up_to(words);
    }

    const word_stage& d_code;
    std::unique_ptr<word_codec> d_codec;
    stage_log& d_log;
    item_queue<float> d_soft; //!< in step with the bits that wait for a whole word
    uint64_t d_position = 0;
};

} // namespace

std::unique_ptr<stage_coder> word_stage::encoder() const
{
    return std::make_unique<word_encoder>(*this);
}

std::unique_ptr<stage_coder> word_stage::decoder(carrier, carrier, stage_log& log) const
{
    return std::make_unique<word_decoder>(*this, log);
}

double log2_patterns(size_t length, size_t errors, size_t symbol_bits)
{
    const auto wrong_values = static_cast<double>(low_mask(symbol_bits));
    double sum = 0;
    for (size_t i = 0; i < errors; i++) {
        sum +=
            std::log2(wrong_values * static_cast<double>(length - i) / static_cast<double>(i + 1));
    }
    return sum;
}

double log2_patterns_within(size_t length, size_t errors, size_t symbol_bits)
{
    // Summed as shares of the largest term, which may be too large for a double.
    const auto wrong_values = static_cast<double>(low_mask(symbol_bits));
    double share = 1;
    double sum = 1;
    for (size_t i = errors; i > 0; i--) {
        share *= static_cast<double>(i) / (wrong_values * static_cast<double>(length - i + 1));
        sum += share;
    }
    return log2_patterns(length, errors, symbol_bits) + std::log2(sum);
}

double share_of_syndromes(double log2_count, size_t check_bits)
{
    return std::exp2(log2_count - static_cast<double>(check_bits));
}

double random_word_accepted(double row_chance, size_t depth)
{
    return std::pow(std::min(1.0, row_chance), depth);
}

description describe_scattered(const word_stage& code, size_t errors)
{
    description own;
    own.n = code.n();
    own.k = code.k();
    own.errors = errors;
    own.random_word_accepted = random_word_accepted(
        share_of_syndromes(log2_patterns_within(code.n(), errors), code.n() - code.k()));
    return own;
}

void check_word_size(const arguments& values, uint64_t row_bits)
{
    if (row_bits * values.size("depth") > max_latency) {
        values.refuse(
            "depth", "for words of this length, depth may be at most ", max_latency / row_bits);
    }
}

size_t read_at_most(arguments& values, const std::string& key, size_t most)
{
    if (!values.has(key)) {
        values.settle(key, most);
    }
    if (values.size(key) > most) {
        values.refuse(key, "for this code, ", key, " may be at most ", most);
    }
    return values.size(key);
}

} // namespace gr::burstfec
