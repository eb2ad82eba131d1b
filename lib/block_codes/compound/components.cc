// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_codes/compound/components.h"

#include "block_codes/cyclic/burst_profile.h"

namespace gr::burstfec {

std::vector<parameter> with_product_parameters(const std::vector<parameter>& own)
{
    std::vector<parameter> all{
        parameter::polynomial("row_g", "Generator of the row code."),
        parameter::integer(
            "row_n", 2, max_profiled_bits, "Bits in a row. Left out, the full length.")
            .or_automatic(),
        parameter::polynomial("col_g", "Generator of the column code."),
        parameter::integer(
            "col_n", 2, max_profiled_bits, "Bits in a column. Left out, the full length.")
            .or_automatic(),
        parameter::integer("col_burst",
                           0,
                           max_polynomial_degree,
                           "Longest burst to correct in a column. Left out, all that its code can.")
            .or_automatic()
            .decoder_only()
    };
    all.insert(all.end(), own.begin(), own.end());
    return all;
}

cyclic_layout read_component(arguments& values, const std::string& g_key, const std::string& n_key)
{
    const gf2_poly g = read_generator(values, g_key);
    if (!values.has(n_key)) {
        const auto full = period(g, max_profiled_bits);
        if (!full) {
            values.refuse(g_key, "give ", n_key, ", because the full length is over the limit");
        }
        values.settle(n_key, *full);
    }
    const size_t n = values.size(n_key);
    if (n <= g.degree()) {
        values.refuse(n_key,
                      concat(n_key, "=", n, " leaves no room for information beside "),
                      concat(g.degree(), " check bits"));
    }
    return { g, n };
}

void check_cyclic(const arguments& values, const std::string& n_key, const cyclic_layout& layout)
{
    if (power_of_x(layout.n, layout.g) != gf2_poly(1)) {
        const auto full = period(layout.g, max_profiled_bits);
        values.refuse(n_key,
                      concat("the code must be cyclic, but ", layout.g.octal()),
                      concat(" does not divide x^", layout.n, "+1"),
                      full ? concat("; its full length is ", *full) : "");
    }
}

size_t read_burst(arguments& values, const std::string& key, const cyclic_layout& layout)
{
    return read_at_most(values, key, burst_profile(layout.g, layout.n).capability());
}

std::shared_ptr<const word_stage>
make_trapping_stage(const arguments& values, const cyclic_layout& layout, size_t burst)
{
    const burst_search search{ layout.n, burst, false };
    const row_promise promise{ burst,
                               burst_profile(layout.g, layout.n).detects(burst),
                               1 + count_bursts(search) };
    return make_cyclic_stage(values, layout, promise, [=] {
        return make_trap_locator(layout.g, search, trap_rule::first);
    });
}

} // namespace gr::burstfec
