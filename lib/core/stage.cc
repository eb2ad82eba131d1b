// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/stage.h"

#include "core/joint_decoding.h"

namespace gr::burstfec {

registry<stage>& stage::families()
{
    static registry<stage> all("stage");
    return all;
}

std::vector<joint_decoding::rule>& joint_decoding::rules()
{
    static std::vector<rule> all;
    return all;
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
