// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/carrier_recovery.h"
#include "modem/differential_detector.h"
#include "modem/receiver.h"
#include "modem/symbol_clock.h"

namespace gr::burstfec::modem {
namespace {

//! Wide enough to leave C4FM's steps within a few degrees, 1 dB short of a matched filter.
constexpr double flat_cutoff = 0.75;

//! The band finder's edge: where a pulse of the usual roll-off has little power left.
constexpr double half_width = 0.6;

tuner tuner_for(std::optional<double> rolloff, carrier_search where, double sps)
{
    return { { where.offset, where.range, { half_width }, where.real },
             { rolloff ? root_raised_cosine(*rolloff) : low_pass(flat_cutoff) },
             sps };
}

/*!
 * C4FM is pi/4-DQPSK with a constant envelope, so its power shows no timing. But at a symbol, the
 * phase of either form moves slowest, and lies an odd number of eighths from the symbol before.
 */
float c4fm_timing(const sample* at)
{
    // The second sign is the clearer in a strong signal, and the noisier in a weak one.
    constexpr float weight = 0.2F;
    const float size = (power(at[0]) + power(at[-inner_sps])) / 2;
    const sample step = times(at[0], std::conj(at[-inner_sps])) * (1 / (size + least_power));
    const sample twice = times(step, step);
    return -std::abs(times(at[1], std::conj(at[-1])).imag()) -
           weight * size * times(twice, twice).real();
}

//! Timing first, since the power does not depend on the carrier; then the carrier, on the symbols.
class psk_receiver : public receiver
{
public:
    psk_receiver(psk_format format, std::optional<double> rolloff, carrier_search where, double sps)
        : d_format(format),
          d_c4fm(!rolloff && format.rotation != 0),
          d_tuner(tuner_for(rolloff, where, sps)),
          d_carrier(format.order, format.rotation),
          d_steps(format.order)
    {
    }

    void process(const sample* in, size_t count, detections& found) override
    {
        d_tuner.push(in, count);
        while (const tuned_stretch* stretch = d_tuner.next()) {
            d_tuning.push(stretch->frequency);
            std::copy_n(
                stretch->samples.data(), stretch_samples, d_filtered.extend(stretch_samples));
            sample_symbols(found.times);
            detect(found.values);
        }
    }

    std::optional<double> carrier() const override { return d_carrier.frequency(); }

private:
    void sample_symbols(std::vector<double>& times)
    {
        const sample* samples = d_filtered.at(d_filtered.end() - stretch_samples);
        std::array<float, stretch_samples> measure;
        if (d_c4fm) {
            // A symbol back, so as not to read ahead. That is all the same to the clock.
            for (int i = 0; i < stretch_samples; i++) {
                measure[i] = c4fm_timing(samples + i - inner_sps);
            }
        } else {
            std::transform(samples, samples + stretch_samples, measure.begin(), power);
        }
        const size_t known = times.size();
        d_clock.process(measure.data(), stretch_symbols, times);
        for (size_t i = known; i < times.size(); i++) {
            const sample symbol = interpolator(times[i])(d_filtered);
            d_symbols.push(symbol);
            d_carrier.push(
                without_data(symbol, d_format.order), power(symbol), d_tuning.advance(times[i]));
        }
        d_filtered.forget_before(d_clock.oldest_needed());
    }

    void detect(std::vector<float>& values)
    {
        const int64_t first = d_corrections.end();
        d_carrier.pull(d_corrections);
        for (int64_t i = first; i < d_corrections.end(); i++) {
            const sample symbol = times(d_symbols[i], d_corrections[i]);
            if (d_format.differential) {
                d_steps.push(symbol);
                continue;
            }
            values.push_back(symbol.real());
            if (d_format.order == 4) {
                values.push_back(symbol.imag());
            }
        }
        d_steps.pull(values);
        d_symbols.forget_before(d_corrections.end());
        d_corrections.forget_before(d_corrections.end());
    }

    psk_format d_format;
    bool d_c4fm; //!< it may be
    tuner d_tuner;
    tuning_record d_tuning;
    history<sample> d_filtered{ lead_samples };
    symbol_clock d_clock;
    history<sample> d_symbols;
    carrier_recovery d_carrier;
    history<sample> d_corrections;
    differential_detector d_steps;
};

//! Carrier first, since staggered rails leave the power steady; then timing, on the rails.
class oqpsk_receiver : public receiver
{
public:
    oqpsk_receiver(std::optional<double> rolloff, carrier_search where, double sps)
        : d_tuner(tuner_for(rolloff, where, sps))
    {
    }

    void process(const sample* in, size_t count, detections& found) override
    {
        d_tuner.push(in, count);
        while (const tuned_stretch* stretch = d_tuner.next()) {
            measure_carrier(*stretch);
            while (d_corrections.end() > d_corrected + stretch_symbols) {
                detect(found);
            }
        }
    }

    std::optional<double> carrier() const override { return d_carrier.frequency(); }

private:
    void measure_carrier(const tuned_stretch& stretch)
    {
        d_tuning.push(stretch.frequency);
        const int64_t first = d_samples.end() / inner_sps;
        std::copy_n(stretch.samples.data(), stretch_samples, d_samples.extend(stretch_samples));
        for (int64_t symbol = first; symbol < first + stretch_symbols; symbol++) {
            const sample* at = d_samples.at(symbol * inner_sps);
            sample sum = 0;
            float size = 0;
            // These lie half a symbol apart, so their sum depends little on the timing.
            for (const sample value : { at[-1], at[1] }) {
                sum += without_data(value, 4) * power(value);
                size += power(value);
            }
            d_carrier.push(sum * (1 / (size + least_power)), size, d_tuning.advance(symbol));
        }
        d_carrier.pull(d_corrections);
    }

    void detect(detections& found)
    {
        sample* samples = d_samples.at(d_corrected * inner_sps);
        const sample* corrections = d_corrections.at(d_corrected);
        std::array<float, stretch_samples> powers;
        for (int i = 0; i < stretch_samples; i++) {
            const sample* pair = corrections + i / inner_sps;
            const float along = static_cast<float>(i % inner_sps) / inner_sps;
            samples[i] = times(samples[i], pair[0] + (pair[1] - pair[0]) * along);
            // With Q delayed to lie in step with I, the power peaks as that of QPSK does.
            powers[i] = power({ samples[i].real(), samples[i - inner_sps / 2].imag() });
        }
        d_corrected += stretch_symbols;
        const size_t known = found.times.size();
        d_clock.process(powers.data(), stretch_symbols, found.times);
        for (size_t i = known; i < found.times.size(); i++) {
            const interpolator read(found.times[i]);
            found.values.push_back(read(d_samples).real());
            found.values.push_back(read(d_samples, inner_sps / 2).imag());
        }
        d_samples.forget_before(d_clock.oldest_needed());
        d_corrections.forget_before(d_corrected);
    }

    tuner d_tuner;
    tuning_record d_tuning;
    history<sample> d_samples{ lead_samples }; //!< corrected in place, up to d_corrected
    carrier_recovery d_carrier{ 4, 0 };
    history<sample> d_corrections;
    int64_t d_corrected = 0;
    symbol_clock d_clock;
};

} // namespace

std::unique_ptr<receiver> make_psk_receiver(psk_format format,
                                            std::optional<double> rolloff,
                                            carrier_search where,
                                            double sps)
{
    if (format.staggered) {
        return std::make_unique<oqpsk_receiver>(rolloff, where, sps);
    }
    return std::make_unique<psk_receiver>(format, rolloff, where, sps);
}

} // namespace gr::burstfec::modem
