// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/frequency_sampler.h"
#include "modem/fsk_correlator.h"
#include "modem/fsk_levels.h"
#include "modem/receiver.h"
#include "modem/tuner.h"

#include <numeric>

namespace gr::burstfec::modem {
namespace {

//! Half widths, from that of GMSK to that of paging at 512 Bd.
constexpr std::array<double, 9> half_widths{ 0.65, 0.9, 1.3, 1.9, 2.8, 4.2, 6, 9, 13 };

//! Beyond this the tones are too far apart for two samples a symbol, and for a guessed phase.
constexpr double largest_correlated_deviation = 0.7;

//! In cells either side. Nothing but Doppler moves the centre of IQ, so the average can be long.
constexpr int centre_reach = 12;

tuner tuner_for(carrier_search where, double sps)
{
    band_search search{ where.offset, where.range, {}, where.real };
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
            d_was_narrowest = stretch->width == 0;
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
        d_sampler.time_stretch(d_samples.at(first), d_was_narrowest, times);
        for (size_t i = known; i < times.size(); i++) {
            const interpolator read(times[i]);
            const auto [tuning, oscillator] = d_tuning.advance(times[i]);
            const sample early = read(d_samples, -1);
            d_levels.push(read(d_sampler.frequencies()), power(early));
            d_halves.push(
                { modem::times(early, oscillator), modem::times(read(d_samples, 1), oscillator) });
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
            values.resize(values.size() + fsk_levels::cell);
            float* out = &values[values.size() - fsk_levels::cell];
            if (levels->deviation <= largest_correlated_deviation) {
                const fsk_tones tones{ levels->centre, levels->deviation, d_cell_tunings[d_cell] };
                correlate_fsk(d_halves.at(d_cell * fsk_levels::cell), tones, out);
            } else {
                d_levels.slice(out);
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
    bool d_was_narrowest = true;
    sample d_last = 0;
    float d_carried = 0; //!< the fine steps since the last sample kept
    std::vector<float> d_fine_steps;
    history<float> d_steps{ lead_samples };
    history<sample> d_samples{ lead_samples };
    frequency_sampler d_sampler{ 1 };
    fsk_levels d_levels{ centre_reach };
    history<symbol_halves> d_halves{ 2 };
    history<double> d_cell_tunings;
    int64_t d_cell = 0;
    std::optional<double> d_carrier;
};

} // namespace

std::unique_ptr<receiver> make_fsk_receiver(carrier_search where, double sps)
{
    return std::make_unique<fsk_receiver>(where, sps);
}

} // namespace gr::burstfec::modem
