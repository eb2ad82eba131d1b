// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/air/mode.h"

#include "core/text.h"

#include <algorithm>

namespace gr::burstfec::link {
namespace {

std::vector<std::string> names() { return { "robust", "standard", "fast", "custom" }; }

} // namespace

std::string name_of(mode which)
{
    return which == mode::format1 ? "" : names().at(static_cast<size_t>(which));
}

mode mode_named(const std::string& name)
{
    const std::vector<std::string> all = names();
    const auto found = std::find(all.begin(), all.end(), name);
    if (found == all.end() && !name.empty()) {
        throw std::invalid_argument(concat("no mode is named '", name, "'; ", suggest(name, all)));
    }
    return static_cast<mode>(found - all.begin());
}

void check_sps(double sps)
{
    if (!(sps >= 2 && sps <= most_sps)) {
        throw std::invalid_argument(
            concat("samples per symbol must be from 2 to ", most_sps, ", not ", sps));
    }
}

} // namespace gr::burstfec::link
