// SPDX-License-Identifier: GPL-3.0-or-later
#include "align/self_aligner.h"
#include "gr/coder_adapter.h"
#include "interleave/item_interleaver.h"

#include <gnuradio/burstfec/decoder.h>
#include <gnuradio/burstfec/dqpsk.h>
#include <gnuradio/burstfec/encoder.h>
#include <gnuradio/burstfec/interleaver.h>
#include <gnuradio/io_signature.h>

namespace gr::burstfec {
namespace {

io_signature::sptr one_port(size_t item_size)
{
    return io_signature::make(1, 1, static_cast<int>(item_size));
}

template <class Interface>
class stream_impl : public Interface, public coder_adapter
{
public:
    stream_impl(const char* name,
                std::unique_ptr<coder> engine,
                const std::string& length_tag,
                bool decodes)
        : gr::block(
              name, one_port(engine->input_item_size()), one_port(engine->output_item_size())),
          coder_adapter(std::move(engine), length_tag, decodes)
    {
    }
};

template <class Interface>
typename Interface::sptr
sending(const char* name, std::unique_ptr<coder> engine, const std::string& length_tag)
{
    return gnuradio::make_block_sptr<stream_impl<Interface>>(
        name, std::move(engine), length_tag, false);
}

template <class Interface>
typename Interface::sptr
receiving(const char* name, std::unique_ptr<coder> engine, const std::string& length_tag)
{
    return gnuradio::make_block_sptr<stream_impl<Interface>>(
        name, std::move(engine), length_tag, true);
}

template <class Interface>
typename Interface::sptr decoding(const char* name,
                                  const std::string& spec,
                                  item_format wire,
                                  item_format data,
                                  const std::string& length_tag,
                                  bool align)
{
    const auto stages = std::make_shared<chain>(spec);
    if (align) {
        check_alignment(*stages, data, !length_tag.empty());
    }
    auto engine = align ? make_self_aligner(stages, wire, data) : stages->decoder(wire, data);
    return receiving<Interface>(name, std::move(engine), length_tag);
}

item_format hard(bool packed) { return packed ? item_format::bytes : item_format::bits; }

code dqpsk(bool pi4, const std::string& detection = "coherent")
{
    if (detection != "coherent" && detection != "differential") {
        throw spec_error("detection must be 'coherent' or 'differential'");
    }
    return code(concat("dqpsk(pi4=", std::boolalpha, pi4, ", detection=", detection, ")"));
}

} // namespace

encoder_bb::sptr
encoder_bb::make(const std::string& spec, bool packed, const std::string& length_tag)
{
    return sending<encoder_bb>(
        "encoder_bb", code(spec).encoder(hard(packed), hard(packed)), length_tag);
}

encoder_bc::sptr
encoder_bc::make(const std::string& spec, bool packed, const std::string& length_tag)
{
    return sending<encoder_bc>(
        "encoder_bc", code(spec).encoder(hard(packed), item_format::symbols), length_tag);
}

decoder_bb::sptr
decoder_bb::make(const std::string& spec, bool packed, const std::string& length_tag, bool align)
{
    return decoding<decoder_bb>("decoder_bb", spec, hard(packed), hard(packed), length_tag, align);
}

decoder_fb::sptr
decoder_fb::make(const std::string& spec, bool packed, const std::string& length_tag, bool align)
{
    return decoding<decoder_fb>(
        "decoder_fb", spec, item_format::soft, hard(packed), length_tag, align);
}

decoder_cb::sptr
decoder_cb::make(const std::string& spec, bool packed, const std::string& length_tag, bool align)
{
    return decoding<decoder_cb>(
        "decoder_cb", spec, item_format::symbols, hard(packed), length_tag, align);
}

dqpsk_mapper_bc::sptr dqpsk_mapper_bc::make(bool pi4, const std::string& length_tag)
{
    return sending<dqpsk_mapper_bc>(
        "dqpsk_mapper_bc", dqpsk(pi4).encoder(item_format::bits, item_format::symbols), length_tag);
}

dqpsk_demapper_cb::sptr
dqpsk_demapper_cb::make(const std::string& detection, bool pi4, const std::string& length_tag)
{
    return receiving<dqpsk_demapper_cb>(
        "dqpsk_demapper_cb",
        dqpsk(pi4, detection).decoder(item_format::symbols, item_format::bits),
        length_tag);
}

dqpsk_demapper_cf::sptr
dqpsk_demapper_cf::make(const std::string& detection, bool pi4, const std::string& length_tag)
{
    return receiving<dqpsk_demapper_cf>(
        "dqpsk_demapper_cf",
        dqpsk(pi4, detection).decoder(item_format::symbols, item_format::soft),
        length_tag);
}

interleaver::sptr
interleaver::make(const std::string& spec, size_t itemsize, const std::string& length_tag)
{
    return sending<interleaver>(
        "interleaver", make_item_interleaver(spec, itemsize, direction::forward), length_tag);
}

deinterleaver::sptr
deinterleaver::make(const std::string& spec, size_t itemsize, const std::string& length_tag)
{
    return receiving<deinterleaver>(
        "deinterleaver", make_item_interleaver(spec, itemsize, direction::backward), length_tag);
}

} // namespace gr::burstfec
