// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_codes/soft_stage.h"
#include "core/lazy.h"

#include <array>

namespace gr::burstfec {
namespace {

constexpr size_t info_bits = 12;
constexpr uint64_t usual_g = 06165;
constexpr uint64_t reversed_g = 05343;

//! One less than the span of the matrix form's shortest codeword, in a word of any length.
constexpr size_t matrix_erasures = 9;

struct golay_design {
    size_t n;
    std::optional<gf2_poly> g; //!< none in the matrix form, which sends its checks first
    size_t errors;
    bool invert_parity;

    size_t checks() const { return n - info_bits; }

    //! The checks of a word whose information is x^\p power.
    uint32_t checks_of(size_t power) const
    {
        // The matrix is symmetric, so these are its rows and its columns.
        constexpr std::array<uint32_t, info_bits> matrix{
            0x8ed, 0x1db, 0x3b5, 0x769, 0xed1, 0xda3, 0xb47, 0x68f, 0xd1d, 0xa3b, 0x477, 0xffe
        };
        if (!g) {
            return matrix[info_bits - 1 - power];
        }
        const uint32_t remainder = power_of_x(power + g->degree(), *g).word(0);
        return n == 23 ? remainder : remainder << 1 | (count_ones(remainder) + 1) % 2;
    }
};

struct golay_tables {
    //! What a syndrome stands for.
    struct repair {
        uint16_t information = UINT16_MAX; //!< the bits to flip; too many if the word must fail
        uint16_t weight = 0;
    };

    explicit golay_tables(const golay_design& design)
    {
        const uint32_t inversion = design.invert_parity ? low_mask(design.checks()) : 0;
        checks[0] = inversion;
        for (size_t power = 0; power < info_bits; power++) {
            const uint32_t added = design.checks_of(power);
            for (size_t lower = 0, bit = size_t{ 1 } << power; lower < bit; lower++) {
                checks[bit + lower] = checks[lower] ^ added;
            }
        }
        const auto light = [&](size_t bits) {
            std::vector<uint16_t> patterns;
            for (uint16_t pattern = 0; pattern >> bits == 0; pattern++) {
                if (count_ones(pattern) <= design.errors) {
                    patterns.push_back(pattern);
                }
            }
            return patterns;
        };
        const std::vector<uint16_t> in_checks = light(design.checks());
        for (const uint16_t information : light(info_bits)) {
            for (const uint16_t wrong_checks : in_checks) {
                const uint16_t weight = count_ones(information) + count_ones(wrong_checks);
                if (weight <= design.errors) {
                    repairs[checks[information] ^ inversion ^ wrong_checks] = { information,
                                                                                weight };
                }
            }
        }
    }

    std::array<uint16_t, 1 << info_bits> checks{};
    std::array<repair, 1 << info_bits> repairs{};
};

class golay_codec : public word_codec
{
public:
    golay_codec(const golay_design& design, const golay_tables& tables)
        : d_tables(tables), d_checks(design.checks()), d_checks_first(!design.g)
    {
    }

    void encode(const word_run& run, bit_queue& out) override
    {
        const word_run local = run;
        const places at = places_in(local);
        bit_writer writer(out, local.words * at.length);
        for (size_t word = 0; word < local.words; word++) {
            const uint64_t information = local.bits.number(word * local.info_bits, local.info_bits);
            const uint64_t checks = d_tables.checks[information];
            writer.put_number(information << at.information | checks << at.checks, at.length);
        }
    }

    void decode(const word_run& run, bit_queue& out) override
    {
        const word_run local = run;
        const places at = places_in(local);
        const golay_tables& tables = d_tables;
        const uint64_t info_mask = low_mask(local.info_bits);
        const uint64_t check_mask = low_mask(d_checks);
        bit_writer writer(out, local.words * local.info_bits);
        for (size_t word = 0; word < local.words; word++) {
            const uint64_t bits = local.bits.number(word * at.length, at.length);
            uint64_t information = bits >> at.information & info_mask;
            if (const uint64_t syndrome =
                    tables.checks[information] ^ (bits >> at.checks & check_mask)) {
                const golay_tables::repair repair = tables.repairs[syndrome];
                if (repair.information > info_mask) {
                    local.failed(word);
                } else {
                    information ^= repair.information;
                    local.corrected(word, repair.weight);
                }
            }
            writer.put_number(information, local.info_bits);
        }
    }

