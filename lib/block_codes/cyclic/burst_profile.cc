// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_codes/cyclic/burst_profile.h"

#include "block_codes/shift_register.h"

namespace gr::burstfec {

// a + b x^j is a codeword when a = b x^j modulo g. For each j, the steps of Euclid's
// algorithm on g and x^j yield every such pair that no other beats in both lengths.
burst_profile::burst_profile(const gf2_poly& g, size_t n) : d_detects(g.degree() + 1)
{
    const size_t checks = g.degree();
    for (size_t limit = 0; limit <= checks; limit++) {
        d_detects[limit] = checks - limit;
    }
    gf2_poly shift(1);
    gf2_poly earlier;
    gf2_poly a;
    for (size_t j = 1; j < n; j++) {
        shift.times_x(g);
        earlier = g;
        a = shift;
        while (!a.is_zero()) {
            const size_t a_length = a.length();
            const size_t b_length = g.length() - earlier.length() + 1;
            if (a_length <= j && j + b_length <= n) {
                d_detects[a_length] = std::min(d_detects[a_length], b_length - 1);
                d_detects[b_length] = std::min(d_detects[b_length], a_length - 1);
            }
            while (earlier.length() >= a_length) {
                earlier.add_shifted(a, earlier.length() - a_length);
            }
            std::swap(earlier, a);
        }
    }
    for (size_t limit = 1; limit <= checks; limit++) {
        d_detects[limit] = std::min(d_detects[limit], d_detects[limit - 1]);
    }
}

size_t burst_profile::capability() const
{
    size_t limit = 0;
    while (detects(limit + 1) > limit) {
        limit++;
    }
    return limit;
}

} // namespace gr::burstfec
