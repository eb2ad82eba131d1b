// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/fsk_correlator.h"
#include "modem/fsk_levels.h"
#include "modem/receiver.h"
#include "modem/step_detector.h"
#include "modem/symbol_clock.h"
#include "modem/tuner.h"

#include <numeric>

namespace gr::burstfec::modem {
namespace {

constexpr int stretch_samples = stretch_symbols * inner_sps;
constexpr int lead = 2 * inner_sps;

//! Half widths, from that of GMSK to that of paging at 512 Bd.
constexpr std::array<double, 9> half_widths{ 0.65, 0.9, 1.3, 1.9, 2.8, 4.2, 6, 9, 13 };

//! Beyond this the tones are too far apart for two samples a symbol, and for a guessed phase.
constexpr double largest_correlated_deviation = 0.7;

//! A value beyond this many times the mean size is a click, and says no more than one at the limit.
constexpr float click_limit = 2.5F;

//! The evenness of Gaussian noise that has been limited so.
constexpr float sliced_evenness = 0.67F;

// Cells either side. A sound card's coupling makes the centre wander; IQ has no such fault.
constexpr int audio_centre_reach = 4;
constexpr int iq_centre_reach = 12;

//! Times the symbols in a frequency that has been summed over one symbol.
class frequency_sampler
{
public:
    //! Room for a stretch, which the caller fills before time_stretch().
    float* extend()
    {
        d_frequencies.forget_before(oldest_needed());
        return d_frequencies.extend(stretch_samples);
    }

    void time_stretch(std::vector<double>& times)
    {
        // The change since a symbol ago is largest at a symbol's middle, whatever the centre is.
        const float* at = d_frequencies.at(d_frequencies.end() - stretch_samples);
        std::array<float, stretch_samples> changes;
        for (int i = 0; i < stretch_samples; i++) {
            changes[i] = std::abs(at[i] - at[i - inner_sps]);
        }
        d_clock.process(changes.data(), stretch_symbols, times);
    }

    const history<float>& frequencies() const { return d_frequencies; }
    int64_t oldest_needed() const
    {
        return static_cast<int64_t>(d_clock.reached() * inner_sps) - lead;
    }

private:
    history<float> d_frequencies{ lead };
    symbol_clock d_clock{ false };
};

void slice(const float* frequencies, const fsk_levels::levels& levels, float* values)
{
    float sum = 0;
    for (int i = 0; i < fsk_levels::cell; i++) {
        // Exactly zero is a gap in the input.
        values[i] = frequencies[i] == 0 ? 0 : frequencies[i] - levels.centre;
        sum += std::abs(values[i]);
    }
    const float limit = click_limit * sum / fsk_levels::cell;
    for (int i = 0; i < fsk_levels::cell; i++) {
        values[i] = std::min(std::max(values[i], -limit), limit);
    }
}

float* room_for_cell(std::vector<float>& values)
{
    values.resize(values.size() + fsk_levels::cell);
    return &values[values.size() - fsk_levels::cell];
}

tuner tuner_for(carrier_search where, double sps)
{
    band_search search{ where.offset, where.range, {} };
    std::vector<pulse> filters;
    for (const double width : half_widths) {
        if (filters.empty() || width + guard_width <= sps / 2) {
            search.half_widths.push_back(width);
            filters.push_back(low_pass(width));
        }
    }
    return { search, std::move(filters), sps };
}

//! A discriminator finds the timing and the tones. With those, a correlator decides the bits.
class fsk_receiver : public receiver
{
public:
    fsk_receiver(carrier_search where, double sps) : d_tuner(tuner_for(where, sps)) {}

    void process(const sample* in, size_t count, detections& found) override
    {
        d_tuner.push(in, count);
        while (const tuned_stretch* stretch = d_tuner.next()) {
            discriminate(*stretch);
            sample_symbols(found.times);
            detect(found.values);
        }
    }

    std::optional<double> carrier() const override { return d_carrier; }

private:
    void discriminate(const tuned_stretch& stretch)
    {
        const int ratio = stretch.sps / inner_sps;
        const size_t count = stretch.samples.size();
        d_fine_steps.resize(count);
        const std::array<sample, 2> joint{ d_last, stretch.samples[0] };
        phase_steps(joint.data(), 1, d_fine_steps.data());
        phase_steps(stretch.samples.data(), count - 1, d_fine_steps.data() + 1);
        d_last = stretch.samples.back();

        // Step i leads up to sample i. The tuning is added back, so that retuning leaves no mark.
        const auto tuning = static_cast<float>(stretch.frequency / inner_sps);
        float* steps = d_steps.extend(stretch_samples);
        sample* samples = d_samples.extend(stretch_samples);
        if (ratio == 1) {
            std::copy_n(stretch.samples.data(), stretch_samples, samples);
            for (int i = 0; i < stretch_samples; i++) {
                steps[i] = tuning + d_fine_steps[i];
            }
        } else {
            for (int i = 0; i < stretch_samples; i++) {
                samples[i] = stretch.samples[i * ratio];
                steps[i] = tuning + d_carried + d_fine_steps[i * ratio];
                d_carried = std::accumulate(d_fine_steps.data() + i * ratio + 1,
                                            d_fine_steps.data() + (i + 1) * ratio,
                                            0.0F);
            }
        }
        d_tuning.push(stretch.frequency);
    }

