// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "gr/link_messages.h"

#include <gnuradio/burstfec/link.h>

#include <pybind11/stl.h>

namespace gr::burstfec {
namespace {

template <class Block>
using block_class = py::class_<Block, gr::block, gr::basic_block, std::shared_ptr<Block>>;

using optional_mode = std::optional<std::string>;

constexpr const char* tx_help = R"(Sends data as framed, coded DQPSK.

The `mode` is "robust", "standard", "fast", or "custom" with the `spec`. Left out, it is "custom"
if there is a spec, and otherwise "standard". `sender` tells stations apart, from 0 to 255. There
are `sps` samples per symbol, at the RMS `level`.

The `source` is "pdu" (bytes on the port `in`), "stream" (a byte input) or "pattern" (test frames
for `link_meter`, without end). A burst ends in at least `tail` samples of silence, for a radio
that sends only full buffers.)";

constexpr const char* rx_help = R"(Receives what `link_tx` sends, at `sps` samples per symbol.

It follows every mode unasked, but "custom" needs the sender's `spec`. It looks `search` symbol
rates either side of the centre. Set `live` behind a radio: when samples pile up, it then gives up
on hard frames, so that the radio need not drop any.

Packets leave on the port `out`, and with `stream` on a byte output too. `status` reports each
frame, for `link_meter`. `symbols` feeds a constellation display.)";

void bind_link_blocks(py::module_& module)
{
    using namespace py::literals;
    module.attr("DEFAULT_SPEC") = default_link_spec;
    module.def("frame_report", &frame_report, "frame"_a, "for_trace"_a = false);

    block_class<link_tx>(module, "link_tx", tx_help)
        .def(py::init([](const py::object& spec,
                         double sps,
                         const std::string& source,
                         double level,
                         int64_t tail,
                         const optional_mode& mode,
                         int sender) {
                 const std::string text = spec.is_none() ? "" : std::string(py::str(spec));
                 return link_tx::make(text, sps, source, level, tail, mode.value_or(""), sender);
             }),
             "spec"_a = py::none(),
             "sps"_a = 4,
             "source"_a = "pdu",
             "level"_a = 0.5,
             "tail"_a = 0,
             "mode"_a = py::none(),
             "sender"_a = 0)
        .def(
            "set_mode",
            [](link_tx& own, const optional_mode& mode) { own.set_mode(mode.value_or("")); },
            "mode"_a,
            py::call_guard<py::gil_scoped_release>(),
            "For the frames that follow. A wrong mode is logged and ignored.")
        .def("mode", &link_tx::mode)
        .def("waiting_bytes", &link_tx::waiting_bytes, "The memory that waiting packets take.")
        .def("bad_inputs", &link_tx::bad_inputs, "Messages that could not be sent.");

    block_class<link_rx>(module, "link_rx", rx_help)
        .def(
            py::init([](const py::object& spec, double sps, bool stream, double search, bool live) {
                return link_rx::make(py::str(spec), sps, stream, search, live);
            }),
            "spec"_a = default_link_spec,
            "sps"_a = 4,
            "stream"_a = false,
            "search"_a = 0.25,
            "live"_a = false)
        .def("delivered_frames", &link_rx::delivered_frames, "Those whose checksum held.")
        .def("lost_frames", &link_rx::lost_frames, "Those that failed, or were not heard.")
        .def("given_up_frames", &link_rx::given_up_frames, "Those lost for lack of time.")
        .def("corrected_bits", &link_rx::corrected_bits, "In the frames that were delivered.");
}

const submodule link_blocks_module("link_blocks", &bind_link_blocks);

} // namespace
} // namespace gr::burstfec
