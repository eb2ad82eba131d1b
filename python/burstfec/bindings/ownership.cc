// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/basic_block.h>

namespace gr::burstfec {
namespace {

void bind_ownership(py::module_& module)
{
    module.def("owners", [](gr::basic_block& block) { return block.weak_from_this().use_count(); });
}

const submodule ownership_module("ownership", &bind_ownership);

} // namespace
} // namespace gr::burstfec
