// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/receiver/path_gains.h"

#include "link/receiver/statistics.h"

#include <numeric>

namespace gr::burstfec::link {
namespace {

//! In blocks. Runs are 27 blocks apart, so they can show nothing faster.
constexpr double least_memory_of_runs = 12;

//! Any shorter, and a gain is mostly noise.
constexpr double least_memory_of_means = 1;

//! The symbols over which the runs before give the phase that the next is rotated to.
constexpr double alignment_memory = 400;

//! Keeps paths that nearly coincide from cancelling each other with huge gains.
constexpr double ridge = 0.02;

//! Sums that fade by \p keep with each block, both ways; each block's own value is left out.
template <class Value>
std::vector<Value> around(const std::vector<Value>& values, float keep)
{
    std::vector<Value> sums(values.size());
    Value ahead{}, behind{};
    for (size_t i = 0, j = values.size(); j-- > 0; i++) {
        sums[i] += behind;
        sums[j] += ahead;
        // The constant keeps a long silence from decaying into slow subnormal numbers.
        behind = (behind + values[i]) * keep + Value(1e-20F);
        ahead = (ahead + values[j]) * keep + Value(1e-20F);
    }
    return sums;
}

} // namespace

path_gains::path_gains(const std::vector<double>& delays, size_t symbols)
    : d_delays(delays), d_blocks(ceil_div(symbols, block_symbols))
{
}

void path_gains::clear()
{
    d_sums.assign(d_delays.size(), std::vector<sample>(d_blocks));
    d_weights.assign(d_blocks, 0);
}

// A run is known only up to a phase. Each is rotated to agree best with those before, which leaves
// the paths' phases against each other, and the carrier's own to the decoder.
void path_gains::learn_from_runs(const by_path& arrived,
                                 const std::vector<float>& trust,
                                 const std::vector<known_run>& runs)
{
    clear();
    std::vector<sample> recent(d_delays.size()), own(d_delays.size());
    size_t last = 0;
    for (const known_run& run : runs) {
        const size_t length = run.symbols.size();
        for (size_t path = 0; path < own.size(); path++) {
            own[path] = correlation(&arrived[path][run.first], run.symbols.data(), length);
        }
        sample phase = correlation(recent.data(), own.data(), own.size());
        phase = modem::power(phase) > 0 ? phase / std::abs(phase) : 1;
        const auto keep =
            static_cast<float>(std::exp(-static_cast<double>(run.first - last) / alignment_memory));
        const size_t block = (run.first + length / 2) / block_symbols;
        for (size_t path = 0; path < own.size(); path++) {
            d_sums[path][block] += own[path] * phase;
            recent[path] = recent[path] * keep + own[path] * phase;
        }
        d_weights[block] += std::accumulate(&trust[run.first], &trust[run.first] + length, 0.0F);
        last = run.first;
    }
    solve(least_memory_of_runs);
}

void path_gains::learn_from_means(const by_path& arrived,
                                  const std::vector<float>& trust,
                                  const sample* means)
{
    clear();
    for (size_t block = 0; block < d_blocks; block++) {
        const size_t first = block * block_symbols,
                     count = std::min(block_symbols, trust.size() - first);
        for (size_t path = 0; path < arrived.size(); path++) {
            d_sums[path][block] = correlation(&arrived[path][first], means + first, count);
        }
        d_weights[block] = std::accumulate(&trust[first], &trust[first] + count, 0.0F);
    }
    solve(least_memory_of_means);
}

void path_gains::solve(double least_memory)
{
    double least_error = HUGE_VAL;
    for (double memory = least_memory; memory < 4 * (static_cast<double>(d_blocks) + least_memory);
         memory *= 2.5) {
        const auto keep = static_cast<float>(std::exp(-1 / memory));
        const std::vector<float> weights = around(d_weights, keep);
        by_path gains;
        double error = 0;
        for (const std::vector<sample>& sums : d_sums) {
            std::vector<sample>& gain = gains.emplace_back(around(sums, keep));
            for (size_t i = 0; i < d_blocks; i++) {
                const sample foretold = gain[i] * (d_weights[i] / (weights[i] + 1e-9F));
                error += modem::power(sums[i] - foretold) / (d_weights[i] + 1);
                gain[i] = (gain[i] + sums[i]) / (weights[i] + d_weights[i] + 1e-9F);
            }
        }
        if (!(error >= least_error)) {
            least_error = error;
            d_gains = std::move(gains);
        } else if (error > 1.05 * least_error) {
            break;
        }
    }
    separate();
}

// The output at one path's delay holds some of each other path. This undoes that by elimination.
void path_gains::separate()
{
    const size_t count = d_delays.size();
    std::vector<std::vector<float>> overlap(count, std::vector<float>(count));
    for (size_t row = 0; row < count; row++) {
        for (size_t column = 0; column < count; column++) {
            overlap[row][column] = static_cast<float>(
                row == column ? 1 : (1 - ridge) * raised_cosine(d_delays[row] - d_delays[column]));
        }
    }
    for (size_t pivot = 0; pivot < count; pivot++) {
        for (size_t row = 0; row < count; row++) {
            const float share = row == pivot ? 1 - 1 / overlap[pivot][pivot]
                                             : overlap[row][pivot] / overlap[pivot][pivot];
            for (size_t column = 0; column < count; column++) {
                overlap[row][column] -= share * overlap[pivot][column];
            }
            for (size_t i = 0; i < d_blocks; i++) {
                d_gains[row][i] -= share * d_gains[pivot][i];
            }
        }
    }
}

double path_gains::mean_power(size_t path) const
{
    return link::mean_power(d_gains[path].data(), d_blocks);
}

} // namespace gr::burstfec::link
