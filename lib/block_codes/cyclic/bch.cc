// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_codes/cyclic/cyclic_stage.h"
#include "block_codes/cyclic/extended_stage.h"
#include "block_codes/reed_solomon/key_equation.h"
#include "block_codes/soft_stage.h"

#include <cmath>

namespace gr::burstfec {
namespace {

constexpr int64_t longest_word = low_mask(max_field_bits);

struct bch_design {
    gf2_poly g{ 1 };
    size_t errors = 0; //!< alpha^1 to alpha^(2 * errors) are roots of g
};

class bch_locator : public error_locator
{
public:
    bch_locator(const gf2_poly& field, const bch_design& design, size_t n, size_t limit)
        : d_field(field),
          d_roots(d_field, n, limit),
          d_checks(design.g.degree()),
          d_errors(design.errors),
          d_limit(limit)
    {
        for (size_t power = 0; power < d_checks; power++) {
            for (size_t i = 0; i < d_errors; i++) {
                d_odd_powers.push_back(d_field.power(power * (2 * i + 1)));
            }
        }
    }

    bool locate(const uint64_t* syndrome, size_t length, error_pieces& errors) const override
    {
        field_polynomial logs;
        field_polynomial locator;
        field_polynomial powers;
        evaluate(syndrome, logs.data());
        locator[0] = 1;
        const size_t degree = extend_locator(d_field, logs.data(), 2 * d_errors, 0, locator.data());
        if (degree > d_limit || !d_roots.find(locator.data(), degree, length, powers.data())) {
            return false;
        }
        for (size_t i = 0; i < degree; i++) {
            append_error(powers[i], errors);
        }
        return true;
    }

private:
    //! The logarithms of \p remainder at each root. Those at even powers are squares.
    void evaluate(const uint64_t* remainder, uint32_t* logs) const
    {
        const size_t count = d_errors;
        field_polynomial odd;
        std::fill_n(odd.begin(), count, 0);
        for (size_t word = 0; 64 * word < d_checks; word++) {
            for (uint64_t rest = remainder[word]; rest; rest &= rest - 1) {
                const element* terms = &d_odd_powers[(64 * word + trailing_zeros(rest)) * count];
                for (size_t i = 0; i < count; i++) {
                    odd[i] ^= terms[i];
                }
            }
        }
        for (size_t i = 0; i < count; i++) {
            logs[2 * i] = d_field.log(odd[i]);
            logs[2 * i + 1] = d_field.log(d_field.exp(2 * logs[i]));
        }
    }

    galois_field d_field;
    root_finder d_roots;
    size_t d_checks;
    size_t d_errors;
    size_t d_limit;
    std::vector<element> d_odd_powers; //!< x^power at alpha, alpha^3, ..., by power
};

//! The codes of a field, each correcting more than the last, until one has over \p checks.
std::vector<bch_design> designs_up_to(const galois_field& field, size_t checks)
{
    std::vector<bch_design> designs(1);
    std::vector<bool> is_root(field.order());
    for (size_t first = 1; first < field.order() && designs.back().g.degree() <= checks;) {
        std::array<element, max_field_bits + 1> minimal{ 1 };
        size_t degree = 0;
        for (size_t root = first; !is_root[root]; root = 2 * root % field.order()) {
            is_root[root] = true;
            field.add_factor(minimal.data(), degree++, field.exp(root));
        }
        uint64_t factor = 0;
        for (size_t i = 0; i <= degree; i++) {
            factor = factor << 1 | minimal[i];
        }
        while (first < field.order() && is_root[first]) {
            first++;
        }
        designs.push_back({ designs.back().g * gf2_poly(factor), (first - 1) / 2 });
    }
    designs.erase(designs.begin());
    return designs;
}

bch_design read_design(const arguments& values, const gf2_poly& field, size_t n)
{
    const size_t checks = minus_or_zero(n, values.size("k"));
    if (checks > max_polynomial_degree) {
        values.refuse("k", "n - k may be at most ", max_polynomial_degree);
    }
    std::vector<std::string> nearest;
    for (const bch_design& design : designs_up_to(galois_field(field), checks)) {
        const size_t degree = design.g.degree();
        if (degree == checks) {
            return design;
        }
        if (degree < checks) {
            nearest.clear();
        }
        if (degree < n && degree <= max_polynomial_degree) {
            nearest.push_back(concat("k=", n - degree, " corrects ", design.errors));
        }
    }
    values.refuse("k",
                  concat("no BCH code has n=", values.size("n"), " and k=", values.size("k")),
                  nearest.empty() ? "; the word is too short for this field"
                                  : "; " + join(nearest, " and "));
}

std::shared_ptr<const stage> build(arguments& values)
{
    const bool extended = values.flag("extended");
    const size_t n = values.size("n") - extended;
    const gf2_poly field = read_field(values, std::min<size_t>(bit_length(n), max_field_bits));
    if (n > low_mask(field.degree())) {
        values.refuse("n", "in this field, n may be at most ", low_mask(field.degree()) + extended);
    }
    const bch_design design = read_design(values, field, n);
    const cyclic_layout layout{ design.g, n, values.size("depth"), values.flag("invert_parity") };
    if (extended && (layout.depth > 1 || layout.invert_parity)) {
        values.refuse(
            "extended",
            "an extended code takes neither depth nor invert_parity; matrix() can interleave it");
    }
    check_word_size(values, n);
    const size_t limit = read_at_most(values, "errors", design.errors);
    const row_promise promise{
        limit, 2 * design.errors - limit, std::exp2(log2_patterns_within(n, limit)), limit
    };
    const auto locator = [=] { return std::make_shared<bch_locator>(field, design, n, limit); };
    if (!extended) {
        return make_cyclic_stage(values, layout, promise, locator);
    }
    // The only codewords as short as g are its shifts, whose odd weight sets the parity bit.
    const auto word = make_extended_stage(std::make_shared<cyclic_stage>(layout, promise, locator));
    return with_soft_decoder(values, word, { word, layout.checks() + 1, design.g });
}

const registration<stage> bch(
    { "bch",
      "BCH",
      "Block codes",
      "Corrects a few wrong bits anywhere in a word",
      "The binary, narrow-sense BCH code of length 2^m - 1, or one shortened from it. Each wrong "
      "bit to correct costs up to m check bits; a k that fits no code is refused with the "
      "nearest that do. Choose it for scattered errors, or with `depth` for scattered errors "
      "and bursts together. Given soft values, it fills any n - k erasures in a row, which is the "
      "limit.\n\n"
      "`extended` adds an even parity bit, which detects one more error. bch(n=32, k=21, "
      "extended=true) is the word of POCSAG.",
      "",
      { "bch(n=255, k=223)",
        "bch(n=32, k=21, extended=true)",
        "bch(n=63, k=45, depth=8, errors=2)",
        "bch(n=1000, k=900)" },
      with_layout_parameters(
          { parameter::integer("n", 4, longest_word + 1, "Bits in a word."),
            parameter::integer("k", 1, longest_word, "Information bits in a word."),
            parameter::polynomial("field",
                                  "Primitive polynomial. Left out, the usual one of least degree.")
                .or_automatic(),
            parameter::flag("extended", "The last of the n bits makes the parity even."),
            parameter::integer("errors",
                               0,
                               max_polynomial_degree / 2,
                               "Most wrong bits to correct in a word; 0 only detects. Left out, "
                               "all that the code can.")
                .or_automatic()
                .decoder_only() }) },
    build);

} // namespace
} // namespace gr::burstfec
