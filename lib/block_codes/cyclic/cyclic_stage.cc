// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_codes/cyclic/cyclic_stage.h"

#include "block_codes/shift_register.h"
#include "block_codes/soft_stage.h"

#include <cmath>
#include <random>

namespace gr::burstfec {

cyclic_stage::cyclic_stage(cyclic_layout layout, row_promise promise, locator_factory make_locator)
    : word_stage(layout.n * layout.depth, (layout.n - layout.checks()) * layout.depth),
      d_layout(std::move(layout)),
      d_promise(promise),
      d_make_locator(std::move(make_locator))
{
}

std::unique_ptr<word_codec> cyclic_stage::codec() const
{
    const auto make = d_layout.depth == 1 ? make_serial_tables : make_sliced_tables;
    return d_tables
        .get([&] { return make(d_layout, tabulated(locator(), d_layout.checks(), d_layout.n)); })
        ->codec();
}

std::optional<protection> cyclic_stage::protect(const std::optional<protection>&) const
{
    protection own;
    own.burst = d_promise.corrects * d_layout.depth;
    own.detects = d_promise.detects * d_layout.depth;
    own.guard = (d_layout.n - 1) * d_layout.depth;
    own.word = n();
    own.errors = d_promise.errors;
    return own;
}

description cyclic_stage::describe() const
{
    description own;
    own.n = d_layout.n;
    own.k = d_layout.n - d_layout.checks();
    own.depth = d_layout.depth;
    own.generator = d_layout.g.octal();
    if (d_promise.errors > 0) {
        own.errors = d_promise.errors;
    }
    const double share =
        std::ldexp(d_promise.accepted_patterns, -static_cast<int>(d_layout.checks()));
    if (share > 0) {
        own.random_word_accepted = random_word_accepted(share, d_layout.depth);
    } else {
        try_random_words(own);
    }
    return own;
}

// Asks the decoder about every syndrome if that takes moments, and otherwise about a sample.
void cyclic_stage::try_random_words(description& own) const
{
    const size_t checks = d_layout.checks();
    const uint64_t affordable = (uint64_t{ 1 } << 23) / d_layout.n;
    const bool all = checks <= 16 && uint64_t{ 1 } << checks <= affordable;
    const uint64_t trials = all ? uint64_t{ 1 } << checks : std::min<uint64_t>(affordable, 10000);
    const auto search = locator();
    const auto mask = shift_register<max_register_words>::ones(checks);
    std::mt19937_64 random; // Unseeded, so that the outcome is the same every time.
    error_pieces errors;
    uint64_t accepted = 0;
    for (uint64_t trial = 0; trial < trials; trial++, errors.clear()) {
        shift_register<max_register_words> syndrome;
        for (size_t i = 0; 64 * i < checks; i++) {
            syndrome.words[i] = all ? trial : random() & mask.words[i];
        }
        accepted += syndrome.is_zero() || search->locate(syndrome.words.data(), d_layout.n, errors);
    }
    if (all) {
        own.random_word_accepted = random_word_accepted(
            static_cast<double>(accepted) / static_cast<double>(trials), d_layout.depth);
    } else {
        own.random_word_trial =
            concat(accepted, " of ", trials, d_layout.depth > 1 ? " rows" : "", " accepted");
    }
}

// No multiple of g is as short as its checks, so they fill any run of that many erasures.
std::shared_ptr<const word_stage> make_cyclic_stage(const arguments& values,
                                                    const cyclic_layout& layout,
                                                    const row_promise& promise,
                                                    const cyclic_stage::locator_factory& locator)
{
    cyclic_layout single = layout;
    single.depth = 1;
    const auto row = std::make_shared<cyclic_stage>(single, promise, locator);
    const auto word =
        layout.depth == 1 ? row : std::make_shared<cyclic_stage>(layout, promise, locator);
    return with_soft_decoder(values, word, { row, layout.checks(), layout.g });
}

std::vector<parameter> with_layout_parameters(std::vector<parameter> own)
{
    own.push_back(
        parameter::integer(
            "depth", 1, max_depth, "Words interleaved bit by bit. It multiplies the burst length.")
            .defaults_to("1"));
    own.push_back(parameter::flag("invert_parity", "Send the check bits inverted, as GSM does."));
    own.push_back(soft_parameter());
    return own;
}

cyclic_layout read_layout(arguments& values, const gf2_poly& g, std::optional<uint64_t> full_length)
{
    const size_t checks = g.degree();
    if (values.has("k")) {
        const size_t n = values.size("k") + checks;
        if (values.has("n") && values.size("n") != n) {
            values.refuse("k", "with ", checks, " check bits, k=", n - checks, " means n=", n);
        }
        values.settle("n", n);
        values.forget("k");
    } else if (!values.has("n")) {
        if (!full_length) {
            values.refuse("n",
                          "give n or k, because the full length of this code is over the limit");
        }
        values.settle("n", *full_length);
    }
    cyclic_layout layout{ g, values.size("n"), values.size("depth"), values.flag("invert_parity") };
    if (layout.n <= checks) {
        values.refuse(
            "n", "n=", layout.n, " leaves no room for information beside ", checks, " check bits");
    }
    values.check_range("n");
    check_word_size(values, layout.n);
    return layout;
}

bool read_wrap(const arguments& values, const cyclic_layout& layout)
{
    if (values.flag("wrap") && power_of_x(layout.n, layout.g) != gf2_poly(1)) {
        values.refuse("wrap",
                      "wrap needs a code of full length, but the generator does not divide x^",
                      layout.n,
                      "+1");
    }
    return values.flag("wrap");
}

double count_bursts(const burst_search& search)
{
    const size_t starts = search.wrap ? search.n : search.n + 2 - search.limit;
    const double patterns =
        std::ldexp(static_cast<double>(starts), static_cast<int>(search.limit) - 1);
    return search.limit == 0 ? 0 : patterns - !search.wrap;
}

void check_reiger_bound(const arguments& values, const cyclic_layout& layout, size_t capability)
{
    const size_t limit = values.size("burst");
    if (2 * limit > layout.checks()) {
        values.refuse("burst",
                      "burst=",
                      limit,
                      " is beyond the Reiger bound of ",
                      layout.checks() / 2,
                      " for ",
                      layout.checks(),
                      " check bits; this code corrects up to ",
                      capability);
    }
}

} // namespace gr::burstfec
