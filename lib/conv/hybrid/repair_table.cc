// SPDX-License-Identifier: GPL-3.0-or-later
#include "conv/hybrid/repair_table.h"

#include <algorithm>
#include <stdexcept>

namespace gr::burstfec::conv {
namespace {

//! Euclid's algorithm, for p and q with p * first + q * second = 1.
std::array<uint32_t, 2> inverse_of(uint32_t first, uint32_t second)
{
    std::array<uint32_t, 3> larger{ first, 1, 0 };
    std::array<uint32_t, 3> smaller{ second, 0, 1 };
    while (smaller[0] != 0) {
        if (bit_length(larger[0]) < bit_length(smaller[0])) {
            std::swap(larger, smaller);
            continue;
        }
        const unsigned shift = bit_length(larger[0]) - bit_length(smaller[0]);
        for (size_t i = 0; i < larger.size(); i++) {
            larger[i] ^= smaller[i] << shift;
        }
    }
    return { larger[1], larger[2] };
}

//! Crowds of weak values are marked in the syndrome by 16 ones, which no repair may explain away.
bool looks_like_a_crowd(uint64_t cluster) { return (~smeared(~cluster, 16) >> 15) != 0; }

} // namespace

hybrid_settings safe_settings(const conv_code& code)
{
    const size_t distance = code.free_distance();
    const size_t errors =
        std::min<size_t>(repair_table::most_errors - 1, minus_or_zero(distance, 4) / 3);
    return { code.memory() + 2,
             errors,
             std::max<size_t>(3 * code.memory() + 2, 16),
             distance / 2 + 1,
             errors > 0 };
}

uint64_t multiply(uint64_t poly, uint32_t other)
{
    uint64_t product = 0;
    for (; other != 0; other &= other - 1) {
        product ^= poly << trailing_zeros(other);
    }
    return product;
}

repair_table::repair_table(const conv_code& code, const hybrid_settings& chosen)
    : settings(chosen),
      memory(code.memory()),
      inverted{ (code.inverted & 2) != 0, (code.inverted & 1) != 0 },
      encoding{ code.masks[0], code.masks[1] },
      checking{ code.masks[1], code.masks[0] },
      decoding(inverse_of(code.masks[0], code.masks[1]))
{
    std::vector<repair> found;
    const size_t most = settings.errors + settings.one_more_if_faint;
    if (most > most_errors) {
        throw std::invalid_argument("the table holds at most three errors in a cluster");
    }
    for (size_t errors = 1; errors <= most; errors++) {
        for (size_t rail = 0; rail < 2; rail++) {
            collect({}, rail, errors - 1, 0, found);
        }
    }
    const size_t slot_bits = bit_length(found.size()) + 2;
    d_hash_shift = 32 - slot_bits;
    d_slots.resize(size_t{ 1 } << slot_bits);
    for (const repair& each : found) {
        repair& slot = d_slots[slot_of(each.cluster)];
        if (slot.cluster == 0) {
            slot = each;
            d_size++;
        }
    }
}

//! Adds an error at channel bit \p bit, and then \p left later ones in every way.
void repair_table::collect(
    repair made, size_t bit, size_t left, uint64_t syndrome, std::vector<repair>& found)
{
    made.values[made.errors++] = bit;
    made.fix ^= uint64_t{ decoding[bit % 2] } << bit / 2;
    syndrome ^= uint64_t{ checking[bit % 2] } << bit / 2;
    if (left > 0) {
        for (size_t next = bit + 1; next < 2 * (longest_cluster + memory); next++) {
            collect(made, next, left - 1, syndrome, found);
        }
        return;
    }
    const unsigned lead = trailing_zeros(syndrome);
    const uint64_t cluster = syndrome >> lead;
    const uint64_t joined = smeared(cluster, settings.gap);
    const bool in_one_piece = (joined & (joined + 1)) == 0;
    if (bit_length(cluster) <= longest_cluster && in_one_piece && !looks_like_a_crowd(cluster)) {
        made.cluster = cluster;
        made.lead = lead;
        made.span = bit / 2 + 1;
        found.push_back(made);
    }
}

} // namespace gr::burstfec::conv
