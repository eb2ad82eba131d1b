// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/bits.h"
#include "core/gf2_poly.h"

#include <array>
#include <type_traits>

namespace gr::burstfec {

//! A polynomial of at most 64 * Words coefficients, for inner loops. Word 0 is the lowest.
template <size_t Words>
struct shift_register {
    std::array<uint64_t, Words> words{};

    static shift_register of(const gf2_poly& poly)
    {
        shift_register made;
        for (size_t i = 0; i < Words; i++) {
            made.words[i] = poly.word(i);
        }
        return made;
    }

    static shift_register load(const uint64_t* source)
    {
        shift_register made;
        std::memcpy(made.words.data(), source, sizeof made.words);
        return made;
    }

    //! The lowest \p count bits set.
    static shift_register ones(size_t count)
    {
        shift_register made;
        for (size_t i = 0; i < Words; i++) {
            made.words[i] = low_mask(minus_or_zero(count, 64 * i));
        }
        return made;
    }

    bool is_odd() const { return words[0] & 1; }
    bool is_zero() const { return fits({}); }

    //! Whether no bit is set outside \p mask.
    bool fits(const shift_register& mask) const
    {
        uint64_t outside = 0;
        for (size_t i = 0; i < Words; i++) {
            outside |= words[i] & ~mask.words[i];
        }
        return outside == 0;
    }

    size_t length() const
    {
        size_t top = Words - 1;
        while (top > 0 && words[top] == 0) {
            top--;
        }
        return 64 * top + bit_length(words[top]);
    }

    //! Divides by x modulo g, given \p half = g / x.
    void divide_by_x(const shift_register& half)
    {
        const uint64_t odd = 0 - (words[0] & 1);
        for (size_t i = 0; i < Words; i++) {
            const uint64_t carry = i + 1 < Words ? words[(i + 1) % Words] << 63 : 0;
            words[i] = (words[i] >> 1 | carry) ^ (half.words[i] & odd);
        }
    }

    shift_register shifted_down(size_t count) const
    {
        const size_t skip = Words > 1 ? count / 64 : 0;
        shift_register result;
        for (size_t i = skip; i < Words; i++) {
            const uint64_t above = i + 1 < Words ? words[(i + 1) % Words] : 0;
            result.words[i - skip] = words[i] >> count % 64 | above << 1 << (63 - count % 64);
        }
        return result;
    }

    template <class Visit>
    void for_each_power(const Visit& visit) const
    {
        for (size_t i = 0; i < Words; i++) {
            for (uint64_t rest = words[i]; rest; rest &= rest - 1) {
                visit(64 * i + trailing_zeros(rest));
            }
        }
    }

    shift_register& operator^=(const shift_register& other)
    {
        for (size_t i = 0; i < Words; i++) {
            words[i] ^= other.words[i];
        }
        return *this;
    }

    friend bool operator==(shift_register a, const shift_register& b) { return (a ^= b).is_zero(); }
};

constexpr size_t max_register_words = 8;

//! Calls \p use with the number of words, as a constant, that \p bits coefficients need.
template <class Use>
auto with_register_for(size_t bits, const Use& use)
{
    if (bits <= 64) {
        return use(std::integral_constant<size_t, 1>{});
    }
    if (bits <= 128) {
        return use(std::integral_constant<size_t, 2>{});
    }
    return use(std::integral_constant<size_t, max_register_words>{});
}

//! The linear map v(x) -> v(x) * factor mod modulus, applied a byte at a time.
template <size_t Words>
class modular_multiplier
{
public:
    using reg = shift_register<Words>;

    modular_multiplier(const gf2_poly& factor, const gf2_poly& modulus, size_t input_bits)
        : d_tables(ceil_div(input_bits, 8))
    {
        gf2_poly image = factor % modulus;
        for (auto& table : d_tables) {
            for (size_t bit = 1; bit < 256; bit *= 2, image.times_x(modulus)) {
                const reg added = reg::of(image);
                for (size_t lower = 0; lower < bit; lower++) {
                    (table[bit + lower] = table[lower]) ^= added;
                }
            }
        }
    }

    reg operator()(const reg& value) const
    {
        reg sum;
        for (size_t i = 0; i < d_tables.size(); i++) {
            sum ^= d_tables[i][value.words[i / 8 % Words] >> i % 8 * 8 & 0xff];
        }
        return sum;
    }

    //! The same for an input of \p bytes bytes, at most eight.
    reg of_word(uint64_t value, size_t bytes) const
    {
        reg sum;
        for (size_t i = 0; i < bytes; i++) {
            sum ^= d_tables[i][value >> 8 * i & 0xff];
        }
        return sum;
    }

private:
    std::vector<std::array<reg, 256>> d_tables;
};

} // namespace gr::burstfec
