// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/stage.h"

#include "core/joint_decoding.h"
#include "core/puncturing_map.h"

namespace gr::burstfec {

registry<stage>& stage::families()
{
    static registry<stage> all("stage");
    return all;
}

std::vector<const joint_rule*>& joint_rule::all()
{
    static std::vector<const joint_rule*> rules;
    return rules;
}

std::string stage::objection_to(const puncturing_map& deleted) const
{
    return deleted.why_beyond(*this);
}

bool within_bursts(const std::vector<uint64_t>& places, const guarantee& held)
{
    uint64_t start = 0;
    uint64_t end = 0;
    for (const uint64_t place : places) {
        const uint64_t block = place / held.alignment * held.alignment;
        start = end == 0 || block >= end + held.guard ? block : start;
        end = block + held.alignment;
        if (end - start > held.burst) {
            return false;
        }
    }
    return true;
}

parameter soft_parameter()
{
    return parameter::flag("soft",
                           "Use soft values, where they are given. If false, they are sliced, as "
                           "in the papers.")
        .defaults_to("true")
        .decoder_only()
        .default_unwritten();
}

uint64_t stage::capacity(uint64_t items) const
{
    uint64_t fits = 0;
    uint64_t too_many = items + 1;
    while (encoded_length(too_many) <= items) {
        fits = too_many;
        too_many *= 2;
    }
    while (too_many - fits > 1) {
        const uint64_t middle = fits + (too_many - fits) / 2;
        (encoded_length(middle) <= items ? fits : too_many) = middle;
    }
    return fits;
}

} // namespace gr::burstfec
