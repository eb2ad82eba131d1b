// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/receiver/noise_fit.h"

#include "link/receiver/kernels.h"
#include "link/receiver/statistics.h"

#include <utility>

namespace gr::burstfec::link {
namespace {

constexpr int gain_symbols = 8, gain_blocks = fitted_symbols / gain_symbols;
constexpr int fitted_taps = 2 * fitted_reach + 1;

//! Noise alone gives a tap so many times its variance once in 400.
constexpr float tap_significance = 6;

//! A sweep that leaves more than this share of the noise is the last.
constexpr float settled = 0.85F;
constexpr int most_sweeps = 8;

//! Against the median, a block with so much noise holds an impulse or a wrong decision.
constexpr float outlier = 2.5F;

using fitted_row = std::array<sample, fitted_symbols>;

//! correlation(), in a form that the compiler can vectorise.
sample row_correlation(const fitted_row& a, const sample* b)
{
    const auto* x = reinterpret_cast<const float*>(a.data());
    const auto* y = reinterpret_cast<const float*>(b);
    std::array<float, modem::partial_sums> along{}, across{};
    for (int i = 0; i < 2 * fitted_symbols; i += modem::partial_sums) {
        for (int part = 0; part < modem::partial_sums; part++) {
            along[part] += x[i + part] * y[i + part];
            across[part] += x[i + part] * y[i + (part ^ 1)];
        }
    }
    sample sum = 0;
    for (int part = 0; part < modem::partial_sums; part += 2) {
        sum += sample(along[part] + along[part + 1], across[part + 1] - across[part]);
    }
    return sum;
}

//! Fits symbols = gain * (taps * sent) + noise, by turns for the gains and for each tap.
class echo_fit
{
public:
    echo_fit(const sample* symbols, const uint8_t* quarters) : d_symbols(symbols)
    {
        const std::array<sample, 4> turns{ { { 1, 0 }, { 0, 1 }, { -1, 0 }, { 0, -1 } } };
        for (size_t i = 0, phase = 0; i < d_sent.size(); phase += quarters[i++]) {
            d_sent[i] = turns[phase % 4];
        }
        std::copy_n(&d_sent[fitted_reach], fitted_symbols, d_model.begin());
    }

    //! Finds the blocks that count, and returns their noise.
    float measure_noise()
    {
        // Each pair of symbols is given a gain of its own, so that phase noise is not counted.
        std::vector<float> misses(gain_blocks), powers(gain_blocks);
        for (int block = 0; block < gain_blocks; block++) {
            const sample *heard = d_symbols + block * gain_symbols,
                         *model = &d_model[size_t(block) * gain_symbols];
            float miss = 0, scale = modem::least_power;
            for (int i = 1; i < gain_symbols; i++) {
                miss += modem::power(modem::times(heard[i], model[i - 1]) -
                                     modem::times(heard[i - 1], model[i]));
                scale += modem::power(model[i]) + modem::power(model[i - 1]);
            }
            misses[block] = miss / scale;
            powers[block] = mean_power(heard, gain_symbols);
        }
        // Silence is no sign of a clean signal, and neither is an impulse that was turned down.
        const float most = outlier * quantile(misses, 0.5), least = quantile(powers, 0.5) / 4;
        float sum = 0, count = modem::least_power;
        for (int block = 0; block < gain_blocks; block++) {
            d_counts[block] = misses[block] <= most && powers[block] > least;
            sum += d_counts[block] ? misses[block] : 0;
            count += d_counts[block];
        }
        // Each unknown has taken one symbol's worth of the noise with it.
        const auto taps = std::count(d_is_used.begin(), d_is_used.end(), true);
        return sum / count / (1 - 2 * static_cast<float>(taps) / fitted_symbols);
    }

    //! False if no tap stands out.
    bool sweep(float noise)
    {
        const float total = fit_gains();
        bool has_taps = false;
        for (int tap = 0; tap < fitted_taps; tap++) {
            const sample* sent = &d_sent[tap];
            const float strength = modem::power(row_correlation(d_errors, sent));
            d_is_used[tap] = d_is_used[tap] || strength > tap_significance * noise * total;
            if (d_is_used[tap]) {
                has_taps = true;
                fitted_row sloped;
                for (int i = 0; i < fitted_symbols; i++) {
                    sloped[i] = sent[i] * (static_cast<float>(i) - fitted_symbols / 2.0F);
                }
                fit_term(sent);
                fit_term(sloped.data());
            }
        }
        return has_taps;
    }

private:
    //! Returns the sum of the weights.
    float fit_gains()
    {
        float total = 0;
        for (int first = 0; first < fitted_symbols; first += gain_symbols) {
            const sample *heard = d_symbols + first, *model = &d_model[first];
            const float energy = gain_symbols * mean_power(model, gain_symbols) + 1e-9F;
            const sample gain = d_counts[first / gain_symbols]
                                    ? correlation(heard, model, gain_symbols) / energy
                                    : 0;
            for (int i = 0; i < gain_symbols; i++) {
                d_errors[first + i] =
                    modem::times(heard[i] - modem::times(gain, model[i]), std::conj(gain));
                d_weights[first + i] = modem::power(gain);
            }
            total += gain_symbols * modem::power(gain);
        }
        return total;
    }

    void fit_term(const sample* term)
    {
        fitted_row weighted;
        for (int i = 0; i < fitted_symbols; i++) {
            weighted[i] = term[i] * d_weights[i];
        }
        const sample change =
            row_correlation(d_errors, term) / (row_correlation(weighted, term).real() + 1e-9F);
        add_multiple(term, fitted_symbols, change, d_model.data());
        add_multiple(weighted.data(), fitted_symbols, -change, d_errors.data());
    }

    const sample* d_symbols;
    std::array<sample, fitted_symbols + 2 * fitted_reach> d_sent;
    fitted_row d_model;  //!< the symbols that were sent, with their echoes
    fitted_row d_errors; //!< each times the conjugate of its gain
    std::array<float, fitted_symbols> d_weights{};
    std::array<bool, gain_blocks> d_counts{};
    std::array<bool, fitted_taps> d_is_used{};
};

} // namespace

float fitted_noise(const sample* symbols, const uint8_t* quarters)
{
    echo_fit fit(symbols, quarters);
    float noise = fit.measure_noise();
    for (int sweep = 0; sweep < most_sweeps && fit.sweep(noise); sweep++) {
        const float before = std::exchange(noise, fit.measure_noise());
        if (noise > settled * before) {
            break;
        }
    }
    return noise;
}

} // namespace gr::burstfec::link
