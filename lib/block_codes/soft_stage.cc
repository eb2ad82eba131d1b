// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_codes/soft_stage.h"

#include "core/lazy.h"
#include "core/packing.h"
#include "soft/gain.h"
#include "soft/sizes.h"
#include "soft/word_judge.h"

#include <cmath>

namespace gr::burstfec {
namespace {

struct soft_tables {
    std::shared_ptr<const parity_checks> checks;
    hard_decoding hard;
    std::vector<uint64_t> offset; //!< the syndrome of a codeword, where checks are sent inverted
};

//! Lists the words that a decoder reports, by their positions.
struct damage_list : stage_log {
    std::vector<uint64_t> positions;

    void corrected(uint64_t position, uint64_t) override { positions.push_back(position); }
    void failed(uint64_t position, uint64_t) override { positions.push_back(position); }
    void burst_mode(uint64_t, bool) override {}
};

//! Decodes one word from its soft values, row by row.
class soft_word_decoder
{
public:
    soft_word_decoder(const soft_rows& rows, std::shared_ptr<const soft_tables> tables)
        : d_tables(std::move(tables)),
          d_checks(*d_tables->checks),
          d_depth(d_tables->hard.depth),
          d_unit(rows.unit),
          d_hard(rows.row->codec()),
          d_judge(d_tables->checks, d_tables->hard)
    {
    }

    //! A word that fails is left half done, unless \p guesses_on.
    status decode(bit_view bits, const float* soft, size_t length, bool guesses_on)
    {
        const protection& promise = d_tables->hard.promise;
        const size_t burst = d_depth * std::max(promise.detects, promise.errors * promise.symbol);
        const float* levelled = d_leveller.level(soft, length, burst);
        word_scale scale = d_meter.measure(levelled, length, burst);
        if (levelled != soft) {
            scale.faint = d_received_meter.measure(soft, length, burst).faint;
        }
        flips.clear();
        status verdict = all_infinite(soft, length) ? status::unchecked : status::corrected;
        for (size_t row = 0; row < d_depth && (guesses_on || verdict != status::failed); row++) {
            take_row(row, bits, length);
            const float* sizes = of_row(d_meter, d_sizes);
            const size_t count = d_bits.size();
            d_syndrome = d_tables->offset;
            d_checks.add_syndrome(d_bits.view(), count, d_syndrome.data());
            if (std::all_of(d_syndrome.begin(), d_syndrome.end(), std::logical_not<>()) &&
                find_erasure(sizes, 0, count) == count) {
                continue;
            }
            const float* received = levelled != soft ? of_row(d_received_meter, d_received) : sizes;
            const status own =
                d_judge.decide(sizes, count, scale, d_syndrome.data(), hard_flips(), received);
            verdict = own == status::corrected || verdict == status::failed ? verdict : own;
            for (const uint32_t place : d_judge.flips()) {
                flips.push_back(d_depth == 1 ? place : d_places[place]);
            }
        }
        return verdict;
    }

    place_list flips;

private:
    //! A shortened word lacks the first bits of its rows.
    void take_row(size_t row, bit_view bits, size_t length)
    {
        d_bits.clear();
        if (d_depth == 1) {
            d_bits.append(bits, length);
            return;
        }
        const size_t full = d_checks.n() * d_depth, missing = full - length;
        const size_t stride = d_unit * d_depth;
        d_places.clear();
        bit_writer writer(d_bits, d_checks.n());
        for (size_t first = missing / stride * stride + row * d_unit; first < full;
             first += stride) {
            for (size_t at = std::max(first, missing); at < first + d_unit; at++) {
                d_places.push_back(at - missing);
                writer.put_number(bits.bit(at - missing), 1);
            }
        }
    }

    const float* of_row(const word_meter& meter, std::vector<float>& sizes) const
    {
        sizes.clear();
        for (const uint32_t place : d_places) {
            sizes.push_back(meter.sizes()[place]);
        }
        return d_depth == 1 ? meter.sizes() : sizes.data();
    }

    const place_list* hard_flips()
    {
        // A row of a short word may be checks alone, and then it gets a zero for information.
        const size_t length = d_bits.size(), added = length == d_checks.count();
        const size_t info_bits = length + added - d_checks.count();
        d_sent.clear();
        d_sent.append_zeros(added);
        d_sent.append(d_bits.view(), length);
        d_information.clear();
        word_tally tally;
        d_hard->decode({ d_sent.view(), 1, info_bits, &tally }, d_information);
        if (tally.failures > 0 || (added && d_information.view().bit(0))) {
            return nullptr;
        }
        d_sent.clear();
        d_hard->encode({ d_information.view(), 1, info_bits }, d_sent);
        d_sent.drop(added);
        d_hard_flips.clear();
        for (size_t done = 0; done < length; done += 64) {
            const uint64_t wrong = d_bits.view().word(done) ^ d_sent.view().word(done);
            uint64_t rest = reverse_bits(wrong) & low_mask(length - done);
            for (; rest; rest &= rest - 1) {
                d_hard_flips.push_back(done + trailing_zeros(rest));
            }
        }
        return &d_hard_flips;
    }

    const std::shared_ptr<const soft_tables> d_tables;
    const parity_checks& d_checks;
    const size_t d_depth;
    const size_t d_unit;
    std::unique_ptr<word_codec> d_hard;
    gain_leveller d_leveller;
    word_meter d_meter, d_received_meter;
    word_judge d_judge;
    bit_queue d_bits, d_information, d_sent;
    place_list d_places, d_hard_flips;
    std::vector<float> d_sizes, d_received;
    std::vector<uint64_t> d_syndrome;
};

class soft_stage : public word_stage
{
public:
    soft_stage(std::shared_ptr<const word_stage> plain, soft_rows rows)
        : word_stage(plain->n(), plain->k()), d_plain(std::move(plain)), d_rows(std::move(rows))
    {
    }

