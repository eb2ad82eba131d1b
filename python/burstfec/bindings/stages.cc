// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "conv/syndrome/design.h"
#include "core/chain.h"

#include <pybind11/stl.h>

// What the stages of a chain are made of. core/structure.py hands it to the rest of the package.

namespace gr::burstfec {
namespace {

void bind_syndrome_design(py::module_& module)
{
    py::class_<cell>(module, "Cell")
        .def_readonly("at", &cell::at)
        .def_readonly("check", &cell::check);

    py::class_<vote>(module, "Vote")
        .def_readonly("first", &vote::first)
        .def_readonly("second", &vote::second)
        .def_readonly("inverted", &vote::inverted);

    py::class_<gate>(module, "Gate")
        .def_readonly("lane", &gate::lane)
        .def_readonly("block", &gate::block)
        .def_readonly("need", &gate::need)
        .def_readonly("votes", &gate::votes);

    py::enum_<rule_kind>(module, "Rule")
        .value("GATE", rule_kind::gate)
        .value("MAJORITY", rule_kind::majority)
        .value("ADAPTIVE", rule_kind::adaptive)
        .value("TRAP", rule_kind::trap)
        .value("LOCATOR", rule_kind::locator)
        .value("DOUBLED", rule_kind::doubled);

    py::class_<syndrome_design>(module, "SyndromeDesign")
        .def_readonly("n", &syndrome_design::n)
        .def_readonly("rule", &syndrome_design::rule)
        .def_readonly("parity_lanes", &syndrome_design::parity_lanes)
        .def_readonly("taps", &syndrome_design::taps)
        .def_readonly("skew", &syndrome_design::skew)
        .def_readonly("delay", &syndrome_design::delay)
        .def_readonly("stride", &syndrome_design::stride)
        .def_readonly("gates", &syndrome_design::gates)
        .def_readonly("quiet_span", &syndrome_design::quiet_span)
        .def_readonly("trap_burst", &syndrome_design::trap_burst)
        .def_readonly("trap_aligned", &syndrome_design::trap_aligned)
        .def_readonly("lead_in", &syndrome_design::lead_in)
        .def_property_readonly("decoder_memory", &syndrome_design::decoder_memory);
}

void bind_description(py::module_& module)
{
    py::enum_<dqpsk_placement>(module, "Placement")
        .value("OUTSIDE", dqpsk_placement::outside)
        .value("BY_PAIRS", dqpsk_placement::by_pairs)
        .value("INSIDE", dqpsk_placement::inside);

    py::class_<description> type(module, "Description");
    const auto add = [&](const char* name, auto member) {
        type.def_property_readonly(name, [=](const description& own) {
            if (!(own.*member)) {
                throw py::attribute_error(concat("this stage has no ", name));
            }
            return *(own.*member);
        });
    };
    add("n", &description::n);
    add("k", &description::k);
    add("symbol_bits", &description::symbol_bits);
    add("depth", &description::depth);
    add("errors", &description::errors);
    add("inner_n", &description::inner_n);
    add("check_bits", &description::check_bits);
    add("generator", &description::generator);
    add("random_word_accepted", &description::random_word_accepted);
    add("random_word_trial", &description::random_word_trial);
    add("states", &description::states);
    add("free_distance", &description::free_distance);
    add("table_entries", &description::table_entries);
    add("table_bytes", &description::table_bytes);
    add("unit", &description::unit);
    add("sequence_starts", &description::sequence_starts);
    type.def_readonly("keeps_errors", &description::keeps_errors)
        .def_readonly("placement", &description::placement)
        .def_property_readonly("syndrome", [](const description& own) {
            return own.syndrome ? std::optional(*own.syndrome) : std::nullopt;
        });
}

} // namespace

void bind_stages(py::module_& module)
{
    bind_syndrome_design(module);
    bind_description(module);

    py::class_<protection>(module, "WordProtection")
        .def_readonly("word", &protection::word)
        .def_readonly("errors", &protection::errors)
        .def_readonly("symbol", &protection::symbol);

    using link = chain::link;
    py::class_<link>(module, "Stage")
        .def_readonly("spec", &link::spec)
        .def_property_readonly("family", [](const link& each) { return each.family->name; })
        .def_property_readonly("cycle", [](const link& each) { return each.product->cycle(); })
        .def_property_readonly(
            "protection",
            [](const link& each) { return each.product->protect({}).value_or(protection{}); })
        .def("describe", [](const link& each) { return each.product->describe(); });
}

} // namespace gr::burstfec
