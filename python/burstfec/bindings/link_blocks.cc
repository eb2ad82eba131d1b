// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "gr/link_messages.h"

#include <gnuradio/burstfec/link.h>

// link/blocks.py gives these their defaults and their help.

namespace gr::burstfec {
namespace {

template <class Block>
using block_class = py::class_<Block, gr::block, gr::basic_block, std::shared_ptr<Block>>;

void bind_link_blocks(py::module_& module)
{
    using namespace py::literals;
    module.attr("DEFAULT_SPEC") = default_link_spec;
    module.def("frame_report", &frame_report);

    block_class<link_tx>(module, "TransmitBlock")
        .def(py::init(&link_tx::make))
        .def("set_mode", &link_tx::set_mode, "mode"_a, py::call_guard<py::gil_scoped_release>())
        .def("mode", &link_tx::mode)
        .def("waiting_bytes", &link_tx::waiting_bytes)
        .def("bad_inputs", &link_tx::bad_inputs);

    block_class<link_rx>(module, "ReceiveBlock")
        .def(py::init(&link_rx::make))
        .def("delivered_frames", &link_rx::delivered_frames)
        .def("lost_frames", &link_rx::lost_frames)
        .def("given_up_frames", &link_rx::given_up_frames)
        .def("corrected_bits", &link_rx::corrected_bits);
}

const submodule link_blocks_module("link_blocks", &bind_link_blocks);

} // namespace
} // namespace gr::burstfec
