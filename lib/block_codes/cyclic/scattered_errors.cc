// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_codes/cyclic/scattered_errors.h"

#include "block_codes/shift_register.h"

#include <cmath>

namespace gr::burstfec {
namespace {

//! A spec is checked against each of them, and naming a code must stay quick.
constexpr double log2_most_patterns = 22;

//! Calls visit(syndrome, end) for the pattern given and each with up to \p more bits from \p end
//! on.
template <class Visit>
bool all_patterns(const std::vector<uint64_t>& residues,
                  uint64_t syndrome,
                  size_t end,
                  size_t more,
                  const Visit& visit)
{
    bool going = visit(syndrome, end);
    for (size_t next = end; going && more > 0 && next < residues.size(); next++) {
        going = all_patterns(residues, syndrome ^ residues[next], next + 1, more - 1, visit);
    }
    return going;
}

//! The patterns that include x^0, by syndrome. Every other pattern is a shift of one of them.
class anchored_patterns
{
public:
    anchored_patterns(const std::vector<uint64_t>& residues, size_t errors)
        : d_shift(62 - static_cast<size_t>(std::ceil(
                           log2_patterns_within(residues.size(), minus_or_zero(errors, 1))))),
          d_slots(size_t{ 1 } << (64 - d_shift))
    {
        d_distinct = errors == 0 ||
                     all_patterns(residues, 1, 1, errors - 1, [&](uint64_t syndrome, size_t end) {
                         entry& slot = d_slots[slot_of(syndrome)];
                         const bool fresh = syndrome != 0 && slot.end == 0;
                         slot = { syndrome, end };
                         return fresh;
                     });
    }

    //! Whether they all have syndromes of their own.
    bool distinct() const { return d_distinct; }

    //! One more than the highest power of the pattern with this syndrome; 0 if there is none.
    size_t end_of(uint64_t syndrome) const { return d_slots[slot_of(syndrome)].end; }

private:
    struct entry {
        uint64_t syndrome;
        size_t end;
    };

    size_t slot_of(uint64_t syndrome) const
    {
        size_t slot = syndrome * 0x9e3779b97f4a7c15 >> d_shift;
        while (d_slots[slot].end != 0 && d_slots[slot].syndrome != syndrome) {
            slot = (slot + 1) & (d_slots.size() - 1);
        }
        return slot;
    }

    size_t d_shift;
    std::vector<entry> d_slots; //!< open addressing: a std::unordered_map is several times slower
    bool d_distinct;
};

class scattered_locator : public error_locator
{
public:
    scattered_locator(const cyclic_layout& layout, size_t errors)
        : d_half(shift_register<1>::of(layout.g / gf2_poly(2))),
          d_residues(residues_of(layout)),
          d_patterns(d_residues, errors)
    {
    }

    bool locate(const uint64_t* syndrome, size_t length, error_pieces& errors) const override
    {
        auto state = shift_register<1>::load(syndrome);
        for (size_t at = 0; at < length; at++, state.divide_by_x(d_half)) {
            size_t end = d_patterns.end_of(state.words[0]);
            if (end == 0) {
                continue;
            }
            if (at + end > length) {
                return false;
            }
            // Without its highest bit, a pattern is again one of the table.
            for (; end > 0; end = d_patterns.end_of(state.words[0])) {
                append_error(at + end - 1, errors);
                state.words[0] ^= d_residues[end - 1];
            }
            return true;
        }
        return false;
    }

private:
    shift_register<1> d_half;
    std::vector<uint64_t> d_residues;
    anchored_patterns d_patterns;
};

// A codeword of up to 2 * errors bits can be turned to include x^0. Then its lower half is an
// anchored pattern with the syndrome of its upper half.
std::optional<scattered_reach> try_reach(const cyclic_layout& layout, size_t errors)
{
    const std::vector<uint64_t> residues = residues_of(layout);
    const anchored_patterns anchored(residues, errors);
    uint64_t least = low_mask(layout.checks());
    const auto stands_alone = [&](uint64_t syndrome, size_t end) {
        // Beyond the checks, a pattern has the syndrome of another burst: the syndrome itself.
        least = end > layout.checks() ? std::min(least, syndrome) : least;
        return anchored.end_of(syndrome) == 0;
    };
    if (!anchored.distinct() || !all_patterns(residues, 0, 1, errors, stands_alone)) {
        return std::nullopt;
    }
    if (errors > 0) {
        all_patterns(residues, 1, 1, errors - 1, [&](uint64_t syndrome, size_t end) {
            stands_alone(syndrome, end);
            return true;
        });
    }
    return scattered_reach{ errors, bit_length(least) - size_t{ 1 } };
}

} // namespace

gf2_poly read_narrow_generator(const arguments& values, const std::string& key)
{
    gf2_poly g = read_generator(values, key);
    if (g.degree() > max_narrow_degree) {
        values.refuse(key, "the degree of ", key, " may be at most ", max_narrow_degree);
    }
    return g;
}

std::vector<uint64_t> residues_of(const cyclic_layout& layout)
{
    std::vector<uint64_t> residues(layout.n);
    gf2_poly power(1);
    for (uint64_t& residue : residues) {
        residue = power.word(0);
        power.times_x(layout.g);
    }
    return residues;
}

scattered_reach read_errors(arguments& values, const std::string& key, const cyclic_layout& layout)
{
    const size_t wanted = values.has(key) ? values.size(key) : layout.checks();
    scattered_reach reach = *try_reach(layout, 0);
    while (reach.errors < wanted) {
        const size_t next = reach.errors + 1;
        const double patterns = log2_patterns_within(layout.n, next);
        if (patterns > log2_most_patterns && values.has(key)) {
            values.refuse(key,
                          concat("at this length, ", key, " may be at most ", reach.errors),
                          " to keep the search short; bch() corrects more");
        }
        const auto further = patterns > log2_most_patterns ? std::nullopt : try_reach(layout, next);
        if (!further) {
            break;
        }
        reach = *further;
    }
    read_at_most(values, key, reach.errors);
    return reach;
}

std::shared_ptr<const error_locator> make_scattered_locator(const cyclic_layout& layout,
                                                            size_t errors)
{
    return std::make_shared<scattered_locator>(layout, errors);
}

} // namespace gr::burstfec
