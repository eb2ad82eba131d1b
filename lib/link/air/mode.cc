// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/air/mode.h"

#include "core/text.h"

namespace gr::burstfec::link {

mode mode_named(const std::string& name)
{
    std::vector<std::string> names;
    for (const mode_info& each : modes) {
        if (name == each.name) {
            return static_cast<mode>(names.size());
        }
        names.emplace_back(each.name);
    }
    throw std::invalid_argument(concat("no mode is named '", name, "'; ", suggest(name, names)));
}

void check_sps(double sps)
{
    if (!(sps >= 2 && sps <= most_sps)) {
        throw std::invalid_argument(
            concat("samples per symbol must be from 2 to ", most_sps, ", not ", sps));
    }
}

} // namespace gr::burstfec::link
