// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/air/trial.h"

#include "link/air/format2.h"

namespace gr::burstfec::link {

trial_entry::trial_entry(link::mode mode, const std::string& spec) : mode(mode), custom(spec) {}

size_t trial_entry::coded_bits(size_t content) const
{
    return format2(custom)
        .code(mode, content)
        .coded_bits(format2::label::size + content + seal_size);
}

size_t trial_entry::symbols() const
{
    return format2(custom).outline_of({ mode, size }).steps + 1 + 2 * ramp_symbols;
}

trial::trial(uint32_t number, std::vector<trial_entry> given) : entries(std::move(given))
{
    for (const trial_entry& each : entries) {
        if (each.size == 0 || each.coded_bits(each.size) > format2::most_coded_bits) {
            throw std::invalid_argument("a frame of the trial is empty, or longer than the link's");
        }
    }
    bytes seed{ 'T' };
    append_number(seed, number, 4);
    for (const uint8_t byte : shake128(seed, format2::most_coded_bits / 8)) {
        for (int bit = 7; bit >= 0; bit--) {
            whitening.push_back(byte >> bit & 1);
        }
    }
}

} // namespace gr::burstfec::link
