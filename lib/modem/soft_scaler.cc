// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/soft_scaler.h"

#include <limits>

namespace gr::burstfec::modem {
namespace {

constexpr int cell_symbols = 8;
constexpr int block_cells = 16;
constexpr int reach = 24;

// Cells resemble each other within these ratios, which chance exceeds about once in thirty.
constexpr float power_ratio = 2;
constexpr float spread_ratio = 3;

//! A spread below this share of the power counts as none, so that clean cells are all alike.
constexpr float least_spread = 0.01F;

//! The deviation of the evenness of noise, times the root of the number of values.
constexpr float evenness_deviation = 0.34F;

//! A cell may be noise unless its evenness is this many deviations above that of noise.
constexpr float signal_deviations = 2;

// The level squared over the noise's variance. No real channel earns more trust than the largest.
constexpr float least_snr = 0.2F;
constexpr float largest_snr = 12;
constexpr float largest_ratio = 30;

// A cell is trusted at most this much more than its neighbours, but loses no more than the second.
constexpr float neighbour_ratio = 3;
constexpr float largest_doubt = 8;

constexpr int table_size = 128;

//! The SNR at each evenness from that of Gaussian noise to 1, by the mean of a folded normal.
std::array<float, table_size + 1> snr_table()
{
    std::array<float, table_size + 1> table{};
    double snr = least_snr;
    const auto evenness = [&snr] {
        const double size =
            std::sqrt(2 / pi) * std::exp(-snr / 2) + std::sqrt(snr) * std::erf(std::sqrt(snr / 2));
        return size * size / (1 + snr);
    };
    for (int i = 0; i <= table_size; i++) {
        const double wanted = gaussian_evenness + (1.0 - gaussian_evenness) * i / table_size;
        while (snr < largest_snr && evenness() < wanted) {
            snr *= 1.01;
        }
        table[i] = snr;
    }
    return table;
}

} // namespace

soft_scaler::soft_scaler(int bits_per_symbol, float noise_evenness)
    : d_cell(cell_symbols * bits_per_symbol),
      d_noise_evenness(noise_evenness),
      d_sizes(reach),
      d_squares(reach),
      d_powers(reach),
      d_spreads(reach),
      d_verdicts(1)
{
    *d_verdicts.at(-1) = { std::numeric_limits<float>::infinity(), true };
}

void soft_scaler::process(const std::vector<float>& values, std::vector<float>& soft)
{
    std::copy(values.begin(), values.end(), d_values.extend(values.size()));
    describe_cells();
    while (d_verdicts.end() + block_cells + reach <= d_powers.end()) {
        pool_block();
    }
    write_cells(soft);
    for (auto* cells : { &d_sizes, &d_squares, &d_powers, &d_spreads }) {
        cells->forget_before(d_verdicts.end() - reach);
    }
    d_verdicts.forget_before(d_written - 1);
    d_values.forget_before(d_written * d_cell);
}

void soft_scaler::describe_cells()
{
    const float share = 1.0F / d_cell;
    while ((d_sizes.end() + 1) * d_cell <= d_values.end()) {
        const float* values = d_values.at(d_sizes.end() * d_cell);
        float size = 0;
        float square = 0;
        for (int i = 0; i < d_cell; i++) {
            size += std::abs(values[i]);
            square += values[i] * values[i];
        }
        d_sizes.push(size * share);
        d_squares.push(square * share);
    }
    // Of the three runs of three that hold a cell, the most even is the least likely to cross an
    // edge.
    for (int64_t cell = d_powers.end(); cell + 2 < d_sizes.end(); cell++) {
        float best_power = 0;
        float best_evenness = 0;
        for (int64_t first = cell - 2; first <= cell; first++) {
            const float* sizes = d_sizes.at(first);
            const float* squares = d_squares.at(first);
            const float size = sizes[0] + sizes[1] + sizes[2];
            const float square = squares[0] + squares[1] + squares[2];
            const float evenness = size * size / (3 * square + least_power);
            best_power = evenness > best_evenness ? square : best_power;
            best_evenness = std::max(evenness, best_evenness);
        }
        d_powers.push(best_power);
        d_spreads.push(best_power * (1 + least_spread - best_evenness));
    }
}

void soft_scaler::pool_block()
{
    const int64_t first = d_verdicts.end();
    const float* powers = d_powers.at(first);
    const float* spreads = d_spreads.at(first);
    const float* sizes = d_sizes.at(first);
    const float* squares = d_squares.at(first);
    std::array<float, block_cells> size{};
    std::array<float, block_cells> square{};
    std::array<float, block_cells> cells{};
    for (int i = 0; i < block_cells; i++) {
        float size_sum = 0;
        float square_sum = 0;
        float count = 0;
        for (int other = i - reach; other <= i + reach; other++) {
            const bool alike = (powers[other] <= power_ratio * powers[i]) &
                               (powers[i] <= power_ratio * powers[other]) &
                               (spreads[other] <= spread_ratio * spreads[i]) &
                               (spreads[i] <= spread_ratio * spreads[other]);
            const float weight = alike ? 1 : 0;
            size_sum += weight * sizes[other];
            square_sum += weight * squares[other];
            count += weight;
        }
        size[i] = size_sum;
        square[i] = square_sum;
        cells[i] = count;
    }
    for (int i = 0; i < block_cells; i++) {
        d_verdicts.push(judge(size[i] / cells[i], square[i] / cells[i], cells[i]));
    }
}

soft_scaler::verdict soft_scaler::judge(float size, float square, float cells) const
{
    static const auto snrs = snr_table();
    // From 0 for noise to 1 for a clean signal.
    const float quality =
        (size * size / (square + least_power) - d_noise_evenness) / (1 - d_noise_evenness);
    const float deviation =
        evenness_deviation / (1 - gaussian_evenness) / std::sqrt(cells * d_cell);
    const float cautious = std::clamp(quality - deviation * (1 - quality), 0.0F, 1.0F);
    const float snr = snrs[static_cast<int>(cautious * table_size)];
    return { 2 * std::sqrt(snr * (1 + snr) / (square + least_power)),
             quality < signal_deviations * deviation };
}

void soft_scaler::write_cells(std::vector<float>& soft)
{
    const int64_t cells = std::max<int64_t>(d_verdicts.end() - 1 - d_written, 0);
    soft.resize(soft.size() + cells * d_cell);
    float* out = soft.data() + soft.size() - cells * d_cell;
    for (const int64_t end = d_written + cells; d_written < end; d_written++, out += d_cell) {
        // The cell at the edge of a packet looks like noise, and so does one with a click.
        const verdict* at = d_verdicts.at(d_written);
        if (!(at[-1].noise && at->noise && at[1].noise)) {
            // The edge of an impulse may lie just inside the cell beside it.
            const float beside = neighbour_ratio * std::min(at[-1].gain, at[1].gain);
            const float gain = std::clamp(beside, at->gain / largest_doubt, at->gain);
            const float* values = d_values.at(d_written * d_cell);
            for (int i = 0; i < d_cell; i++) {
                out[i] = std::min(std::max(values[i] * gain, -largest_ratio), largest_ratio);
            }
        }
    }
}

} // namespace gr::burstfec::modem
