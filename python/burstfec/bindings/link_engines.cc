// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "link/air/transmitter.h"
#include "link/format1/reader.h"
#include "link/receiver/replayed_frame.h"

#include <pybind11/complex.h>
#include <pybind11/functional.h>
#include <pybind11/numpy.h>
#include <pybind11/stl.h>

// The link's transmitter and receiver on arrays, without a flowgraph.

namespace gr::burstfec::link {
namespace {

using samples = py::array_t<sample, py::array::c_style | py::array::forcecast>;

void bind_transmitter(py::module_& module)
{
    using namespace py::literals;
    py::class_<transmitter>(module, "TransmitEngine")
        .def(py::init([](const std::string& spec,
                         const std::string& mode,
                         double sps,
                         double level,
                         int sender,
                         std::shared_ptr<trial> frames) {
                 return std::make_unique<transmitter>(transmitter_settings{
                     spec, mode_named(mode), sps, level, sender, std::move(frames) });
             }),
             "spec"_a,
             "mode"_a,
             "sps"_a = 4,
             "level"_a = 0.5,
             "sender"_a = 0,
             "trial"_a = nullptr)
        .def_property(
            "mode",
            [](const transmitter& own) { return info_of(own.mode()).name; },
            [](transmitter& own, const std::string& name) { own.set_mode(mode_named(name)); })
        .def_property_readonly("waiting", &transmitter::waiting)
        .def_property_readonly("packet_size", &transmitter::packet_size)
        .def_property("sequence", &transmitter::frames_sent, &transmitter::set_frames_sent)
        .def_property_readonly("available", &transmitter::available)
        .def("add",
             [](transmitter& own, const py::bytes& packet) {
                 const std::string text = packet;
                 own.add({ text.begin(), text.end() });
             })
        .def("send_frame",
             &transmitter::send_frame,
             "pattern"_a = false,
             py::call_guard<py::gil_scoped_release>())
        .def("send_turn", &transmitter::send_turn, py::call_guard<py::gil_scoped_release>())
        .def("send_silence", &transmitter::send_silence)
        .def("read", [](transmitter& own, size_t limit) {
            samples out(static_cast<py::ssize_t>(std::min(limit, own.available())));
            sample* data = out.mutable_data();
            {
                const py::gil_scoped_release unlocked;
                own.read(data, limit);
            }
            return out;
        });
}

void bind_reports(py::module_& module)
{
    // frame_report() has all else that is known of a frame.
    py::class_<received_frame>(module, "ReceivedFrame")
        .def_readonly("start", &received_frame::start)
        .def_readonly("turn", &received_frame::turn)
        .def_property_readonly("packets", [](const received_frame& own) {
            py::list all;
            for (const bytes& packet : own.packets) {
                all.append(py::bytes(reinterpret_cast<const char*>(packet.data()), packet.size()));
            }
            return all;
        });

    py::class_<receiver_counts>(module, "ReceiverCounts")
        .def_readonly("intact", &receiver_counts::intact)
        .def_readonly("failed", &receiver_counts::failed)
        .def_readonly("missed", &receiver_counts::missed)
        .def_readonly("unplanned", &receiver_counts::unplanned)
        .def_readonly("other_code", &receiver_counts::other_code)
        .def_readonly("unread_headers", &receiver_counts::unread_headers);
}

void bind_replay(py::module_& module)
{
    using namespace py::literals;
    module.attr("ROLL_OFF") = roll_off;
    module.def("largest_frame",
               [](const std::string& spec, const std::string& mode, size_t size, size_t symbols) {
                   const frame_shape found = largest_frame(spec, mode_named(mode), size, symbols);
                   return py::make_tuple(
                       found.size, found.data_bits, found.coded_bits, found.symbols);
               });
    py::class_<replayed_frame>(module, "ReplayedFrame")
        .def(py::init([](const std::string& spec, const std::string& mode, uint16_t size) {
            return std::make_unique<replayed_frame>(spec, mode_named(mode), size);
        }))
        .def("send",
             [](replayed_frame& own, uint16_t sequence) {
                 const std::vector<sample> symbols = own.send(sequence);
                 return samples(static_cast<py::ssize_t>(symbols.size()), symbols.data());
             })
        .def("receive",
             [](replayed_frame& own, std::vector<double> delays, const std::vector<samples>& rows) {
                 by_path arrived;
                 for (const samples& row : rows) {
                     arrived.emplace_back(row.data(), row.data() + row.size());
                 }
                 const py::gil_scoped_release unlocked;
                 const received_frame frame = own.receive(std::move(delays), std::move(arrived));
                 return std::tuple(frame.intact, frame.data_errors, frame.errors->size());
             });
}

void bind(py::module_& module)
{
    using namespace py::literals;
    py::dict named;
    for (const mode each : { mode::robust, mode::standard, mode::fast }) {
        const mode_info& own = info_of(each);
        named[own.name] = py::make_tuple(own.rate, own.threshold_db);
    }
    module.attr("NAMED_MODES") = named;
    bind_transmitter(module);
    bind_reports(module);
    bind_replay(module);
    py::class_<receiver>(module, "ReceiveEngine")
        .def(py::init([](const std::string& spec,
                         double sps,
                         double search,
                         std::function<bool()> is_overloaded,
                         std::shared_ptr<trial> frames) {
                 return std::make_unique<receiver>(receiver_settings{ spec,
                                                                      sps,
                                                                      search,
                                                                      std::move(is_overloaded),
                                                                      &format1_reader,
                                                                      std::move(frames) });
             }),
             "spec"_a,
             "sps"_a = 4,
             "search"_a = receiver_settings{}.search,
             "is_overloaded"_a = nullptr,
             "trial"_a = nullptr)
        .def("process",
             [](receiver& own, const samples& given) {
                 const sample* data = given.data();
                 const size_t count = given.size();
                 const py::gil_scoped_release unlocked;
                 return own.process(data, count);
             })
        .def("finish", &receiver::finish, py::call_guard<py::gil_scoped_release>())
        .def_property_readonly("counts", &receiver::counts)
        .def_property_readonly("quiet_symbols", &receiver::quiet_symbols);
}

const submodule registered("link", &bind);

} // namespace
} // namespace gr::burstfec::link
