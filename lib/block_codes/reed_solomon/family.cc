// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_codes/reed_solomon/family.h"
#include "block_codes/cyclic/cyclic_stage.h"

#include <numeric>

namespace gr::burstfec {
namespace {

constexpr int64_t longest_word = low_mask(max_field_bits);
constexpr uint64_t ccsds_field = 0x187;

void settle_unless_given(arguments& values, const std::string& key, const std::string& usual)
{
    if (!values.has(key)) {
        values.settle(key, usual);
    }
}

size_t read_root_step(arguments& values, uint64_t order)
{
    settle_unless_given(values, "root_step", "1");
    const size_t step = values.size("root_step");
    size_t valid = step < order ? step : order - 1;
    while (std::gcd(valid, order) != 1) {
        valid++;
    }
    if (valid != step) {
        values.refuse("root_step",
                      "root_step must be below ",
                      order,
                      " and share no factor with it, as ",
                      valid,
                      " does");
    }
    return step;
}

std::shared_ptr<const stage> build(arguments& values)
{
    const bool dual = values.word("basis") == "dual";
    if (dual) {
        settle_unless_given(values, "field", gf2_poly(ccsds_field).octal());
        // The CCSDS roots lie evenly about 127.5, for 16 checks as for 32.
        const size_t checks = minus_or_zero(values.size("n"), values.size("k"));
        settle_unless_given(values, "first_root", concat(minus_or_zero(128, checks / 2)));
        settle_unless_given(values, "root_step", "11");
        if (values.polynomial("field") != gf2_poly(ccsds_field)) {
            values.refuse("basis", "the dual basis is that of CCSDS, so it needs field=0x187");
        }
    }
    rs_design design = read_rs_design(values);
    design.root_step = read_root_step(values, low_mask(design.field.degree()));
    design.dual_basis = dual;
    const rs_limits limits{ read_at_most(values, "errors", design.checks / 2),
                            read_at_most(values, "erasures", design.checks) };
    check_word_size(values, design.n * design.field.degree());
    return std::make_shared<rs_stage>(design, values.size("depth"), limits);
}

const registration<stage> rs(
    { "rs",
      "Reed-Solomon",
      "Block codes",
      "Corrects wrong symbols anywhere in a word, and twice as many erased ones",
      "A word is n symbols of 3 to 16 bits, of which k are information. Any (n - k) / 2 wrong "
      "symbols are corrected, so one code takes a long burst or several short ones. Choose it "
      "first for packets and files. rs(n=204, k=188) is DVB's code, and rs(n=255, k=223, "
      "basis=dual) that of CCSDS. An interleaver after it should keep symbols whole: give it "
      "unit=8 for bytes, or use `depth`.\n\n"
      "Given soft values it erases symbols, and e erasures with v errors are corrected if "
      "e + 2v <= n - k. A symbol whose values are all 0 is always erased. If that does not "
      "settle the word, the decoder also tries erasing the symbols that have faded to under "
      "half the usual size, so it survives a fade twice as long as a burst.\n\n"
      "Each erasure uses up a check that could have revealed a wrong answer, and with n - k "
      "erasures none is left. So the last 16 check bits are spent only when no other value in "
      "the word is in doubt. To keep more in hand, lower `erasures` or put crc() in front. The "
      "chance of accepting a random word, which `burstfec info` gives, is for hard bits.",
      "S. Lin and D. J. Costello, Error Control Coding, 2nd ed., 2004, section 20.5.1.",
      { "rs(n=255, k=223)",
        "rs(n=204, k=188)",
        "rs(n=255, k=223, basis=dual, depth=4)",
        "rs(n=31, k=22, first_root=1, depth=3)",
        "rs(n=300, k=280, field=x^10+x^3+1, root_step=2)" },
      with_rs_parameters(
          { parameter::integer(
                "root_step",
                1,
                longest_word,
                "Spacing of the roots, as a power of alpha. Left out, 1; 11 in the dual basis.")
                .or_automatic(),
            parameter::choice("basis",
                              { "conventional", "dual" },
                              "How a symbol is written in bits. The dual basis is that of CCSDS."),
            parameter::integer(
                "depth",
                1,
                max_depth,
                "Words interleaved symbol by symbol. It multiplies the burst length.")
                .defaults_to("1"),
            parameter::integer("errors",
                               0,
                               max_syndromes / 2,
                               "Most wrong symbols to correct in a word. Left out, (n - k) / 2.")
                .or_automatic()
                .decoder_only(),
            parameter::integer(
                "erasures",
                0,
                max_syndromes,
                "Most symbols to erase in a word; 0 slices soft values. Left out, n - k.")
                .or_automatic()
                .decoder_only() }) },
    build);

} // namespace

std::vector<parameter> with_rs_parameters(const std::vector<parameter>& own)
{
    std::vector<parameter> all{
        parameter::integer("n", 2, longest_word, "Symbols in a word."),
        parameter::integer("k", 1, longest_word, "Information symbols in a word."),
        parameter::polynomial("field",
                              "Primitive polynomial, whose degree m is the bits in a symbol. Left "
                              "out, the usual one for bytes, unless n is 2^m - 1 or over 255.")
            .or_automatic(),
        parameter::integer("first_root",
                           0,
                           longest_word,
                           "Number of the generator's first root: libfec's fcr. Left out, 0, or "
                           "that of CCSDS in its dual basis.")
            .or_automatic()
    };
    all.insert(all.end(), own.begin(), own.end());
    return all;
}

rs_design read_rs_design(arguments& values)
{
    const size_t n = values.size("n");
    const size_t k = values.size("k");
    if (k >= n) {
        values.refuse("k", "k must be less than n, to leave room for checks");
    }
    if (n - k > max_syndromes) {
        values.refuse("k", "n - k may be at most ", max_syndromes);
    }
    const size_t least_bits = bit_length(n);
    const bool full = n == low_mask(least_bits) && least_bits >= min_field_bits;
    const gf2_poly field = read_field(values, full ? least_bits : std::max<size_t>(8, least_bits));
    const uint64_t order = low_mask(field.degree());
    if (n > order) {
        values.refuse("n", "with symbols of ", field.degree(), " bits, n may be at most ", order);
    }
    settle_unless_given(values, "first_root", "0");
    return { field, n, n - k, read_at_most(values, "first_root", order - 1), 1, false };
}

} // namespace gr::burstfec
