// SPDX-License-Identifier: GPL-3.0-or-later
#include "soft/parity_checks.h"

namespace gr::burstfec {

parity_checks::parity_checks(const gf2_poly& g, size_t n, bool extended)
    : d_n(n + extended), d_words(ceil_div(g.degree() + extended, 64)), d_columns(d_n * d_words)
{
    gf2_poly residue(1);
    for (size_t place = n; place-- > 0; residue.times_x(g)) {
        size_t weight = 1;
        for (size_t i = 0; i < d_words; i++) {
            weight += count_ones(d_columns[place * d_words + i] = residue.word(i));
        }
        if (extended && weight % 2) {
            set(g.degree(), place);
        }
        if (count() < g.degree()) {
            d_places.push_back(place);
        }
    }
    if (extended) {
        set(count(), n);
        d_places.push_back(n);
    }
}

parity_checks::parity_checks(const stage& code, size_t k)
    : d_n(code.encoded_length(k)),
      d_words(ceil_div(d_n - k, 64)),
      d_lead(code.coded_position(0)),
      d_columns(d_n * d_words)
{
    for (size_t place = 0; place < d_n; place++) {
        if (code.coded_position(code.source_position(place)) != place) {
            set(count(), place);
            d_places.push_back(place);
        }
    }
    const auto encoder = code.encoder();
    const auto word_with = [&](size_t one) {
        pipe data, coded;
        data.bits.append_zeros(k);
        if (one < k) {
            data.bits.flip(one);
        }
        feed in{ data.bits };
        encoder->process(in, coded);
        encoder->finish(data.bits, coded);
        return coded.bits;
    };
    const bit_queue zeros = word_with(k);
    for (size_t bit = 0; bit < k; bit++) {
        const bit_queue word = word_with(bit);
        for (size_t check = 0; check < count(); check++) {
            if (word.view().bit(d_places[check]) != zeros.view().bit(d_places[check])) {
                set(check, code.coded_position(bit));
            }
        }
    }
}

void parity_checks::set(size_t check, size_t place)
{
    d_columns[place * d_words + check / 64] |= uint64_t{ 1 } << check % 64;
}

void parity_checks::add_syndrome(bit_view word, size_t length, uint64_t* syndrome) const
{
    for (size_t i = 0; i < d_words; i++) {
        uint64_t sum = 0;
        for (size_t done = 0; done < length; done += 64) {
            uint64_t ones = word.field(done, std::min<size_t>(64, length - done));
            for (; ones; ones &= ones - 1) {
                sum ^= column(done + 63 - trailing_zeros(ones), length)[i];
            }
        }
        syndrome[i] ^= sum;
    }
}

} // namespace gr::burstfec