    std::unique_ptr<word_codec> codec() const override;
    bool uses_soft() const override { return true; }
    bool uses_gaps() const override { return false; }
    description describe() const override { return d_plain->describe(); }
    uint64_t encoded_length(uint64_t bits) const override { return d_plain->encoded_length(bits); }
    uint64_t coded_position(uint64_t at) const override { return d_plain->coded_position(at); }
    uint64_t source_position(uint64_t at) const override { return d_plain->source_position(at); }

    std::optional<protection> protect(const std::optional<protection>& outer) const override
    {
        protection own = d_plain->protect(outer).value();
        own.erasures = d_rows.erasures * depth();
        return own;
    }

    std::unique_ptr<soft_word_decoder> word_decoder() const
    {
        return std::make_unique<soft_word_decoder>(d_rows, d_tables.get([&] { return tables(); }));
    }

private:
    size_t depth() const { return n() / d_rows.row->n(); }

    std::shared_ptr<const soft_tables> tables() const
    {
        const word_stage& row = *d_rows.row;
        auto made = std::make_shared<soft_tables>();
        if (d_rows.g) {
            const size_t n = row.k() + d_rows.g->degree();
            made->checks = std::make_shared<parity_checks>(*d_rows.g, n, row.n() > n);
        } else {
            made->checks = std::make_shared<parity_checks>(row, row.k());
        }
        made->hard = { row.protect({}).value(), row.describe().random_word_accepted, depth() };
        bit_queue zeros, sent;
        zeros.append_zeros(row.k());
        row.codec()->encode({ zeros.view(), 1, row.k() }, sent);
        made->offset.resize(made->checks->words());
        made->checks->add_syndrome(sent.view(), row.n(), made->offset.data());
        return made;
    }

    std::shared_ptr<const word_stage> d_plain;
    soft_rows d_rows;
    lazy<soft_tables> d_tables;
};

//! The hard decoder goes first, and only words with errors or erasures are looked at again.
class soft_codec : public word_codec
{
public:
    soft_codec(const soft_stage& code, std::unique_ptr<word_codec> plain)
        : d_code(code), d_plain(std::move(plain))
    {
    }

    void encode(const word_run& run, bit_queue& out) override { d_plain->encode(run, out); }

    void pass_untouched(bit_view word, size_t info_bits, bit_queue& out) override
    {
        d_plain->pass_untouched(word, info_bits, out);
    }

    void decode(const word_run& run, bit_queue& out) override
    {
        if (!run.soft) {
            d_plain->decode(run, out);
            return;
        }
        d_damage.positions.clear();
        d_hard.clear();
        d_plain->decode({ run.bits, run.words, run.info_bits, &d_damage }, d_hard);
        d_damage.positions.push_back(run.words * run.info_bits);

        const size_t length = d_code.encoded_length(run.info_bits);
        const auto next_erased = [&](size_t word) {
            const size_t end = find_erasure(run.soft, word * length, run.words * length) / length;
            for (; word < end; word++) {
                if (const float* soft = run.soft + word * length;
                    std::isinf(*soft) && all_infinite(soft, length)) {
                    break;
                }
            }
            return word;
        };
        const uint64_t* damaged = d_damage.positions.data();
        for (size_t done = 0, erased = next_erased(0); done < run.words;) {
            const size_t word = std::min<size_t>(*damaged / run.info_bits, erased);
            out.append(d_hard.view().from(done * run.info_bits), (word - done) * run.info_bits);
            if (word < run.words) {
                decode_word(run, word, length, out);
                damaged += *damaged == word * run.info_bits;
                erased = erased == word ? next_erased(word + 1) : erased;
            }
            done = word + 1;
        }
    }

private:
    void decode_word(const word_run& run, size_t word, size_t length, bit_queue& out)
    {
        if (!d_soft) {
            d_soft = d_code.word_decoder();
        }
        const bit_view bits = run.bits.from(word * length);
        const bool is_checked = run.log->has_outer_check();
        const status verdict = d_soft->decode(bits, run.soft + word * length, length, is_checked);
        if (verdict == status::failed && !is_checked) {
            d_soft->flips.clear();
        }
        d_word.clear();
        d_word.append(bits, length);
        for (const uint32_t place : d_soft->flips) {
            d_word.flip(place);
        }
        d_plain->pass_untouched(d_word.view(), run.info_bits, out);
        if (!d_soft->flips.empty()) {
            run.corrected(word, d_soft->flips.size());
        }
        if (verdict == status::failed) {
            run.failed(word);
        } else if (verdict == status::unchecked) {
            run.guessed(word);
        }
    }

    const soft_stage& d_code;
    std::unique_ptr<word_codec> d_plain;
    std::unique_ptr<soft_word_decoder> d_soft;
    damage_list d_damage;
    bit_queue d_hard, d_word;
};

std::unique_ptr<word_codec> soft_stage::codec() const
{
    return std::make_unique<soft_codec>(*this, d_plain->codec());
}

} // namespace

std::shared_ptr<const word_stage>
with_soft_decoder(const arguments& values, std::shared_ptr<const word_stage> plain, soft_rows rows)
{
    if (!values.flag("soft")) {
        return plain;
    }
    return std::make_shared<soft_stage>(std::move(plain), std::move(rows));
}

} // namespace gr::burstfec
