// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "channel/channel.h"

#include <pybind11/numpy.h>

namespace gr::burstfec {
namespace {

size_t send_bpsk(channel& model,
                 const py::array_t<uint8_t, py::array::c_style>& bits,
                 py::array_t<float, py::array::c_style>& soft)
{
    if (soft.size() < bits.size()) {
        throw std::invalid_argument("there must be room for a soft value per bit");
    }
    const uint8_t* in = bits.data();
    float* out = soft.mutable_data();
    const size_t count = bits.size();
    const py::gil_scoped_release unlocked;
    return model.send_bpsk(in, out, count);
}

void bind_noise(py::module_& module)
{
    module.def("join_at_random", &channel::join_at_random);
    module.def("send_bpsk", &send_bpsk);
}

const submodule noise_module("noise", &bind_noise);

} // namespace
} // namespace gr::burstfec
