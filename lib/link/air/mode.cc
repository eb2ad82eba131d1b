// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/air/mode.h"

#include "core/text.h"

namespace gr::burstfec::link {

double threshold_db(double rate)
{
    const mode_info& middle = info_of(mode::standard);
    const mode_info& other = info_of(rate < middle.rate ? mode::robust : mode::fast);
    const double slope = (other.threshold_db - middle.threshold_db) / (other.rate - middle.rate);
    return middle.threshold_db + slope * (rate - middle.rate);
}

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
