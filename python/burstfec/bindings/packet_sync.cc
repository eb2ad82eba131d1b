// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "packet/marker_search.h"
#include "packet/slip_tracker.h"

#include <pybind11/numpy.h>
#include <pybind11/stl.h>

namespace gr::burstfec {
namespace {

template <class T>
using array = py::array_t<T, py::array::c_style>;

std::vector<packet::sighting> find(const packet::marker_search& search, const array<float>& soft)
{
    const float* values = soft.data();
    const size_t count = soft.size();
    const py::gil_scoped_release unlocked;
    return search.find(values, count);
}

std::pair<array<float>, array<int32_t>> track_slips(const array<float>& received,
                                                    int64_t start,
                                                    const array<int8_t>& expected,
                                                    float faint,
                                                    float error_rate)
{
    const size_t count = expected.size();
    const size_t received_count = received.size();
    const packet::tracker_input in{ received.data(), received_count, start,     expected.data(),
                                    count,           faint,          error_rate };
    array<float> restored(count);
    array<int32_t> offsets((count + packet::step_bits - 1) / packet::step_bits);
    float* values = restored.mutable_data();
    int32_t* steps = offsets.mutable_data();
    {
        const py::gil_scoped_release unlocked;
        packet::track_slips(in, values, steps);
    }
    return { restored, offsets };
}

void bind(py::module_& module)
{
    py::class_<packet::sighting>(module, "Sighting")
        .def_readonly("place", &packet::sighting::place)
        .def_readonly("kind", &packet::sighting::kind)
        .def_readonly("length", &packet::sighting::length)
        .def_readonly("inverted", &packet::sighting::inverted)
        .def_readonly("strength", &packet::sighting::strength);
    py::class_<packet::marker_search>(module, "MarkerSearch")
        .def(py::init<uint64_t, size_t, std::vector<uint32_t>, float>())
        .def("find", &find);
    module.def("track_slips", &track_slips);
    module.attr("STEP_BITS") = packet::step_bits;
}

const submodule registered("packet_sync", &bind);

} // namespace
} // namespace gr::burstfec