    void sample_symbols(std::vector<double>& times)
    {
        // The sum over a symbol looks ahead, so it runs one stretch behind.
        const int64_t first = d_steps.end() - 2 * stretch_samples;
        if (first < 0) {
            return;
        }
        const float* steps = d_steps.at(first);
        float* frequencies = d_sampler.extend();
        for (int i = 0; i < stretch_samples; i++) {
            frequencies[i] = (steps[i - 1] + steps[i]) + (steps[i + 1] + steps[i + 2]);
        }
        d_steps.forget_before(first + stretch_samples - 1);

        const size_t known = times.size();
        d_sampler.time_stretch(times);
        for (size_t i = known; i < times.size(); i++) {
            const interpolator read(times[i]);
            const auto [tuning, oscillator] = d_tuning.advance(times[i]);
            d_levels.push(read(d_sampler.frequencies()));
            d_halves.push({ modem::times(read(d_samples, -1), oscillator),
                            modem::times(read(d_samples, 1), oscillator) });
            if (d_halves.end() % fsk_levels::cell == fsk_levels::cell / 2) {
                d_cell_tunings.push(tuning);
            }
        }
        d_samples.forget_before(d_sampler.oldest_needed());
    }

    void detect(std::vector<float>& values)
    {
        static_assert(correlated_symbols == fsk_levels::cell);
        while (const auto levels = d_levels.next()) {
            if (levels->deviation <= largest_correlated_deviation) {
                const fsk_tones tones{ levels->centre, levels->deviation, d_cell_tunings[d_cell] };
                correlate_fsk(d_halves.at(d_cell * fsk_levels::cell), tones, room_for_cell(values));
            } else {
                slice(d_levels.frequencies(), *levels, room_for_cell(values));
            }
            if (levels->clear) {
                d_carrier = levels->centre;
            }
            d_cell++;
        }
        d_halves.forget_before(d_cell * fsk_levels::cell - 2);
        d_cell_tunings.forget_before(d_cell);
    }

    tuner d_tuner;
    tuning_record d_tuning;
    sample d_last = 0;
    float d_carried = 0; //!< the fine steps since the last sample kept
    std::vector<float> d_fine_steps;
    history<float> d_steps{ lead };
    history<sample> d_samples{ lead };
    frequency_sampler d_sampler;
    fsk_levels d_levels{ iq_centre_reach };
    history<symbol_halves> d_halves{ 2 };
    history<double> d_cell_tunings;
    int64_t d_cell = 0;
    std::optional<double> d_carrier;
};

class discriminator_receiver : public receiver
{
public:
    discriminator_receiver(int bits_per_symbol, double sps)
        : d_sps(sps),
          d_filter(integrate_and_dump(
                       std::min(bits_per_symbol == 1 ? fsk_cutoff : step_cutoff, sps / 2)),
                   sps),
          d_audio(d_filter.reach())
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
        return d_steps ? step_detector::noise_evenness : sliced_evenness;
    }

private:
    // A discriminator's noise rises with frequency. Phase steps need their fast swings whole.
    static constexpr double fsk_cutoff = 0.9;
    static constexpr double step_cutoff = 1.5;

    int64_t position_of(double time) const { return static_cast<int64_t>(time * d_sps); }

    void detect(detections& found)
    {
        const size_t known = found.times.size();
        d_sampler.time_stretch(found.times);
        for (size_t i = known; i < found.times.size(); i++) {
            const float frequency = interpolator(found.times[i])(d_sampler.frequencies());
            d_steps ? d_steps->push(frequency) : d_levels.push(frequency);
        }
        if (d_steps) {
            d_steps->pull(found.values);
        }
        while (const auto levels = d_levels.next()) {
            slice(d_levels.frequencies(), *levels, room_for_cell(found.values));
        }
    }

    double d_sps;
    resampler<float> d_filter;
    history<float> d_audio;
    double d_time = 0;
    frequency_sampler d_sampler;
    fsk_levels d_levels{ audio_centre_reach };
    std::optional<step_detector> d_steps;
};

} // namespace

std::unique_ptr<receiver> make_fsk_receiver(carrier_search where, double sps)
{
    return std::make_unique<fsk_receiver>(where, sps);
}

std::unique_ptr<receiver> make_discriminator_receiver(int bits_per_symbol, double sps)
{
    return std::make_unique<discriminator_receiver>(bits_per_symbol, sps);
}

} // namespace gr::burstfec::modem
