// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_codes/crc/crc_stage.h"

#include "block_codes/shift_register.h"
#include "block_codes/word_stage.h"
#include "core/lazy.h"

namespace gr::burstfec {
namespace {

gf2_poly generator_of(const crc_design& design)
{
    return gf2_poly::monomial(design.width) + gf2_poly(design.poly);
}

//! The register is kept at the top of a word, where it lines up with wire order.
class crc_tables
{
public:
    explicit crc_tables(const crc_design& design)
        : d_design(design),
          d_advance(gf2_poly::monomial(64),
                    generator_of(design) * gf2_poly::monomial(64 - design.width),
                    64)
    {
    }

    size_t width() const { return d_design.width; }
    uint64_t start() const { return d_design.start << (64 - width()); }

    //! Only the last call for a check may end within a byte.
    uint64_t divide(uint64_t state, bit_view bits, size_t count) const
    {
        size_t done = 0;
        for (; done + 64 <= count; done += 64) {
            state = d_advance.of_word(state ^ in_dividing_order(bits.word(done)), 8).words[0];
        }
        if (const size_t rest = count - done) {
            const size_t whole = rest / 8 * 8;
            uint64_t field = in_dividing_order(bits.field(done, rest));
            if (d_design.reflected && whole < rest) {
                const uint64_t partial = field & low_mask(64 - whole);
                field ^= partial ^ partial << (whole + 8 - rest);
            }
            state = state << rest ^
                    d_advance.of_word((state ^ field) >> (64 - rest), ceil_div(rest, 8)).words[0];
        }
        return state;
    }

    //! The bits to send, as a number.
    uint64_t check(uint64_t state) const
    {
        const uint64_t value =
            (d_design.reflected ? reverse_bits(state) : state >> (64 - width())) ^
            d_design.final_xor;
        return d_design.little_endian ? __builtin_bswap64(value) >> (64 - width()) : value;
    }

private:
    uint64_t in_dividing_order(uint64_t word) const
    {
        return d_design.reflected ? __builtin_bswap64(reverse_bits(word)) : word;
    }

    crc_design d_design;
    modular_multiplier<1> d_advance;
};

//! What the two forms share.
class shared_crc
{
public:
    explicit shared_crc(const crc_design& design) : design(design) {}

    const crc_tables& tables() const
    {
        return *d_tables.get([&] { return std::make_shared<crc_tables>(design); });
    }

    description describe() const
    {
        description own;
        own.check_bits = design.width;
        own.generator = generator_of(design).octal();
        own.random_word_accepted = share_of_syndromes(0, design.width);
        return own;
    }

    const crc_design design;

private:
    lazy<crc_tables> d_tables;
};

class block_codec : public word_codec
{
public:
    explicit block_codec(const crc_tables& tables) : d_tables(tables) {}

    void encode(const word_run& run, bit_queue& out) override
    {
        bit_writer writer(out, run.words * (run.info_bits + d_tables.width()));
        for (size_t word = 0; word < run.words; word++) {
            const bit_view info = run.bits.from(word * run.info_bits);
            writer.copy(info, run.info_bits);
            writer.put_number(check_of(info, run.info_bits), d_tables.width());
        }
    }

    void decode(const word_run& run, bit_queue& out) override
    {
        for (size_t word = 0; word < run.words; word++) {
            const bit_view bits = run.bits.from(word * (run.info_bits + d_tables.width()));
            out.append(bits, run.info_bits);
            if (check_of(bits, run.info_bits) != bits.number(run.info_bits, d_tables.width())) {
                run.failed(word);
            }
        }
    }

private:
    uint64_t check_of(bit_view bits, size_t count) const
    {
        return d_tables.check(d_tables.divide(d_tables.start(), bits, count));
    }

    const crc_tables& d_tables;
};

class block_crc : public word_stage
{
public:
    block_crc(const crc_design& design, size_t block)
        : word_stage(block + design.width, block), d_crc(design)
    {
    }

