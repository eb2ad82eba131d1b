// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/frequency_sampler.h"
#include "modem/fsk_levels.h"
#include "modem/receiver.h"
#include "modem/step_detector.h"

namespace gr::burstfec::modem {
namespace {

// A discriminator's noise rises with frequency, but phase steps need their fast swings whole.
constexpr double fsk_cutoff = 0.9;
constexpr double step_cutoff = 1.5;

//! In cells either side. A sound card's coupling makes the centre wander with the data.
constexpr int centre_reach = 4;

class discriminator_receiver : public receiver
{
public:
    discriminator_receiver(int bits_per_symbol, double sps)
        : d_sps(sps),
          d_filter(integrate_and_dump(
                       std::min(bits_per_symbol == 1 ? fsk_cutoff : step_cutoff, sps / 2)),
                   sps),
          d_audio(d_filter.reach()),
          d_sampler(bits_per_symbol)
    {
        if (bits_per_symbol == 2) {
            d_steps.emplace();
        }
    }

    void process(const sample* in, size_t count, detections& found) override
    {
        float* audio = d_audio.extend(count);
        for (size_t i = 0; i < count; i++) {
            audio[i] = std::abs(in[i].real()) <= largest_input ? in[i].real() : 0;
        }
        while (position_of(d_time + stretch_symbols) + d_filter.reach() <= d_audio.end()) {
            d_filter.read(d_audio, d_time, inner_sps, stretch_samples, d_sampler.extend());
            d_time += stretch_symbols;
            detect(found);
        }
        d_audio.forget_before(position_of(d_time) - d_filter.reach());
    }

    float noise_evenness() const override
    {
        return d_steps ? step_detector::noise_evenness : fsk_levels::noise_evenness;
    }

private:
    int64_t position_of(double time) const { return static_cast<int64_t>(time * d_sps); }

    void detect(detections& found)
    {
        const size_t known = found.times.size();
        d_sampler.time_stretch(nullptr, false, found.times);
        for (size_t i = known; i < found.times.size(); i++) {
            const float frequency = interpolator(found.times[i])(d_sampler.frequencies());
            d_steps ? d_steps->push(frequency) : d_levels.push(frequency, 1);
        }
        if (d_steps) {
            d_steps->pull(found.values);
        }
        while (d_levels.next()) {
            found.values.resize(found.values.size() + fsk_levels::cell);
            d_levels.slice(&found.values[found.values.size() - fsk_levels::cell]);
        }
    }

    double d_sps;
    resampler<float> d_filter;
    history<float> d_audio;
    double d_time = 0;
    frequency_sampler d_sampler;
    fsk_levels d_levels{ centre_reach };
    std::optional<step_detector> d_steps;
};

} // namespace

std::unique_ptr<receiver> make_discriminator_receiver(int bits_per_symbol, double sps)
{
    return std::make_unique<discriminator_receiver>(bits_per_symbol, sps);
}

} // namespace gr::burstfec::modem
