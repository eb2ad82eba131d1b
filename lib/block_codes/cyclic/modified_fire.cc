// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_codes/compound/components.h"
#include "block_codes/cyclic/burst_profile.h"
#include "block_codes/cyclic/scattered_errors.h"

#include <cmath>

namespace gr::burstfec {
namespace {

//! The limits are such that the two cannot disagree.
class either_locator : public error_locator
{
public:
    either_locator(const cyclic_layout& layout, const burst_search& search, size_t errors)
        : d_burst(make_trap_locator(layout.g, search, trap_rule::first)),
          d_scattered(make_scattered_locator(layout, errors))
    {
    }

    bool locate(const uint64_t* syndrome, size_t length, error_pieces& errors) const override
    {
        return d_burst->locate(syndrome, length, errors) ||
               d_scattered->locate(syndrome, length, errors);
    }

private:
    std::shared_ptr<const error_locator> d_burst;
    std::shared_ptr<const error_locator> d_scattered;
};

double count_patterns(const burst_search& search, size_t errors)
{
    double both = 0;
    if (search.limit > 0 && errors > 0) {
        const size_t others = std::min(errors, search.limit) - 1;
        both = std::exp2(log2_patterns_within(search.limit - 1, others));
    }
    return count_bursts(search) + std::exp2(log2_patterns_within(search.n, errors)) -
           both * static_cast<double>(search.n);
}

std::shared_ptr<const stage> build(arguments& values)
{
    const gf2_poly g = read_narrow_generator(values, "g");
    const cyclic_layout layout = read_layout(values, g, period(g, max_profiled_bits));
    check_cyclic(values, "n", layout);
    const scattered_reach reach = read_errors(values, "errors", layout);
    const size_t most = std::min(reach.burst, burst_profile(g, layout.n).capability());
    if (values.has("burst") && values.size("burst") > most) {
        values.refuse("burst", "with errors=", reach.errors, ", burst may be at most ", most);
    }
    const burst_search search{ layout.n, read_at_most(values, "burst", most), true };
    const size_t corrects = std::max(search.limit, reach.errors);
    const row_promise promise{
        corrects, corrects, count_patterns(search, reach.errors), reach.errors
    };
    return make_cyclic_stage(values, layout, promise, [=] {
        return std::make_shared<either_locator>(layout, search, reach.errors);
    });
}

const registration<stage> modified_fire(
    { "modified_fire",
      "Modified Fire",
      "Block codes",
      "Corrects one burst in a word, or a few wrong bits anywhere in it",
      "The generator is the least common multiple of a Fire code's and a BCH code's. Each word "
      "survives one burst of up to `burst` bits, which may run round its end, or any `errors` "
      "wrong bits, but not both at once. Choose it for short words on a channel with both "
      "bursts and background noise. Given soft values, it fills any n - k erasures in a row, "
      "which is the limit.\n\n"
      "Any cyclic generator of degree up to 64 will do: the two limits are checked against it. "
      "At n=63, 0o2504671 takes 2 errors or a burst of 6, 0o12463471 takes 2 or 9, and "
      "0o1700416317 takes 3 or 12, or else 4 or 9.",
      "S. Lin and D. J. Costello, Error Control Coding, 2nd ed., 2004, section 20.5.3.",
      { "modified_fire(g=0o12463471, n=63, burst=9, errors=2)",
        "modified_fire(g=0o1700416317, n=63, burst=5, errors=3, depth=4)" },
      with_layout_parameters(
          { parameter::polynomial("g", "Generator polynomial."),
            parameter::integer(
                "n", 2, max_profiled_bits, "Bits in a word. Left out, the full length.")
                .or_automatic(),
            parameter::integer("burst",
                               0,
                               max_polynomial_degree,
                               "Longest burst to correct. Left out, all that `errors` allows.")
                .or_automatic()
                .decoder_only(),
            parameter::integer("errors",
                               0,
                               max_narrow_degree / 2,
                               "Most wrong bits to correct. Left out, all that the code can.")
                .or_automatic()
                .decoder_only() }) },
    build);

} // namespace
} // namespace gr::burstfec