    std::unique_ptr<word_codec> codec() const override
    {
        return std::make_unique<block_codec>(d_crc.tables());
    }
    description describe() const override { return d_crc.describe(); }

    // Reversing bytes can stretch a burst by seven bits at each end. A check that is sent in
    // the other order than it was computed in can be split by a burst of any length.
    std::optional<protection> protect(const std::optional<protection>&) const override
    {
        const crc_design& design = d_crc.design;
        protection own;
        own.detects = design.reflected != design.little_endian ? 1
                      : design.reflected ? std::max<size_t>(design.width, 15) - 14
                                         : design.width;
        own.guard = n() - 1;
        own.word = n();
        return own;
    }

private:
    shared_crc d_crc;
};

//! Passes a frame on as it comes. With a log it verifies the check; without, it adds one.
class frame_coder : public stage_coder
{
public:
    frame_coder(const crc_tables& tables, stage_log* log)
        : d_tables(tables), d_log(log), d_held(log ? tables.width() : 0), d_state(tables.start())
    {
    }

    void process(feed& in, pipe& out) override
    {
        pass(in.bits, minus_or_zero(in.bits.size(), d_held) / 8 * 8, out);
    }

    void finish(bit_queue& rest, pipe& out) override
    {
        pass(rest, minus_or_zero(rest.size(), d_held), out);
        const size_t width = d_tables.width();
        const uint64_t check = d_tables.check(std::exchange(d_state, d_tables.start()));
        const uint64_t length = std::exchange(d_passed, 0);
        if (!d_log) {
            bit_writer(out.bits, width).put_number(check, width);
        } else if (rest.size() < width || rest.view().number(0, width) != check) {
            d_log->failed(0, length);
        }
    }

private:
    void pass(bit_queue& bits, size_t count, pipe& out)
    {
        d_state = d_tables.divide(d_state, bits.view(), count);
        out.bits.append(bits.view(), count);
        bits.drop(count);
        d_passed += count;
    }

    const crc_tables& d_tables;
    stage_log* d_log;
    size_t d_held; //!< the last bits so far, which may prove to be the check
    uint64_t d_state;
    uint64_t d_passed = 0;
};

class frame_crc : public stage
{
public:
    explicit frame_crc(const crc_design& design) : d_crc(design) {}

    uint64_t latency() const override { return round_up(d_crc.design.width, 8) + 7; }
    uint64_t cycle() const override { return 0; }
    uint64_t encoded_length(uint64_t bits) const override { return bits + d_crc.design.width; }
    uint64_t coded_position(uint64_t position) const override { return position; }
    uint64_t source_position(uint64_t position) const override { return position; }
    std::optional<protection> protect(const std::optional<protection>&) const override
    {
        return std::nullopt;
    }
    bool detects_failure() const override { return true; }
    description describe() const override { return d_crc.describe(); }

    std::unique_ptr<stage_coder> encoder() const override
    {
        return std::make_unique<frame_coder>(d_crc.tables(), nullptr);
    }

    std::unique_ptr<stage_coder> decoder(carrier, carrier, stage_log& log) const override
    {
        return std::make_unique<frame_coder>(d_crc.tables(), &log);
    }

private:
    shared_crc d_crc;
};

} // namespace

uint32_t crc32(const uint8_t* data, size_t size, uint32_t so_far)
{
    static const crc_tables tables(crc32_design);
    bit_queue bits;
    bits.append_bytes(data, 8 * size);
    return tables.check(tables.divide(reverse_bits(uint32_t{ ~so_far }), bits.view(), bits.size()));
}

std::shared_ptr<const stage> make_crc_stage(const crc_design& design, std::optional<size_t> block)
{
    if (block) {
        return std::make_shared<block_crc>(design, *block);
    }
    return std::make_shared<frame_crc>(design);
}

} // namespace gr::burstfec
