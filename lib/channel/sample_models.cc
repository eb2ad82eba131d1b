// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/burst_schedule.h"
#include "channel/channel.h"
#include "channel/gaussian.h"

#include <algorithm>

namespace gr::burstfec {
namespace {

//! Scales samples and adds noise: all the time, or only within scheduled bursts.
class disturbance : public sample_process
{
public:
    struct shape {
        std::optional<burst_schedule> schedule;
        float gain;
        float noise;
    };

    disturbance(const shape& settings, const random_source& random)
        : d_shape(settings), d_random(random), d_noise(d_random)
    {
    }

    void apply(float* values, size_t count, size_t rails) override
    {
        for (size_t at = 0; at < count;) {
            if (d_burst_left == 0) {
                d_gap_left = d_shape.schedule ? d_shape.schedule->next_gap(d_random) : 0;
                d_burst_left = d_shape.schedule ? d_shape.schedule->length : forever;
            }
            const size_t skipped = std::min<uint64_t>(d_gap_left, count - at);
            d_gap_left -= skipped;
            at += skipped;
            const size_t hit = std::min<uint64_t>(d_burst_left, count - at);
            disturb(values + at * rails, hit * rails);
            d_burst_left -= hit;
            at += hit;
        }
    }

    void join_at_random() override
    {
        if (d_shape.schedule) {
            std::tie(d_gap_left, d_burst_left) = d_shape.schedule->random_phase(d_random);
        }
    }

private:
    void disturb(float* values, size_t count)
    {
        if (const float gain = d_shape.gain; gain != 1) {
            std::for_each(values, values + count, [gain](float& value) { value *= gain; });
        }
        if (d_shape.noise > 0) {
            d_noise.add_to(values, count, d_shape.noise * std::sqrt(0.5F));
        }
    }

    shape d_shape;
    random_source d_random;
    gaussian_source d_noise;
    uint64_t d_gap_left = 0;
    uint64_t d_burst_left = 0;
};

std::shared_ptr<const channel_model> model_of(const disturbance::shape& shape)
{
    const auto make = [=](const random_source& random) {
        return std::make_unique<disturbance>(shape, random);
    };
    return std::make_shared<channel_model>(channel_model{ nullptr, make });
}

const registration<channel_model>
    awgn({ "awgn",
           "Gaussian noise",
           "Complex samples",
           "White Gaussian noise",
           "",
           "",
           { "awgn(snr_db=12)" },
           { parameter::real(
               "snr_db",
               -100,
               200,
               "Noise power below 1, in dB: Es/N0 for unit symbols at one sample each.") } },
         [](arguments& values) {
             return model_of({ std::nullopt, 1, amplitude(-values.real("snr_db")) });
         });

const registration<channel_model>
    fades({ "fades",
            "Fades",
            "Complex samples",
            "The signal drops for a while; put awgn after it",
            "",
            "",
            { "fades(length=40, guard=3000, jitter=1500)" },
            burst_schedule::parameters(
                "samples",
                parameter::real("depth_db", 0, 200, "Loss during a fade.").defaults_to("30")) },
          [](arguments& values) {
              return model_of({ burst_schedule(values), amplitude(-values.real("depth_db")), 0 });
          });

const registration<channel_model>
    impulses({ "impulses",
               "Impulses",
               "Complex samples",
               "Bursts of strong Gaussian noise",
               "",
               "",
               { "impulses(length=40, guard=3000, jitter=1500)" },
               burst_schedule::parameters(
                   "samples",
                   parameter::real("power_db", -100, 100, "Power of the noise above 1, in dB.")
                       .defaults_to("10")) },
             [](arguments& values) {
                 return model_of({ burst_schedule(values), 1, amplitude(values.real("power_db")) });
             });

} // namespace
} // namespace gr::burstfec
