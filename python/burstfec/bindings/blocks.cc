// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "gr/end_marker.h"

#include <gnuradio/burstfec/burst_channel.h>
#include <gnuradio/burstfec/decoder.h>
#include <gnuradio/burstfec/dqpsk.h>
#include <gnuradio/burstfec/encoder.h>
#include <gnuradio/burstfec/fec_api.h>
#include <gnuradio/burstfec/interleaver.h>
#include <gnuradio/burstfec/pdu.h>

namespace gr::burstfec {
namespace {

using namespace py::literals;

//! Lets a Code or a Channel stand for its spec.
std::string text_of(const py::object& spec) { return py::str(spec); }

template <class Block, class... Options>
auto from_spec(std::shared_ptr<Block> (*make)(const std::string&, Options...))
{
    return py::init([make](const py::object& spec, Options... options) {
        return make(text_of(spec), options...);
    });
}

template <class Block>
auto counting(py::module_& module, const char* name, const char* help)
{
    return py::class_<Block, counters, gr::block, gr::basic_block, std::shared_ptr<Block>>(
        module, name, help);
}

template <class Block>
void bind_encoder(py::module_& module, const char* name, const char* help)
{
    counting<Block>(module, name, help)
        .def(from_spec(&Block::make), "spec"_a, "packed"_a = false, "length_tag"_a = "");
}

template <class Block>
void bind_decoder(py::module_& module, const char* name, const char* help)
{
    counting<Block>(module, name, help)
        .def(from_spec(&Block::make),
             "spec"_a,
             "packed"_a = false,
             "length_tag"_a = "",
             "align"_a = false);
}

template <class Make>
void bind_fec_object(py::module_& module, const char* name, Make make, const char* help)
{
    const auto make_object = [make](const py::object& spec, int64_t frame_bits, bool pad) {
        // It registers the type that is returned. Most programs never need it loaded.
        py::module_::import("gnuradio.fec");
        return make(text_of(spec), frame_bits, pad);
    };
    module.def(name, make_object, "spec"_a, "frame_bits"_a, "pad"_a = false, help);
}

template <class Block>
void bind_demapper(py::module_& module, const char* name, const char* help)
{
    counting<Block>(module, name, help)
        .def(py::init(&Block::make),
             "detection"_a = "coherent",
             "pi4"_a = false,
             "length_tag"_a = "");
}

template <class Block>
void bind_interleaving(py::module_& module, const char* name, const char* help)
{
    counting<Block>(module, name, help)
        .def(from_spec(&Block::make), "spec"_a, "itemsize"_a = 1, "length_tag"_a = "");
}

template <class Block>
auto channel_class(py::module_& module, const char* name, const char* help)
{
    return py::class_<Block, gr::sync_block, gr::block, gr::basic_block, std::shared_ptr<Block>>(
               module, name, help)
        .def(
            "set_model",
            [](Block& block, const py::object& model) { block.set_model(text_of(model)); },
            "model"_a,
            "Changes the model while running. A wrong one is logged and ignored.");
}

} // namespace

void bind_blocks(py::module_& module)
{
    py::class_<counters, std::shared_ptr<counters>>(
        module, "counters", "Totals since the block was made.")
        .def("corrected_bits", &counters::corrected_bits)
        .def("failed_words", &counters::failed_words)
        .def("guessed_words", &counters::guessed_words)
        .def("bad_inputs", &counters::bad_inputs);

    bind_encoder<encoder_bb>(module, "encoder_bb", "Encodes a stream of bits.");
    bind_encoder<encoder_bc>(
        module, "encoder_bc", "Encodes bits to symbols; the spec ends in dqpsk().");
    bind_decoder<decoder_bb>(module, "decoder_bb", "Decodes a stream of hard bits.");
    bind_decoder<decoder_fb>(module, "decoder_fb", "Decodes soft values; positive means 1.");
    bind_decoder<decoder_cb>(module, "decoder_cb", "Decodes symbols; the spec ends in dqpsk().");

    bind_fec_object(module, "fec_encoder", fec_encoder, "An encoder object for gr-fec's blocks.");
    bind_fec_object(module, "fec_decoder", fec_decoder, "A decoder object for gr-fec's blocks.");

    counting<dqpsk_mapper_bc>(
        module, "dqpsk_mapper_bc", "Maps bits to DQPSK symbols, reference first.")
        .def(py::init(&dqpsk_mapper_bc::make), "pi4"_a = false, "length_tag"_a = "");
    bind_demapper<dqpsk_demapper_cb>(module, "dqpsk_demapper_cb", "DQPSK symbols to bits.");
    bind_demapper<dqpsk_demapper_cf>(module, "dqpsk_demapper_cf", "DQPSK symbols to soft values.");

    bind_interleaving<interleaver>(module, "interleaver", "Interleaves items of any type.");
    bind_interleaving<deinterleaver>(
        module, "deinterleaver", "Undoes an interleaver and its delay.");

    counting<pdu_encoder>(module, "pdu_encoder", "Encodes each PDU as one frame.")
        .def(from_spec(&pdu_encoder::make), "spec"_a, "packed"_a = true);
    counting<pdu_decoder>(module, "pdu_decoder", "Decodes u8, f32 or c32 PDUs.")
        .def(from_spec(&pdu_decoder::make), "spec"_a, "packed"_a = true, "drop_failed"_a = false);
    module.attr("MAX_PDU_ITEMS") = max_pdu_items;

    channel_class<burst_channel_bb>(module, "burst_channel_bb", "Flips bits by a seeded model.")
        .def(from_spec(&burst_channel_bb::make), "model"_a, "seed"_a = 0, "packed"_a = false);
    channel_class<burst_channel_cc>(
        module, "burst_channel_cc", "Adds seeded fades, impulses and noise.")
        .def(from_spec(&burst_channel_cc::make), "model"_a, "seed"_a = 0);

    py::class_<end_marker, gr::block, gr::basic_block, std::shared_ptr<end_marker>>(module,
                                                                                    "end_marker")
        .def(py::init(
            [](int item_size) { return gnuradio::make_block_sptr<end_marker>(item_size); }));
}

} // namespace gr::burstfec
