// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/air/frame_code.h"

#include "dqpsk/mapping.h"

namespace gr::burstfec::link {

frame_code::frame_code(const std::string& spec) : d_chain(std::make_shared<chain>(spec))
{
    if (!d_chain->sends_symbols()) {
        return;
    }
    const size_t last = d_chain->size() - 1;
    if (mapper_options((*d_chain)[last])->pi4) {
        throw std::invalid_argument("the link sends plain DQPSK; leave out pi4");
    }
    d_chain = std::make_shared<chain>(spec_of_first(*d_chain, last));
}

std::vector<uint8_t> frame_code::encode(const bytes& data) const
{
    const auto encoder = d_chain->encoder(item_format::bytes, item_format::bits);
    encoder->process(data.data(), data.size());
    encoder->finish();
    std::vector<uint8_t> bits(encoder->available());
    encoder->read(bits.data(), bits.size());
    return bits;
}

std::string spec_of_first(const chain& stages, size_t count)
{
    std::string spec = count > 0 ? stages.links()[0].spec : "uncoded()";
    for (size_t i = 1; i < count; i++) {
        spec += " | " + stages.links()[i].spec;
    }
    return spec;
}

bytes decode_bytes(coder& decoder, const void* items, size_t count, size_t size)
{
    decoder.process(items, count);
    decoder.finish();
    bytes data(decoder.available());
    decoder.read(data.data(), data.size());
    decoder.findings().clear();
    data.resize(size);
    return data;
}

} // namespace gr::burstfec::link
