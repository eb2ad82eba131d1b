// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_codes/cyclic/extended_stage.h"

namespace gr::burstfec {
namespace {

bool has_odd_weight(bit_view bits, size_t count)
{
    uint64_t sum = 0;
    for (size_t done = 0; done < count; done += 64) {
        sum ^= bits.field(done, std::min<size_t>(64, count - done));
    }
    return count_ones(sum) % 2;
}

class extended_codec : public word_codec
{
public:
    extended_codec(const word_stage& plain, size_t errors)
        : d_plain(plain.codec()), d_checks(plain.n() - plain.k()), d_errors(errors)
    {
    }

    void encode(const word_run& run, bit_queue& out) override
    {
        const size_t length = run.info_bits + d_checks;
        d_words.clear();
        d_plain->encode(run, d_words);
        bit_writer writer(out, run.words * (length + 1));
        for (size_t word = 0; word < run.words; word++) {
            const bit_view bits = d_words.view().from(word * length);
            writer.copy(bits, length);
            writer.put_number(has_odd_weight(bits, length), 1);
        }
    }

    void decode(const word_run& run, bit_queue& out) override
    {
        const size_t length = run.info_bits + d_checks + 1;
        for (size_t word = 0; word < run.words; word++) {
            const bit_view bits = run.bits.from(word * length);
            word_tally tally;
            d_plain->decode({ bits, 1, run.info_bits, &tally }, out);
            const uint64_t wrong =
                tally.flipped + (has_odd_weight(bits, length) ^ tally.flipped % 2);
            if (tally.failures > 0 || wrong > d_errors) {
                out.truncate(out.size() - run.info_bits);
                out.append(bits, run.info_bits);
                run.failed(word);
            } else if (wrong > 0) {
                run.corrected(word, wrong);
            }
        }
    }

private:
    std::unique_ptr<word_codec> d_plain;
    size_t d_checks;
    size_t d_errors;
    bit_queue d_words;
};

class extended_stage : public word_stage
{
public:
    explicit extended_stage(std::shared_ptr<const word_stage> plain)
        : word_stage(plain->n() + 1, plain->k()),
          d_plain(std::move(plain)),
          d_promise(*d_plain->protect({}))
    {
        d_promise.detects++;
        d_promise.guard++;
        d_promise.word++;
    }

    std::unique_ptr<word_codec> codec() const override
    {
        return std::make_unique<extended_codec>(*d_plain, d_promise.errors);
    }

    std::optional<protection> protect(const std::optional<protection>&) const override
    {
        return d_promise;
    }

    description describe() const override { return describe_scattered(*this, d_promise.errors); }

private:
    std::shared_ptr<const word_stage> d_plain;
    protection d_promise;
};

} // namespace

std::shared_ptr<const word_stage> make_extended_stage(std::shared_ptr<const word_stage> plain)
{
    return std::make_shared<extended_stage>(std::move(plain));
}

} // namespace gr::burstfec
