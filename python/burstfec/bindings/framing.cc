// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "framing/frame_fit.h"
#include "framing/marker_search.h"
#include "framing/slip_tracker.h"

#include <pybind11/numpy.h>
#include <pybind11/stl.h>

namespace gr::burstfec {
namespace {

template <class T>
using array = py::array_t<T, py::array::c_style>;

std::vector<framing::sighting> find(const framing::marker_search& search, const array<float>& soft)
{
    const float* values = soft.data();
    const size_t count = soft.size();
    const py::gil_scoped_release unlocked;
    return search.find(values, count);
}

array<float> undo(const framing::dibit_mapping& mapping, const array<float>& soft, unsigned state)
{
    array<float> sent(soft.size());
    mapping.undo(soft.data(), soft.size(), state % 4, sent.mutable_data());
    return sent;
}

std::pair<array<float>, array<int32_t>> track_slips(const array<float>& received,
                                                    int64_t start,
                                                    const array<int8_t>& expected,
                                                    float faint,
                                                    float error_rate)
{
    const size_t count = expected.size();
    const size_t received_count = received.size();
    const framing::tracker_input in{ received.data(), received_count, start,     expected.data(),
                                     count,           faint,          error_rate };
    array<float> restored(count);
    array<int32_t> offsets((count + framing::step_bits - 1) / framing::step_bits);
    float* values = restored.mutable_data();
    int32_t* steps = offsets.mutable_data();
    {
        const py::gil_scoped_release unlocked;
        framing::track_slips(in, values, steps);
    }
    return { restored, offsets };
}

void bind_framing(py::module_& module)
{
    using mapping = framing::dibit_mapping;
    py::class_<mapping>(module, "DibitMapping")
        .def(py::init<decltype(mapping::sent), bool>())
        .def_readonly("sent", &mapping::sent)
        .def_readonly("sums_steps", &mapping::sums_steps)
        .def("undo", &undo);
    py::class_<framing::hypothesis>(module, "Hypothesis").def(py::init<mapping, unsigned, float>());
    py::class_<framing::sighting>(module, "Sighting")
        .def_readonly("place", &framing::sighting::place)
        .def_readonly("kind", &framing::sighting::kind)
        .def_readonly("length", &framing::sighting::length)
        .def_readonly("inverted", &framing::sighting::inverted)
        .def_readonly("strength", &framing::sighting::strength)
        .def_property_readonly("mapping",
                               [](const framing::sighting& seen) { return seen.mapping; });
    py::class_<framing::marker_search>(module, "MarkerSearch")
        .def(py::init<uint64_t,
                      size_t,
                      std::vector<uint32_t>,
                      float,
                      std::vector<framing::hypothesis>,
                      float>())
        .def("find", &find);
    using framing::frame_fit;
    using values = const array<float>&;
    py::class_<frame_fit>(module, "Fit")
        .def(py::init([](values all) { return frame_fit(all.data(), all.size()); }))
        .def("over_opposite",
             [](const frame_fit& fit, values some) {
                 return fit.over_opposite(some.data(), some.size());
             })
        .def("over_noise",
             [](const frame_fit& fit, values some) {
                 return fit.over_noise(some.data(), some.size());
             })
        .def("event_near",
             [](const frame_fit& fit, values all, size_t seam, const std::vector<uint8_t>& onset) {
                 const size_t count = all.size();
                 return fit.event_near(all.data(), count, std::min(seam, count), onset);
             });
    module.def("track_slips", &track_slips);
    module.attr("STEP_BITS") = framing::step_bits;
}

const submodule framing_module("framing", &bind_framing);

} // namespace
} // namespace gr::burstfec
