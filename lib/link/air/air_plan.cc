// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/air/air_plan.h"

namespace gr::burstfec::link {

void air_plan::add_known(uint8_t first_bit, uint8_t second_bit)
{
    known.push_back({ static_cast<uint32_t>(steps()), quarters_of(first_bit, second_bit) });
    mask.insert(mask.end(), { first_bit, second_bit });
}

void air_plan::add_data(const uint8_t* whitening, size_t steps)
{
    data.push_back({ mask.size(), 2 * steps });
    mask.insert(mask.end(), whitening, whitening + 2 * steps);
}

std::vector<uint8_t> air_plan::bits_with(const uint8_t* coded, size_t count) const
{
    std::vector<uint8_t> bits = mask;
    for (const bit_run& run : data) {
        const size_t now = std::min(run.count, count);
        std::transform(coded, coded + now, &bits[run.first], &bits[run.first], std::bit_xor<>());
        coded += now;
        count -= now;
    }
    return bits;
}

void air_plan::append_symbols(const uint8_t* coded, size_t count, std::vector<sample>& out) const
{
    const std::vector<uint8_t> bits = bits_with(coded, count);
    const sample reference = modem::phasor(1.0 / 8);
    out.push_back(reference);
    for (size_t bit = 0, phase = 0; bit < bits.size(); bit += 2) {
        phase += quarters_of(bits[bit], bits[bit + 1]);
        out.push_back(rotated(reference, phase));
    }
}

std::vector<uint8_t> signature::header_bits(const bytes& header) const
{
    std::vector<uint8_t> bits = header_whitening;
    const std::vector<uint8_t> coded = header_code.encode(header);
    for (size_t i = 0; i < coded.size(); i++) {
        bits[i * header_stride % bits.size()] ^= coded[i];
    }
    return bits;
}

std::vector<uint8_t> recurrence(const std::vector<size_t>& delays, size_t count)
{
    std::string poly = "1";
    for (const size_t delay : delays) {
        poly += concat("+x^", delay);
    }
    const code scrambler("scramble(poly=" + poly + ")");
    const auto encoder = scrambler.encoder(item_format::bits, item_format::bits);
    std::vector<uint8_t> bits(count);
    encoder->process(bits.data(), count);
    encoder->read(bits.data(), count);
    return bits;
}

} // namespace gr::burstfec::link
