// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/blanker.h"

#include "soft/sizes.h"

namespace gr::burstfec::modem {
namespace {

constexpr double block_symbols = 32;

//! In mean squares of a rail. Noise on one rail alone, as in audio, gets there once in 100,000.
constexpr float spike_power = 40;

} // namespace

blanker::blanker(double sps)
    : d_block(static_cast<int64_t>(block_symbols * sps) / partial_sums * partial_sums)
{
}

void blanker::process(const sample* in, size_t count, history<sample>& out)
{
    std::copy_n(in, count, d_waiting.extend(count));
    const auto zero_beyond = [this](int64_t first, float limit) {
        return zero_outliers(reinterpret_cast<float*>(d_waiting.at(first)), 2 * d_block, limit);
    };
    for (; d_measured + d_block <= d_waiting.end(); d_measured += d_block) {
        const block_power next = zero_beyond(d_measured, largest_input);
        if (d_measured > 0) {
            // Judged by the louder neighbour, the edge of a packet is no spike.
            const float limit = spike_power * std::max(d_before[0].mean, next.mean);
            if (d_before[1].peak > limit && limit > 0) {
                zero_beyond(d_measured - d_block, std::sqrt(limit));
            }
            std::copy_n(d_waiting.at(d_measured - d_block), d_block, out.extend(d_block));
        }
        d_before = { d_before[1], next };
    }
    d_waiting.forget_before(d_measured - d_block);
}

} // namespace gr::burstfec::modem
