// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <pybind11/pybind11.h>

#include <map>

namespace gr::burstfec {

namespace py = pybind11;

void bind_engines(py::module_& module);
void bind_stages(py::module_& module);
void bind_blocks(py::module_& module);

//! Adds a submodule of the extension, which is filled after the engines and blocks.
struct submodule {
    submodule(const char* name, void (*bind)(py::module_&)) { all().emplace(name, bind); }

    static std::map<std::string, void (*)(py::module_&)>& all();
};

} // namespace gr::burstfec
