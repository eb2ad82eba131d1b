// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "repair/erasure_code.h"

#include <pybind11/numpy.h>
#include <pybind11/stl.h>

namespace gr::burstfec {
namespace {

using repair::erasure_code;
using byte_array = py::array_t<uint8_t, py::array::c_style>;

const uint8_t* whole_block(const erasure_code& code, const byte_array& pieces)
{
    if (static_cast<size_t>(pieces.size()) != code.sources() * code.piece_size()) {
        throw std::invalid_argument("the array must hold as many pieces as there are sources");
    }
    return pieces.data();
}

byte_array repair(const erasure_code& code, const byte_array& source, size_t batch, uint16_t count)
{
    const uint8_t* input = whole_block(code, source);
    byte_array made(count * code.piece_size());
    uint8_t* output = made.mutable_data();
    {
        const py::gil_scoped_release unlocked;
        code.repair(input, batch, count, output);
    }
    return made;
}

byte_array
rebuild(const erasure_code& code, const std::vector<size_t>& numbers, const byte_array& known)
{
    const uint8_t* input = whole_block(code, known);
    byte_array source(known.size());
    uint8_t* output = source.mutable_data();
    {
        const py::gil_scoped_release unlocked;
        code.rebuild(numbers, input, output);
    }
    return source;
}

void bind_repair(py::module_& module)
{
    py::class_<erasure_code>(module, "ErasureCode")
        .def(py::init<size_t, size_t>())
        .def_property_readonly("sources", &erasure_code::sources)
        .def_property_readonly("pieces", &erasure_code::pieces)
        .def_property_readonly("batch_size", &erasure_code::batch_size)
        .def("repair", &repair)
        .def("rebuild", &rebuild);
}

const submodule repair_module("repair", &bind_repair);

} // namespace
} // namespace gr::burstfec
