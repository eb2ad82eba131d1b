// SPDX-License-Identifier: GPL-3.0-or-later
#include "framing/slip_tracker.h"

#include "core/bits.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

namespace gr::burstfec::framing {
namespace {

//! Offsets are followed this far on either side of a centre, which moves with them.
constexpr int reach = 12;
constexpr int width = 2 * reach + 1;

// Chances for each step. They describe bursts of about 130 bits, in which a clock loop wanders
// and a carrier loop may fall over.
constexpr float burst_starts = 0.01F;
constexpr float burst_ends = 0.12F;
constexpr std::array<float, 2> slips{ 1e-3F, 0.05F }; // each way: outside a burst, and in one
constexpr std::array<float, 2> flips{ 5e-4F, 0.03F };
//! To any one offset and polarity, as when samples are dropped.
constexpr float jumps = 1e-6F;
//! Of a packet's first offset and polarity, against those that its marker gave.
constexpr float wrong_start = 1e-3F;
//! A step that is nearly all faint is this much less likely outside a burst than in one.
constexpr float faint_outside_burst = 0.1F;
//! The centre follows an offset only when it is this certain, so noise cannot lead it away.
constexpr float certain = 0.99F;
//! A state less likely than this adds nothing worth the work.
constexpr float negligible = 1e-3F;

//! Rows 0 and 1 are upright and inverted outside a burst; rows 2 and 3 are the same in one.
using states = std::array<std::array<float, width>, 4>;

void normalise(states& chances)
{
    float total = 0;
    for (const auto& row : chances) {
        for (const float chance : row) {
            total += chance;
        }
    }
    for (auto& row : chances) {
        for (float& chance : row) {
            // The floor is the chance of a jump. It also keeps slow denormal numbers away.
            chance = chance * (1 / total) + jumps;
        }
    }
}

//! Slips and flips, which are as likely backwards in time as forwards.
states wander(const states& from)
{
    states to;
    for (size_t row = 0; row < 4; row++) {
        const float slip = slips[row / 2];
        const float flip = flips[row / 2];
        for (int i = 0; i < width; i++) {
            to[row][i] = (1 - 2 * slip - flip) * from[row][i] + flip * from[row ^ 1][i];
        }
        for (int i = 1; i < width; i++) {
            to[row][i] += slip * from[row][i - 1];
        }
        for (int i = 1; i < width; i++) {
            to[row][i - 1] += slip * from[row][i];
        }
    }
    return to;
}

void switch_bursts(states& chances, float into_burst, float out_of_burst)
{
    for (size_t row = 0; row < 2; row++) {
        for (int i = 0; i < width; i++) {
            const float calm = chances[row][i];
            const float burst = chances[row + 2][i];
            chances[row][i] = (1 - burst_starts) * calm + out_of_burst * burst;
            chances[row + 2][i] = (1 - burst_ends) * burst + into_burst * calm;
        }
    }
}

//! Renumbers the offsets for a centre that has moved by \p move.
void recentre(states& chances, int move)
{
    for (auto& row : chances) {
        const auto old = row;
        for (int i = 0; i < width && move != 0; i++) {
            row[i] = i + move >= 0 && i + move < width ? old[i + move] : 0;
        }
    }
}

//! The most likely offset outside a burst, and its chance.
std::pair<int, float> likeliest(const states& chances)
{
    std::pair<int, float> best{ 0, -1 };
    for (int i = 0; i < width; i++) {
        if (chances[0][i] + chances[1][i] > best.second) {
            best = { i - reach, chances[0][i] + chances[1][i] };
        }
    }
    return best;
}

class evidence
{
public:
    explicit evidence(const tracker_input& in) : d_in(in)
    {
        for (size_t count = 0; count <= step_bits; count++) {
            d_right[count] = std::pow(2 * (1 - in.error_rate), count);
            d_wrong[count] = std::pow(2 * in.error_rate, count);
        }
    }

