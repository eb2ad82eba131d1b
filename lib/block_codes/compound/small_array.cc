// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_codes/compound/small_array.h"

#include "block_codes/cyclic/scattered_errors.h"

#include <numeric>

namespace gr::burstfec {
namespace {

//! Entries for all lines together. They then fit a second-level cache.
constexpr size_t most_entries = 4096;

//! The syndromes of all lines are packed into words, and none lies across two.
struct field {
    size_t word;
    size_t shift;
    size_t checks;
};

using side_fields = std::array<std::vector<field>, 2>;

template <size_t Words>
class array_tables : public small_array
{
public:
    array_tables(const std::array<array_side, 2>& sides, const side_fields& fields)
        : d_of_nibble(16 * Words)
    {
        std::vector<words> of_place(64 * Words);
        for (size_t way = 0; way < 2; way++) {
            const std::vector<uint64_t> residues = residues_of(sides[way].code);
            for (size_t line = 0; line < sides[way].lines; line++) {
                const field& own = fields[way][line];
                for (size_t power = 0; power < residues.size(); power++) {
                    of_place[sides[way].place(line, power)][own.word] |= residues[power]
                                                                         << own.shift;
                }
            }
        }
        for (size_t place = 0; place < of_place.size(); place++) {
            auto& table = d_of_nibble[place / 4];
            for (size_t lower = 0, known = 1 << place % 4; lower < known; lower++) {
                add(table[known + lower] = table[lower], of_place[place]);
            }
        }
        for (size_t way = 0; way < 2; way++) {
            for (size_t line = 0; sides[way].locator && line < sides[way].lines; line++) {
                d_lines[way].push_back({ fields[way][line], {} });
                tabulate(sides[way], line, of_place, d_lines[way].back());
            }
        }
    }

    bool locate(const uint64_t* received, size_t count, bits& errors) const override
    {
        effect sum{};
        for (size_t word = 0; word < count; word++) {
            for (size_t nibble = 0; nibble < 16; nibble++) {
                add(sum.syndromes,
                    d_of_nibble[16 * word + nibble][received[word] >> 4 * nibble & 15]);
            }
        }
        for (size_t way = 0; way < 2 && !is_zero(sum.syndromes); way++) {
            // Lines of one side share no bit, so their look-ups need not wait for each other.
            const words before = sum.syndromes;
            for (const auto& [at, effects] : d_lines[way]) {
                const effect& found =
                    effects[before[at.word] >> at.shift & ((1U << at.checks) - 1)];
                add(sum.syndromes, found.syndromes);
                add(sum.errors, found.errors);
            }
        }
        errors = {};
        std::copy(sum.errors.begin(), sum.errors.end(), errors.begin());
        return is_zero(sum.syndromes);
    }

private:
    using words = std::array<uint64_t, Words>;

    struct effect {
        words syndromes;
        words errors;
    };

    struct line_table {
        field at;
        std::vector<effect> effects; //!< by syndrome; none where the line is beyond repair
    };

    static void add(words& sum, const words& more)
    {
        for (size_t i = 0; i < Words; i++) {
            sum[i] ^= more[i];
        }
    }

    static bool is_zero(const words& all)
    {
        return std::accumulate(all.begin(), all.end(), uint64_t{ 0 }, std::bit_or<>()) == 0;
    }

    static void tabulate(const array_side& side,
                         size_t line,
                         const std::vector<words>& of_place,
                         line_table& table)
    {
        table.effects.resize(size_t{ 1 } << table.at.checks);
        error_pieces pieces;
        for (uint64_t syndrome = 1; syndrome < table.effects.size(); syndrome++, pieces.clear()) {
            if (!side.locator->locate(&syndrome, side.code.n, pieces)) {
                continue;
            }
            for (const auto [pattern, power] : pieces) {
                for (uint32_t rest = pattern; rest; rest &= rest - 1) {
                    const size_t place = side.place(line, power + trailing_zeros(rest));
                    add(table.effects[syndrome].syndromes, of_place[place]);
                    table.effects[syndrome].errors[place / 64] ^= uint64_t{ 1 } << place % 64;
                }
            }
        }
    }

    std::vector<std::array<words, 16>> d_of_nibble; //!< the syndromes of four places
    std::array<std::vector<line_table>, 2> d_lines;
};

} // namespace

std::shared_ptr<const small_array> small_array::make(const std::array<array_side, 2>& sides)
{
    const size_t places = sides[0].lines * sides[0].code.n;
    if (places > 64 * most_words) {
        return nullptr;
    }
    side_fields fields;
    size_t used = 0;
    size_t entries = 0;
    for (size_t way = 0; way < 2; way++) {
        const size_t checks = sides[way].code.checks();
        if (checks > (sides[way].locator ? bit_length(most_entries) : max_narrow_degree)) {
            return nullptr;
        }
        entries += sides[way].locator ? sides[way].lines << checks : 0;
        for (size_t line = 0; line < sides[way].lines; line++, used += checks) {
            used = used % 64 + checks > 64 ? round_up(used, 64) : used;
            fields[way].push_back({ used / 64, used % 64, checks });
        }
    }
    const size_t words = ceil_div(std::max(places, used), 64);
    if (entries > most_entries || words > most_words) {
        return nullptr;
    }
    if (words <= most_words / 2) {
        return std::make_shared<array_tables<most_words / 2>>(sides, fields);
    }
    return std::make_shared<array_tables<most_words>>(sides, fields);
}

} // namespace gr::burstfec
