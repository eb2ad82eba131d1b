// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "link/air/format2.h"

#include <pybind11/stl.h>

// The frames of a trial, which the link's engines send and receive.

namespace gr::burstfec::link {
namespace {

void bind_trial(py::module_& module)
{
    module.attr("MOST_CODED_BITS") = format2::most_coded_bits;
    module.attr("ROUNDS_IN_A_HEADER") = trial::rounds;
    py::class_<trial_entry>(module, "TrialEntry")
        .def(py::init([](const std::string& mode, const std::string& spec) {
            return trial_entry(mode_named(mode), spec);
        }))
        .def("coded_bits", &trial_entry::coded_bits)
        .def_readwrite("size", &trial_entry::size)
        .def_property_readonly("symbols", &trial_entry::symbols);
    py::class_<trial, std::shared_ptr<trial>>(module, "TrialFrames")
        .def(py::init<uint32_t, std::vector<trial_entry>>());
}

const submodule registered_trial("trial", &bind_trial);

} // namespace
} // namespace gr::burstfec::link