    float value(int64_t sent, int offset) const
    {
        const int64_t at = d_in.start + sent + offset;
        return at >= 0 && at < static_cast<int64_t>(d_in.received_count) ? d_in.received[at] : 0;
    }

    //! Multiplies each state by how much better than a burst it explains this step.
    void weigh(states& chances, size_t step, int centre) const
    {
        const size_t first = step * step_bits;
        uint64_t sent_ones = 0;
        uint64_t sent_known = 0;
        for (size_t i = 0; i < std::min(step_bits, d_in.count - first); i++) {
            sent_ones |= uint64_t{ d_in.expected[first + i] > 0 } << i;
            sent_known |= uint64_t{ d_in.expected[first + i] != 0 } << i;
        }
        uint64_t ones = 0;
        uint64_t clear = 0;
        for (size_t i = 0; i < step_bits + width - 1; i++) {
            const float soft = value(first + i, centre - reach);
            ones |= uint64_t{ soft > 0 } << i;
            clear |= uint64_t{ std::abs(soft) > d_in.faint } << i;
        }
        const bool faded = count_ones(clear >> reach & low_mask(step_bits)) < step_bits / 4;
        const float prior = faded ? faint_outside_burst : 1;
        for (int i = 0; i < width; i++, ones >>= 1, clear >>= 1) {
            const unsigned wrong = count_ones((ones ^ sent_ones) & sent_known & clear);
            const unsigned right = count_ones(sent_known & clear) - wrong;
            chances[0][i] *= prior * d_right[right] * d_wrong[wrong];
            chances[1][i] *= prior * d_right[wrong] * d_wrong[right];
        }
    }

private:
    const tracker_input& d_in;
    std::array<float, step_bits + 1> d_right{};
    std::array<float, step_bits + 1> d_wrong{};
};

} // namespace

void track_slips(const tracker_input& in, float* restored, int32_t* offsets)
{
    const evidence seen(in);
    const size_t steps = ceil_div(in.count, step_bits);
    std::vector<states> forward(steps);
    std::vector<int> centres(steps + 1, 0);

    states chances;
    for (auto& row : chances) {
        row.fill(wrong_start);
    }
    chances[0][reach] = 1;
    for (size_t step = 0; step < steps; step++) {
        seen.weigh(chances, step, centres[step]);
        normalise(chances);
        forward[step] = chances;
        const auto [offset, chance] = likeliest(chances);
        const int move = chance > certain ? std::clamp(offset, -1, 1) : 0;
        centres[step + 1] = centres[step] + move;
        recentre(chances, move);
        chances = wander(chances);
        switch_bursts(chances, burst_starts, burst_ends);
    }

    for (auto& row : chances) {
        row.fill(1);
    }
    std::fill_n(restored, in.count, 0.0F);
    for (size_t step = steps; step-- > 0;) {
        states& both = forward[step];
        for (size_t row = 0; row < 4; row++) {
            for (int i = 0; i < width; i++) {
                both[row][i] *= chances[row][i];
            }
        }
        normalise(both);
        const int best = likeliest(both).first;
        offsets[step] = centres[step] + best;
        const size_t end = std::min(in.count, (step + 1) * step_bits);
        for (int i = 0; i < width; i++) {
            // Squared, because a value that is as likely noise as not is worth far less than half.
            const float weight = both[0][i] * both[0][i] - both[1][i] * both[1][i];
            if (std::abs(weight) > negligible || i - reach == best) {
                for (size_t sent = step * step_bits; sent < end; sent++) {
                    restored[sent] += weight * seen.value(sent, centres[step] + i - reach);
                }
            }
        }

        seen.weigh(chances, step, centres[step]);
        switch_bursts(chances, burst_ends, burst_starts);
        chances = wander(chances);
        recentre(chances, step > 0 ? centres[step - 1] - centres[step] : 0);
        normalise(chances);
    }
}

} // namespace gr::burstfec::framing
