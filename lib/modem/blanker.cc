// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/blanker.h"

#include "soft/sizes.h"

namespace gr::burstfec::modem {
namespace {

constexpr double block_symbols = 32;

//! In mean squares of a rail. Noise on one rail alone, as in audio, gets there once in 100,000.
constexpr float spike_power = 40;

//! In Gaussian noise, the mean square of a rail over the median power of a sample: 1 / (2 ln 2).
constexpr float rail_over_median = 0.72F;

} // namespace

block_power zero_spikes(sample* block, size_t count, block_power own, float neighbours)
{
    if (own.peak <= spike_power * neighbours) {
        return own;
    }
    // The start of a packet raises the median too, which spikes do not.
    std::vector<float> powers(count);
    std::transform(
        block, block + count, powers.begin(), [](sample each) { return std::norm(each); });
    const float level = std::max(neighbours, rail_over_median * quantile(std::move(powers), 0.5));
    return level > 0 ? zero_outliers(reinterpret_cast<float*>(block),
                                     2 * count,
                                     std::sqrt(spike_power * level))
                     : own;
}

blanker::blanker(double sps)
    : d_block(static_cast<int64_t>(block_symbols * sps) / partial_sums * partial_sums)
{
}

void blanker::process(const sample* in, size_t count, history<sample>& out)
{
    std::copy_n(in, count, d_waiting.extend(count));
    for (; d_measured + d_block <= d_waiting.end(); d_measured += d_block) {
        auto* rails = reinterpret_cast<float*>(d_waiting.at(d_measured));
        const block_power next = zero_outliers(rails, 2 * d_block, largest_input);
        if (d_measured > 0) {
            // Judged by the louder neighbour, the edge of a packet is no spike.
            const float neighbours = std::max(d_before[0].mean, next.mean);
            zero_spikes(d_waiting.at(d_measured - d_block), d_block, d_before[1], neighbours);
            std::copy_n(d_waiting.at(d_measured - d_block), d_block, out.extend(d_block));
        }
        d_before = { d_before[1], next };
    }
    d_waiting.forget_before(d_measured - d_block);
}

} // namespace gr::burstfec::modem
