// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/burst_schedule.h"
#include "channel/channel.h"

#include <numeric>

namespace gr::burstfec {
namespace {

//! After each error one clean state is drawn, and lasts a geometric number of bits.
class renewal_errors : public error_process
{
public:
    renewal_errors(std::vector<double> weights,
                   std::vector<double> gaps,
                   const random_source& random)
        : d_weights(std::move(weights)), d_gaps(std::move(gaps)), d_random(random)
    {
        // A stream joined at any moment is more likely to be in a long gap.
        std::vector<double> time_shares(d_gaps.size());
        for (size_t i = 0; i < d_gaps.size(); i++) {
            time_shares[i] = d_weights[i] * (d_gaps[i] + 1);
        }
        d_state = pick(time_shares);
    }

    error_step next() override
    {
        const double mean = d_gaps[std::exchange(d_state, pick(d_weights))];
        return { d_random.geometric(1 / (mean + 1)), true };
    }

private:
    size_t pick(const std::vector<double>& weights)
    {
        double left = d_random.uniform() * std::accumulate(weights.begin(), weights.end(), 0.0);
        size_t state = 0;
        while (state + 1 < weights.size() && left > weights[state]) {
            left -= weights[state++];
        }
        return state;
    }

    std::vector<double> d_weights;
    std::vector<double> d_gaps;
    random_source d_random;
    size_t d_state;
};

const registration<channel_model> fritchman(
    { "fritchman",
      "Fritchman",
      "Bits",
      "One error state and several clean ones, as burstfec analyze fits to a trace",
      "",
      "B. D. Fritchman, A binary channel characterization using partitioned Markov chains, 1967.",
      { "fritchman(weights=[0.8, 0.15, 0.05], gaps=[1, 30, 5000])" },
      { parameter::list("weights", "Relative chance of each clean state after an error."),
        parameter::list("gaps", "Mean clean bits before the next error, in each state.") } },
    [](arguments& values) {
        const std::vector<double> weights = read_reals(values, "weights", 0, longest_stretch);
        const std::vector<double> gaps = read_reals(values, "gaps", 0, longest_stretch);
        if (weights.size() != gaps.size()) {
            values.refuse("gaps", "give one gap for each of the ", weights.size(), " weights");
        }
        if (std::accumulate(weights.begin(), weights.end(), 0.0) <= 0) {
            values.refuse("weights", "at least one weight must be above 0");
        }
        const auto make = [=](const random_source& random) {
            return std::make_unique<renewal_errors>(weights, gaps, random);
        };
        return std::make_shared<channel_model>(channel_model{ make, nullptr });
    });

} // namespace
} // namespace gr::burstfec