    void pass_untouched(bit_view word, size_t info_bits, bit_queue& out) override
    {
        out.append(word.from(d_checks_first ? d_checks : 0), info_bits);
    }

private:
    //! A word's length, and how far from its end each part stands.
    struct places {
        size_t length;
        size_t information;
        size_t checks;
    };

    places places_in(const word_run& run) const
    {
        return { run.info_bits + d_checks,
                 d_checks_first ? 0 : d_checks,
                 d_checks_first ? run.info_bits : 0 };
    }

    const golay_tables& d_tables;
    size_t d_checks;
    bool d_checks_first;
};

class golay_stage : public word_stage
{
public:
    explicit golay_stage(golay_design design)
        : word_stage(design.n, info_bits), d_design(std::move(design))
    {
    }

    std::unique_ptr<word_codec> codec() const override
    {
        const auto tables = d_tables.get([&] { return std::make_shared<golay_tables>(d_design); });
        return std::make_unique<golay_codec>(d_design, *tables);
    }

    uint64_t coded_position(uint64_t position) const override
    {
        return word_stage::coded_position(position) + lead();
    }

    uint64_t source_position(uint64_t position) const override
    {
        return position % n() < lead() ? position / n() * k()
                                       : word_stage::source_position(position - lead());
    }

    std::optional<protection> protect(const std::optional<protection>&) const override
    {
        const size_t distance = n() == 23 ? 7 : 8;
        protection own;
        own.burst = own.errors = d_design.errors;
        own.detects = distance - 1 - d_design.errors;
        own.guard = n() - 1;
        own.word = n();
        return own;
    }

    description describe() const override { return describe_scattered(*this, d_design.errors); }

private:
    //! Check bits ahead of the information.
    size_t lead() const { return d_design.g ? 0 : d_design.checks(); }

    golay_design d_design;
    lazy<golay_tables> d_tables;
};

std::optional<gf2_poly> read_g(arguments& values)
{
    if (values.word("form") == "matrix") {
        if (values.size("n") != 24 || values.has("g")) {
            values.refuse("form", "the matrix form has n=24 and no generator polynomial");
        }
        return std::nullopt;
    }
    if (!values.has("g")) {
        values.settle("g", gf2_poly(usual_g).octal());
    }
    gf2_poly g = values.polynomial("g");
    if (g != gf2_poly(usual_g) && g != gf2_poly(reversed_g)) {
        values.refuse("g", "the Golay code has two generators: 0o6165 (0xc75) and 0o5343 (0xae3)");
    }
    return g;
}

std::shared_ptr<const stage> build(arguments& values)
{
    const auto word = std::make_shared<golay_stage>(golay_design{
        values.size("n"), read_g(values), values.size("errors"), values.flag("invert_parity") });
    const size_t erasures = values.has("g") ? word->n() - info_bits : matrix_erasures;
    return with_soft_decoder(values, word, { word, erasures });
}

const registration<stage> golay(
    { "golay",
      "Golay",
      "Block codes",
      "Corrects any three wrong bits in a word with 12 of information",
      "Choose it for short headers. With n=24 it also detects any four wrong bits. With n=23 "
      "every word is within three bits of a codeword, so hard bits never fail unless "
      "`errors` is lowered. For longer bursts, follow it with a matrix that has one word in "
      "each row. Given soft values, it fills n - 12 erasures in a row, or 9 in the matrix form, "
      "which is the limit.\n\n"
      "The cyclic form sends the information, the 11 checks of g and, with n=24, an even parity "
      "bit. The matrix form sends 12 checks from a fixed matrix and then the "
      "information, as the GomSpace AX100 radio and liquid-dsp do.",
      "",
      { "golay(n=24)",
        "golay(n=23, g=0o5343, errors=2, invert_parity=true)",
        "golay(form=matrix)" },
      { parameter::integer("n", 23, 24, "Bits in a word.").defaults_to("24"),
        parameter::choice("form", { "cyclic", "matrix" }, "Which checks are sent, and where."),
        parameter::polynomial("g", "Generator of the cyclic form: 0o6165, if left out, or 0o5343.")
            .or_automatic(),
        parameter::integer("errors", 0, 3, "Most wrong bits to correct in a word; 0 only detects.")
            .defaults_to("3")
            .decoder_only(),
        parameter::flag("invert_parity", "Send the check bits inverted."),
        soft_parameter() } },
    build);

} // namespace
} // namespace gr::burstfec
