// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_codes/compound/nested_stage.h"

#include "soft/sizes.h"
#include "soft/word_judge.h"

#include <numeric>

namespace gr::burstfec {
namespace {

class nested_codec : public word_codec
{
public:
    explicit nested_codec(const nesting& parts)
        : d_parts(parts), d_outer(parts.outer->codec()), d_inner(parts.inner->codec())
    {
    }

    void encode(const word_run& run, bit_queue& out) override
    {
        const size_t rows = d_parts.outer_words;
        d_between.clear();
        d_outer->encode({ run.bits, run.words * rows, run.info_bits / rows }, d_between);
        const size_t inner_k = d_parts.inner->k();
        d_inner->encode({ d_between.view(), d_between.size() / inner_k, inner_k }, out);
    }

    void decode(const word_run& run, bit_queue& out) override
    {
        const size_t rows = d_parts.outer_words;
        const size_t inner_k = d_parts.inner->k();
        const size_t inner_words = d_parts.outer->encoded_length(run.info_bits) / inner_k;
        for (size_t word = 0; word < run.words; word++) {
            const size_t first = word * inner_words * d_parts.inner->n();
            const bit_view bits = run.bits.from(first);
            const float* soft = run.soft ? run.soft + first : nullptr;
            const size_t start = out.size();
            word_tally inner;
            word_tally outer;
            inner.is_checked = !d_parts.inner_failure_ends;
            d_between.clear();
            d_inner->decode({ bits, inner_words, inner_k, &inner, 0, soft }, d_between);
            word_run between{ d_between.view(), rows, run.info_bits / rows, &outer };
            d_outer->decode(between, out);
            bool is_guess = inner.guesses > 0 && !inner.is_checked;
            if (soft && inner.is_checked && (outer.failures > 0 || inner.failures > 0)) {
                const bool uses_up_checks = weigh_symbols(soft, inner_words);
                const size_t erased = std::count(d_means.begin(), d_means.end(), 0.0F);
                if (outer.failures > 0 || erased > 0) {
                    const bool is_promised = erased <= d_parts.outer->protect({}).value().errors;
                    is_guess = uses_up_checks && (outer.failures > 0 || !is_promised);
                    between.soft = d_symbols.data();
                    out.truncate(start);
                    outer = {};
                    d_outer->decode(between, out);
                }
            }
            if (outer.failures > 0 || (inner.failures > 0 && d_parts.inner_failure_ends)) {
                out.truncate(start);
                pass_untouched(bits, run.info_bits, out);
                run.failed(word);
                continue;
            }
            if (outer.flipped > 0) {
                run.corrected(word, distance(bits, out.view().from(start), run.info_bits));
            } else if (inner.flipped > 0) {
                run.corrected(word, inner.flipped);
            }
            if (is_guess) {
                run.guessed(word);
            }
        }
    }

    void pass_untouched(bit_view bits, size_t info_bits, bit_queue& out) override
    {
        const size_t inner_words = d_parts.outer->encoded_length(info_bits) / d_parts.inner->k();
        const size_t row_bits = info_bits / d_parts.outer_words;
        d_between.clear();
        for (size_t word = 0; word < inner_words; word++) {
            d_between.append(bits.from(word * d_parts.inner->n()), d_parts.inner->k());
        }
        for (size_t row = 0; row < d_parts.outer_words; row++) {
            out.append(d_between.view().from(row * d_parts.outer->n()), row_bits);
        }
    }

private:
    /*!
     * Gives each symbol of the outer code the mean size of its inner word, or erases it with that
     * word. Returns whether the faded ones would leave too few checks to confirm an answer.
     */
    bool weigh_symbols(const float* soft, size_t symbols)
    {
        const size_t n = d_parts.inner->n(), width = d_parts.inner->k();
        d_symbols.resize(symbols * width);
        soften(d_between.view(), d_symbols.size(), d_symbols.data());
        d_sizes.resize(symbols * n + sizes_slack);
        std::copy_n(soft, symbols * n, d_sizes.begin());
        take_sizes(d_sizes.data(), symbols * n);
        d_means.clear();
        for (size_t symbol = 0; symbol < symbols; symbol++) {
            const float* sizes = &d_sizes[symbol * n];
            const size_t known = n - std::count(sizes, sizes + n, 0.0F);
            const float sum = std::accumulate(sizes, sizes + n, 0.0F);
            d_means.push_back(known < width ? 0 : sum / static_cast<float>(known));
            for (size_t bit = 0; bit < width; bit++) {
                d_symbols[symbol * width + bit] *= d_means.back();
            }
        }
        const size_t checks = (d_parts.outer->n() - d_parts.outer->k()) / width;
        const float usual = select_size(d_means.data(), symbols, (symbols + checks - 1) / 2);
        const size_t faded = std::count_if(
            d_means.begin(), d_means.end(), [&](float mean) { return mean <= usual / 2; });
        return share_of_syndromes(0, minus_or_zero(checks, faded) * width) > negligible_chance;
    }

    // The outer decoder may have undone what the inner one did, so their counts do not add.
    uint64_t distance(bit_view received, bit_view information, size_t info_bits)
    {
        d_sent.clear();
        encode({ information, 1, info_bits }, d_sent);
        uint64_t wrong = 0;
        for (size_t done = 0; done < d_sent.size(); done += 64) {
            const size_t count = std::min<size_t>(64, d_sent.size() - done);
            wrong += count_ones(received.field(done, count) ^ d_sent.view().field(done, count));
        }
        return wrong;
    }

    const nesting& d_parts;
    std::unique_ptr<word_codec> d_outer;
    std::unique_ptr<word_codec> d_inner;
    bit_queue d_between;
    bit_queue d_sent;
    std::vector<float> d_sizes, d_means, d_symbols;
};

class nested_stage : public word_stage
{
public:
    nested_stage(nesting parts, const protection& promise, description own)
        : word_stage(parts.inner->encoded_length(parts.outer_words * parts.outer->n()),
                     parts.outer_words * parts.outer->k()),
          d_parts(std::move(parts)),
          d_promise(promise),
          d_description(std::move(own))
    {
    }

    std::unique_ptr<word_codec> codec() const override
    {
        auto general = std::make_unique<nested_codec>(d_parts);
        return d_parts.quicken ? d_parts.quicken(std::move(general)) : std::move(general);
    }

    uint64_t encoded_length(uint64_t bits) const override
    {
        return d_parts.inner->encoded_length(
            d_parts.outer->encoded_length(round_up(bits, d_parts.fill)));
    }

    uint64_t coded_position(uint64_t position) const override
    {
        return d_parts.inner->coded_position(d_parts.outer->coded_position(position));
    }

    uint64_t source_position(uint64_t position) const override
    {
        return d_parts.outer->source_position(d_parts.inner->source_position(position));
    }

    std::optional<protection> protect(const std::optional<protection>&) const override
    {
        return d_promise;
    }

    description describe() const override { return d_description; }
    bool uses_soft() const override { return d_parts.inner->uses_soft(); }
    bool uses_gaps() const override { return false; }

private:
    nesting d_parts;
    protection d_promise;
    description d_description;
};

} // namespace

std::shared_ptr<const word_stage>
make_nested_stage(nesting parts, const protection& promise, description own)
{
    return std::make_shared<nested_stage>(std::move(parts), promise, std::move(own));
}

} // namespace gr::burstfec
