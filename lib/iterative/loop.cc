// SPDX-License-Identifier: GPL-3.0-or-later
#include "iterative/loop.h"

#include <algorithm>

namespace gr::burstfec::iterative {

void loop::clear(size_t code_bits)
{
    channel_prior.assign(wiring.size(), 0);
    code_prior.assign(code_bits, 0);
}

size_t loop::run(siso& channel, siso& code, size_t most_passes, const std::function<bool()>& done)
{

    d_extrinsic.resize(std::max(channel.size(), code.size()));
    const size_t count = wiring.size();
    const float kept = damping, taken = 1 - damping;
    for (size_t pass = 1; pass <= most_passes; pass++) {
        channel.update(channel_prior.data(), d_extrinsic.data());
#pragma GCC unroll 4
        for (size_t i = 0; i < count; i++) {
            if (wiring[i] != unwired) {
                code_prior[wiring[i]] = d_extrinsic[i];
            }
        }
        code.update(code_prior.data(), d_extrinsic.data());
#pragma GCC unroll 4
        for (size_t i = 0; i < count; i++) {
            if (wiring[i] != unwired) {
                channel_prior[i] = kept * channel_prior[i] + taken * d_extrinsic[wiring[i]];
            }
        }
        if (done()) {
            return pass;
        }
    }
    return most_passes;
}

} // namespace gr::burstfec::iterative
