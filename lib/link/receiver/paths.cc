// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/receiver/paths.h"

#include "link/receiver/frequency_fit.h"
#include "link/receiver/kernels.h"
#include "link/receiver/statistics.h"
#include "link/receiver/synchronisation.h"

namespace gr::burstfec::link {
namespace {

constexpr size_t most_paths = 6;
constexpr int echo_lags = echo_reach * lags_per_symbol;
constexpr size_t lags = 2 * echo_lags + 1;

//! Paths closer than this, in symbols, cannot be told apart in noise.
constexpr double least_separation = 0.45;

//! Shorter runs tell the frequency no better than their single steps did.
constexpr size_t least_run_for_frequency = 8;

//! At the threshold a dozen runs on either side give the frequency to half a degree a symbol.
constexpr double frequency_reach = 2600;

//! A run of three symbols stands this far above the other delays at an Es/N0 of about 8 dB.
constexpr float clear_path = 2.9F;

//! An impulse that raises the power so many times leaves the signal at most a quarter of it.
constexpr float fade_contrast = 4;

//! Between that quarter and the half that an echo as strong as the signal leaves.
constexpr float least_match = 0.4F;

//! Runs of noise seldom add up to this excess over that share, even if they are short.
constexpr float least_evidence = 2;

using by_lag = std::array<sample, lags>;

//! A run's correlation with what arrived, in two halves.
struct response {
    by_lag early{}, late{};
    float power = 0; //!< of what arrived
};

response respond(const burst_buffer& buffer, const known_run& run, std::vector<sample>& work)
{
    work.resize((run.symbols.size() - 1) * lags_per_symbol + lags);
    buffer.read(
        static_cast<double>(run.first) - echo_reach, lags_per_symbol, work.size(), work.data());
    response made;
    for (size_t i = 0; i < run.symbols.size(); i++) {
        by_lag& half = 2 * i < run.symbols.size() ? made.early : made.late;
        add_multiple(&work[i * lags_per_symbol], lags, std::conj(run.symbols[i]), half.data());
    }
    made.power = mean_power(work.data(), work.size());
    return made;
}

std::vector<float> power_by_lag(const std::vector<by_lag>& rows)
{
    std::vector<float> powers(lags);
    for (const by_lag& row : rows) {
        for (size_t lag = 0; lag < lags; lag++) {
            powers[lag] += modem::power(row[lag]);
        }
    }
    return powers;
}

//! Matching pursuit: takes the strongest path out of every row, for as long as one stands out.
std::vector<double> pursue(std::vector<by_lag> rows, double effective_rows)
{
    std::vector<float> powers = power_by_lag(rows);
    // The data around a run gives every lag some power. This is four deviations above that.
    const double least =
        quantile(powers, 0.6) * (1 + 4 / std::sqrt(effective_rows) + 5 / effective_rows);
    std::vector<double> delays;
    const auto delay_of = [](double lag) { return (lag - echo_lags) / lags_per_symbol; };
    while (delays.size() < most_paths) {
        size_t best = 0;
        for (size_t lag = 1; lag + 1 < lags; lag++) {
            const auto is_near = [&](double delay) {
                return std::abs(delay_of(static_cast<double>(lag)) - delay) < least_separation;
            };
            if ((best == 0 || powers[lag] > powers[best]) &&
                std::none_of(delays.begin(), delays.end(), is_near)) {
                best = lag;
            }
        }
        if (!delays.empty() && powers[best] <= least) {
            break;
        }
        const double fraction =
            modem::parabola_peak(powers[best - 1], powers[best], powers[best + 1]);
        delays.push_back(delay_of(static_cast<double>(best) + fraction));
        by_lag shape;
        for (size_t lag = 0; lag < lags; lag++) {
            shape[lag] = static_cast<float>(
                raised_cosine(delay_of(static_cast<double>(lag)) - delays.back()));
        }
        for (by_lag& row : rows) {
            add_multiple(shape.data(), lags, -row[best] / shape[best].real(), row.data());
        }
        powers = power_by_lag(rows);
    }
    return delays;
}

/*
 * The fourth power removes the data, so every symbol tells the frequency. Sums over longer groups
 * tell it better, but only within 1/8 of a turn for each group.
 */
void fit_fourth_power(const burst_buffer& buffer, size_t group, sync_estimate& sync)
{
    constexpr size_t piece = 256;
    std::vector<phase_increment> increments;
    std::array<sample, piece> symbols;
    for (size_t first = 0; first + piece <= sync.symbols; first += piece) {
        buffer.read(static_cast<double>(first), 1, piece, symbols.data());
        std::vector<sample> sums(piece / group);
        for (size_t i = 0; i < piece; i++) {
            sums[i / group] += modem::without_data(symbols[i], 4);
        }
        increments.push_back({ static_cast<double>(first) + piece / 2.0,
                               correlation(&sums[1], sums.data(), sums.size() - 1) });
    }
    fit_frequency(increments, 4.0 * static_cast<double>(group), 2 * frequency_reach, sync);
}

} // namespace

std::vector<known_run> runs_of(const std::vector<known_step>& known)
{
    std::vector<known_run> runs;
    for (const known_step& each : known) {
        if (runs.empty() || runs.back().first + runs.back().symbols.size() != each.step + 1) {
            runs.push_back({ each.step, { 1 } });
        }
        runs.back().symbols.push_back(rotated(runs.back().symbols.back(), each.quarters));
    }
    return runs;
}

double raised_cosine(double time)
{
    const auto sinc = [](double x) {
        return std::abs(x) < 1e-9 ? 1 : std::sin(modem::pi * x) / (modem::pi * x);
    };
    return sinc(time) * modem::pi / 4 * (sinc(roll_off * time + 0.5) + sinc(roll_off * time - 0.5));
}

float power_beside_fade(const std::vector<known_run>& runs,
                        const std::function<const sample*(const known_run&)>& symbols_of)
{
    std::vector<float> powers, matches;
    for (const known_run& run : runs) {
        const sample* symbols = symbols_of(run);
        const size_t count = run.symbols.size();
        const auto length = static_cast<float>(count);
        const float power = powers.emplace_back(mean_power(symbols, count) + modem::least_power);
        const float explained = modem::power(correlation(symbols, run.symbols.data(), count));
        // The signal's share of the power: 0 on average for noise.
        matches.push_back((explained / (length * power) - 1) / (length - 1));
    }
    const float usual = quantile(powers, 0.5);
    std::vector<float> loud;
    float loud_excess = 0, faint_excess = 0;
    for (size_t i = 0; i < runs.size(); i++) {
        if (powers[i] > fade_contrast * usual) {
            loud.push_back(powers[i]);
            loud_excess += matches[i] - least_match;
        } else if (powers[i] <= usual) {
            faint_excess += matches[i] - least_match;
        }
    }
    return loud_excess > least_evidence && faint_excess < 0 ? quantile(loud, 0.5) : 0;
}

std::vector<double>
find_paths(burst_buffer& buffer, const std::vector<known_run>& runs, sync_estimate& sync)
{
    buffer.load(sync);
    std::vector<sample> work;
    const auto read = [&](const known_run& run) {
        work.resize(run.symbols.size());
        buffer.read(static_cast<double>(run.first), 1, work.size(), work.data());
        return work.data();
    };
    float signal = power_beside_fade(runs, read);
    if (signal > 0) {
        // The buffer has taken the fade for the usual level, and may have clipped the signal.
        sync.gain /= std::sqrt(signal);
        buffer.load(sync);
        signal = power_beside_fade(runs, read);
    }
    std::vector<response> responses;
    std::vector<float> powers;
    powers.reserve(runs.size());
    for (const known_run& run : runs) {
        powers.push_back(responses.emplace_back(respond(buffer, run, work)).power);
    }
    // A run under an impulse counts the less, the louder it is.
    const float loud = 1.5F * std::max(quantile(powers, 0.6), signal) + modem::least_power;
    std::vector<by_lag> rows(runs.size());
    double sum = 0, sum_of_squares = modem::least_power;
    for (size_t i = 0; i < runs.size(); i++) {
        const float weight = std::min(1.0F, loud / (powers[i] + modem::least_power));
        for (size_t lag = 0; lag < lags; lag++) {
            rows[i][lag] = (responses[i].early[lag] *= weight) + (responses[i].late[lag] *= weight);
        }
        sum += weight * weight * powers[i];
        sum_of_squares += std::pow(weight * weight * powers[i], 2);
    }
    const std::vector<float> profile = power_by_lag(rows);
    const float clarity = profile[echo_lags] / (quantile(profile, 0.5) + modem::least_power);
    std::vector<double> delays = pursue(std::move(rows), std::max(1.0, sum * sum / sum_of_squares));

    const size_t length = runs[0].symbols.size();
    if (length >= least_run_for_frequency) {
        std::vector<phase_increment> increments;
        for (size_t i = 0; i < runs.size(); i++) {
            const size_t middle = runs[i].first + length / 2;
            phase_increment& increment =
                increments.emplace_back(phase_increment{ static_cast<double>(middle), 0 });
            for (const double delay : delays) {
                const size_t lag = std::lround(delay * lags_per_symbol) + echo_lags;
                increment.sum +=
                    modem::times(responses[i].late[lag], std::conj(responses[i].early[lag]));
            }
        }
        fit_frequency(increments, static_cast<double>(length) / 2, frequency_reach, sync);
        buffer.load(sync);
    } else if (delays.size() == 1) {
        // A strong signal has no use for the second round.
        const bool is_weak = clarity < clear_path;
        for (size_t group = 4; group <= (is_weak ? 8 : 4); group *= 2) {
            fit_fourth_power(buffer, group, sync);
            buffer.load(sync);
        }
    }
    return delays;
}

} // namespace gr::burstfec::link
