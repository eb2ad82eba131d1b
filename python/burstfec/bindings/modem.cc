// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "modem/demodulation.h"

#include <gnuradio/burstfec/demodulator.h>
#include <pybind11/numpy.h>
#include <pybind11/stl.h>

#include <mutex>

namespace gr::burstfec {
namespace {

using namespace py::literals;
using modem::demodulation;

//! The lock stands in for the GIL, which is released while it works.
struct shared_demodulation : demodulation {
    using demodulation::demodulation;
    std::mutex mutex;
};

template <class Work>
py::array_t<float> soft_values(shared_demodulation& engine, const Work& work)
{
    std::vector<float> soft;
    {
        const py::gil_scoped_release unlocked;
        const std::lock_guard<std::mutex> lock(engine.mutex);
        work(soft);
    }
    return py::array_t<float>(static_cast<py::ssize_t>(soft.size()), soft.data());
}

void bind_modem(py::module_& module)
{
    using number = std::optional<double>;
    module.def("modulations", &modem::modulations);
    py::class_<shared_demodulation>(module, "Demodulation")
        .def(py::init([](const std::string& modulation,
                         double sps,
                         const std::string& signal,
                         number offset,
                         number search,
                         number rolloff) {
            return std::make_unique<shared_demodulation>(
                modem::demodulation_settings{ modulation, sps, signal, offset, search, rolloff });
        }))
        .def("process",
             [](shared_demodulation& self, const py::array_t<float, py::array::c_style>& rails) {
                 const float* in = rails.data();
                 const size_t count = rails.size() / (self.takes_iq() ? 2 : 1);
                 return soft_values(self, [&](auto& soft) { self.process(in, count, soft); });
             })
        .def("finish",
             [](shared_demodulation& self) {
                 return soft_values(self, [&](auto& soft) { self.finish(soft); });
             })
        .def_property_readonly("bits_per_symbol", &demodulation::bits_per_symbol)
        .def_property_readonly("symbols", &demodulation::symbols)
        .def_property_readonly("locked_symbols", &demodulation::locked_symbols)
        .def_property_readonly("carrier", &demodulation::carrier);

    py::class_<demodulator, gr::block, gr::basic_block, std::shared_ptr<demodulator>>(
        module, "demodulator", "Samples to soft values. The arguments are those of demodulate().")
        .def(py::init(&demodulator::make),
             "modulation"_a,
             "sps"_a,
             "signal"_a = "iq",
             "offset"_a = py::none(),
             "search"_a = py::none(),
             "rolloff"_a = 0.35);
}

const submodule modem_module("modem", &bind_modem);

} // namespace
} // namespace gr::burstfec
