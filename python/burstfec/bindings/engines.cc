// SPDX-License-Identifier: GPL-3.0-or-later
#include "align/self_aligner.h"
#include "bindings.h"
#include "channel/channel.h"
#include "core/chain.h"
#include "core/vector_targets.h"
#include "interleave/item_interleaver.h"

#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/stl.h>

// The private layer under the Python API, which checks types before it calls in here.

namespace gr::burstfec {
namespace {

template <class Item>
using contiguous = py::array_t<Item, py::array::c_style>;

size_t count_items(const py::array& items, size_t item_size)
{
    if (!(items.flags() & py::array::c_style) || items.nbytes() % item_size != 0) {
        throw std::invalid_argument("the array must be contiguous and hold whole items");
    }
    return items.nbytes() / item_size;
}

//! Codes \p input into \p output in slices, so that no second copy of either builds up.
size_t pump(coder& engine, const py::array& input, bool finish, py::array& output)
{
    const size_t count = count_items(input, engine.input_item_size());
    const size_t room = count_items(output, engine.output_item_size());
    const auto* in = static_cast<const uint8_t*>(input.data());
    auto* out = static_cast<uint8_t*>(output.mutable_data());
    const py::gil_scoped_release unlocked;

    constexpr size_t slice = 65536;
    size_t written = 0;
    const auto drain = [&] {
        written += engine.read(out + written * engine.output_item_size(), room - written);
    };
    for (size_t done = 0; done < count; done += slice) {
        engine.process(in + done * engine.input_item_size(), std::min(slice, count - done));
        drain();
    }
    if (finish) {
        engine.finish();
    }
    drain();
    return written;
}

template <event::kind What>
std::vector<std::pair<uint64_t, uint64_t>> stretches_of(const report& found)
{
    std::vector<std::pair<uint64_t, uint64_t>> matching;
    for (const event& each : found.events) {
        if (each.what == What) {
            matching.emplace_back(each.position, each.value);
        }
    }
    return matching;
}

void bind_coder(py::module_& module)
{
    py::enum_<item_format>(module, "ItemFormat")
        .value("BITS", item_format::bits)
        .value("BYTES", item_format::bytes)
        .value("SOFT", item_format::soft)
        .value("SYMBOLS", item_format::symbols);

    py::class_<report>(module, "Report")
        .def_readonly("corrected_bits", &report::corrected_bits)
        .def_readonly("failed_words", &report::failed_words)
        .def_readonly("guessed_words", &report::guessed_words)
        .def_readonly("mode_changes", &report::mode_changes)
        .def_readonly("iterations", &report::iterations)
        .def_readonly("stray_values", &report::stray_values)
        .def_readwrite("list_failures", &report::list_failures)
        .def_property_readonly("status",
                               [](const report& found) { return status_name(found.verdict()); })
        .def("failures", &stretches_of<event::kind::failed>)
        .def("guesses", &stretches_of<event::kind::guessed>);

    py::class_<coder>(module, "Engine")
        .def("pump", &pump)
        .def("reset", &coder::reset)
        .def("output_length", &coder::output_length)
        .def_property_readonly("findings", &coder::findings);

    module.def("item_interleaver", [](const std::string& spec, size_t item_size, bool forward) {
        return make_item_interleaver(
            spec, item_size, forward ? direction::forward : direction::backward);
    });
}

py::dict describe(const parameter& key)
{
    using namespace py::literals;
    constexpr std::array kinds{
        "integer", "real", "boolean", "polynomial", "choice", "list", "text"
    };
    return py::dict("name"_a = key.name,
                    "kind"_a = kinds.at(static_cast<size_t>(key.type)),
                    "help"_a = key.help,
                    "min"_a = key.min,
                    "max"_a = key.max,
                    "choices"_a = key.choices,
                    "default"_a = key.fallback,
                    "automatic"_a = key.automatic,
                    "on_the_wire"_a = key.on_the_wire);
}

py::list describe(const std::vector<family_info>& families)
{
    using namespace py::literals;
    py::list all;
    for (const family_info& family : families) {
        py::list keys;
        for (const parameter& key : family.parameters) {
            keys.append(describe(key));
        }
        all.append(py::dict("name"_a = family.name,
                            "title"_a = family.title,
                            "group"_a = family.group,
                            "summary"_a = family.summary,
                            "details"_a = family.details,
                            "source"_a = family.source,
                            "examples"_a = family.examples,
                            "parameters"_a = keys));
    }
    return all;
}

void bind_chain(py::module_& module)
{
    py::register_exception<spec_error>(module, "SpecError", PyExc_ValueError);

    py::class_<chain, std::shared_ptr<chain>>(module, "Chain")
        .def(py::init<const std::string&>())
        .def_property_readonly("spec", &chain::spec)
        .def_property_readonly("wire_spec", &chain::wire_spec)
        .def_property_readonly("rate", &chain::rate)
        .def_property_readonly("latency", [](const chain& stages) { return stages.latency(); })
        .def_property_readonly("soft_latency",
                               [](const chain& stages) { return stages.latency(true); })
        .def_property_readonly("sends_symbols", &chain::sends_symbols)
        .def_property_readonly("detects_failure", &chain::detects_failure)
        .def_property_readonly("uses_soft", &chain::uses_soft)
        .def_property_readonly("stages", &chain::links, py::return_value_policy::copy)
        .def_property_readonly("guarantee",
                               [](const chain& stages) -> py::object {
                                   const auto held = stages.guarantee();
                                   return held ? py::object(py::make_tuple(held->burst,
                                                                           held->guard,
                                                                           held->detects,
                                                                           held->alignment,
                                                                           held->erasures))
                                               : py::none();
                               })
        .def("encoded_length", &chain::encoded_length)
        .def("decoded_length", &chain::decoded_length)
        .def("keeps_length", &chain::keeps_length)
        .def("encoder", &chain::encoder)
        .def("decoder", [](const chain& stages, item_format wire, item_format data) {
            return stages.decoder(wire, data);
        });

    module.def("check_alignment", &check_alignment);
    module.def("stage_families", [] { return describe(stage::families().families()); });
    module.def("spec_values", [](const std::string& spec) {
        std::map<std::string, std::string> values;
        const std::vector<spec_stage> stages = parse_spec(spec);
        for (const spec_argument& given : stages.front().arguments) {
            values[given.key] = given.value.text();
        }
        return values;
    });
}

size_t send_bpsk(channel& model, const contiguous<uint8_t>& bits, contiguous<float>& soft)
{
    if (soft.size() < bits.size()) {
        throw std::invalid_argument("there must be room for a soft value per bit");
    }
    const uint8_t* in = bits.data();
    float* out = soft.mutable_data();
    const size_t count = bits.size();
    const py::gil_scoped_release unlocked;
    return model.send_bpsk(in, out, count);
}

void bind_channel(py::module_& module)
{
    py::class_<channel>(module, "ChannelEngine")
        .def(py::init<const std::string&, uint64_t>())
        .def_property_readonly("spec", &channel::spec)
        .def_property_readonly("takes_samples", &channel::takes_samples)
        .def("require", &channel::require)
        .def("join_at_random", &channel::join_at_random)
        .def("send_bpsk", &send_bpsk)
        .def("flip",
             [](channel& model, contiguous<uint8_t>& bytes, bool packed) {
                 uint8_t* data = bytes.mutable_data();
                 const size_t count = bytes.size();
                 const py::gil_scoped_release unlocked;
                 model.flip(data, count, packed);
             })
        .def("disturb", [](channel& model, contiguous<symbol>& samples) {
            symbol* data = samples.mutable_data();
            const size_t count = samples.size();
            const py::gil_scoped_release unlocked;
            model.disturb(data, count);
        });

    module.def("channel_families", [] { return describe(channel_model::families().families()); });
}

} // namespace

void bind_engines(py::module_& module)
{
    bind_coder(module);
    bind_stages(module);
    bind_chain(module);
    bind_channel(module);
    module.def("vector_targets", &vector_targets);
    module.def("use_vector_target", &use_vector_target);
}

} // namespace gr::burstfec
