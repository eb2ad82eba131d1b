// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_codes/compound/nested_stage.h"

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
            const bit_view bits = run.bits.from(word * inner_words * d_parts.inner->n());
            const size_t start = out.size();
            word_tally inner;
            word_tally outer;
            d_between.clear();
            d_inner->decode({ bits, inner_words, inner_k, &inner }, d_between);
            d_outer->decode({ d_between.view(), rows, run.info_bits / rows, &outer }, out);
            if (outer.failures > 0 || (inner.failures > 0 && d_parts.inner_failure_ends)) {
                out.truncate(start);
                pass_untouched(bits, run.info_bits, out);
                run.failed(word);
            } else if (outer.flipped > 0) {
                run.corrected(word, distance(bits, out.view().from(start), run.info_bits));
            } else if (inner.flipped > 0) {
                run.corrected(word, inner.flipped);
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

private:
    nesting d_parts;
    protection d_promise;
    description d_description;
};

} // namespace

std::shared_ptr<const stage>
make_nested_stage(nesting parts, const protection& promise, description own)
{
    return std::make_shared<nested_stage>(std::move(parts), promise, std::move(own));
}

} // namespace gr::burstfec
