// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_codes/cyclic/cyclic_stage.h"
#include "block_codes/shift_register.h"
#include "block_codes/soft_stage.h"
#include "block_codes/symbol_codec.h"

#include <numeric>

namespace gr::burstfec {
namespace {

constexpr size_t widest_subblock = 32;

//! Divides by g = (x^m + 1) p a subblock at a time, so the register holds two of them.
class burton_rows : public row_coder
{
public:
    //! \param overflow multiplies by x^2m modulo g, and must outlive this
    burton_rows(size_t width, const modular_multiplier<1>& overflow)
        : d_width(width), d_mask(low_mask(width)), d_overflow(overflow)
    {
    }

    void make_checks(const symbol_row& information, uint32_t* checks) override
    {
        const uint64_t remainder = divide(information, information.count);
        checks[0] = remainder >> d_width;
        checks[1] = remainder & d_mask;
    }

    bool locate(const symbol_row& received, symbol_errors& errors) override
    {
        const size_t last = received.count - 1;
        const uint64_t syndrome = divide(received, last - 1) ^
                                  uint64_t { received[last - 1] } << d_width ^ received[last];
        if (syndrome == 0) {
            return true;
        }
        // Modulo x^m + 1 every subblock lies on the last, so that gives the pattern.
        const auto pattern = static_cast<uint32_t>((syndrome >> d_width ^ syndrome) & d_mask);
        uint64_t moved = pattern;
        for (size_t back = 0; back <= last; back++, moved = step(moved, 0)) {
            if (moved == syndrome) {
                errors.push_back({ static_cast<uint32_t>(last - back), pattern });
                return true;
            }
        }
        return false;
    }

private:
    uint64_t step(uint64_t state, uint32_t subblock) const
    {
        return (state & d_mask) << d_width ^
               d_overflow.of_word(state >> d_width ^ subblock, ceil_div(d_width, 8)).words[0];
    }

    uint64_t divide(const symbol_row& row, size_t count) const
    {
        uint64_t state = 0;
        for (size_t i = 0; i < count; i++) {
            state = step(state, row[i]);
        }
        return state;
    }

    const size_t d_width;
    const uint64_t d_mask;
    const modular_multiplier<1>& d_overflow;
};

class burton_stage : public symbol_stage
{
public:
    burton_stage(const gf2_poly& p, size_t n, size_t depth)
        : symbol_stage({ p.degree(), n / p.degree(), 2, depth }, 1),
          d_g(gf2_poly::cycle(p.degree()) * p)
    {
    }

    const gf2_poly& g() const { return d_g; }

    // Lengths are in bits here, as in the spec.
    description describe() const override
    {
        description own = symbol_stage::describe();
        own.n = layout().n * layout().width;
        own.k = layout().k() * layout().width;
        own.generator = d_g.octal();
        return own;
    }

protected:
    std::unique_ptr<row_coder> make_row_coder() const override
    {
        const size_t width = layout().width;
        const auto overflow = d_overflow.get([&] {
            return std::make_shared<modular_multiplier<1>>(
                gf2_poly::monomial(2 * width), d_g, width);
        });
        return std::make_unique<burton_rows>(width, *overflow);
    }

private:
    gf2_poly d_g;
    lazy<modular_multiplier<1>> d_overflow;
};

size_t read_length(arguments& values, const gf2_poly& p)
{
    const size_t m = p.degree();
    const auto rho = period(p, max_word_bits);
    const uint64_t full = rho ? std::lcm<uint64_t>(m, *rho) : UINT64_MAX;
    if (!values.has("n")) {
        if (full > max_word_bits) {
            values.refuse("n", "give n, because the full length of this code is over the limit");
        }
        values.settle("n", full);
    }
    const size_t n = values.size("n");
    if (n > full) {
        values.refuse("n", "n may be at most ", full, ", the full length for this p");
    }
    if (n % m != 0 || n <= 2 * m) {
        values.refuse("n",
                      concat("n must be three or more whole subblocks of ", m, " bits, such as "),
                      std::max<uint64_t>(3 * m, n / m * m));
    }
    return n;
}

std::shared_ptr<const stage> build(arguments& values)
{
    const gf2_poly p = read_irreducible(values, "p");
    if (p.degree() < 2 || p.degree() > widest_subblock) {
        values.refuse("p", "the degree of p must be from 2 to ", widest_subblock);
    }
    const size_t n = read_length(values, p);
    check_word_size(values, n);
    const auto row = std::make_shared<burton_stage>(p, n, 1);
    return with_soft_decoder(values,
                             std::make_shared<burton_stage>(p, n, values.size("depth")),
                             { row, 2 * p.degree(), row->g(), p.degree() });
}

const registration<stage> burton(
    { "burton",
      "Burton",
      "Block codes",
      "Corrects one wrong subblock in a word; interleaved, a long burst",
      "The generator is (x^m + 1) p(x), where p is irreducible and m is its degree. A word is "
      "subblocks of m bits, of which two are checks, and any errors within one subblock are "
      "corrected. `depth` interleaves whole subblocks, and then every burst of up to "
      "(`depth` - 1) m + 1 bits is corrected. That comes close to two check bits per bit of "
      "burst, where a Fire code needs three. Choose it for rare, long bursts. Given soft values, "
      "it "
      "fills 2 m `depth` erasures in a row, which is the limit.\n\n"
      "At full length, most words of hard bits that it cannot repair pass for corrected. Shorten "
      "it, or put crc() in front, if failures must be noticed.",
      "S. Lin and D. J. Costello, Error Control Coding, 2nd ed., 2004, section 20.4.1; after "
      "Burton "
      "(1969).",
      { "burton(p=0o45, n=155, depth=6)",
        "burton(p=0o435, n=512, depth=16)",
        "burton(p=x^32+x^22+x^2+x+1, n=640, depth=3)" },
      { parameter::polynomial("p", "The irreducible factor. Its degree is the bits in a subblock."),
        parameter::integer(
            "n", 6, max_word_bits, "Bits in a word, in whole subblocks. Left out, the full length.")
            .or_automatic(),
        parameter::integer("depth", 1, max_depth, "Words interleaved subblock by subblock.")
            .defaults_to("1"),
        soft_parameter() } },
    build);

} // namespace
} // namespace gr::burstfec
