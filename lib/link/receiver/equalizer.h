// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/receiver/path_gains.h"
#include "link/receiver/reports.h"

namespace gr::burstfec::link {

/*!
 * One burst's symbols, freed of their echoes. It adds up the paths, cancels what the decoder
 * already expects of the neighbouring symbols, and filters out the rest with the least mean-square
 * error (Tüchler, Singer and Koetter, 2002). With one path and no help it changes nothing.
 */
class equalizer
{
public:
    //! \param sync synchronised
    equalizer(burst_buffer& buffer, const air_plan& plan, sync_estimate sync);

    //! \param arrived the matched filter's output at each of the \p delays, strongest first
    equalizer(std::vector<double> delays, by_path arrived, const air_plan& plan);

    //! Learns the channel anew from what the decoder expects of each symbol, and equalizes again.
    void refine(const sample* means);

    const std::vector<sample>& symbols() const
    {
        return d_noise.empty() ? d_arrived[0] : d_symbols;
    }

    //! The noise power of each symbol, which then has a gain of 1; or empty.
    const std::vector<float>& noise() const { return d_noise; }

    //! That of the signal in symbols(), if most of them lie in a fade; otherwise 0.
    float size() const { return d_noise.empty() || d_size == 0 ? d_size : 1; }

    bool has_echoes() const { return d_delays.size() > 1; }

    //! Whether the gains, as last learnt, rise and fall.
    bool is_fading() const;

    std::vector<echo> echoes() const;

    //! Es/N0 over all paths, as a ratio. Known once there is noise().
    double snr() const { return d_signal_power / d_measured_noise; }

    const std::vector<sample>& strongest_path() const { return d_arrived[0]; }

    //! The same, with its impulses as they came.
    const std::vector<sample>& untouched_path() const
    {
        return d_untouched.empty() ? d_arrived[0] : d_untouched;
    }

    const std::vector<double>& delays() const { return d_delays; }
    const by_path& arrived() const { return d_arrived; }
    const path_gains& gains() const { return d_gains; }
    const sync_estimate& sync() const { return d_sync; }

private:
    void learn_paths(const std::vector<known_run>& runs);
    void find_impulses();
    void drop_faint_paths(const std::vector<known_run>& runs);
    void estimate_noise(float least_share);
    void combine_paths();
    void equalize(const sample* means);
    void remove_gain();

    sync_estimate d_sync;
    std::vector<double> d_delays;
    by_path d_arrived;
    std::vector<sample> d_untouched;
    std::vector<float> d_trust; //!< below 1 where an impulse was turned down
    path_gains d_gains;
    float d_size = 0;
    float d_signal_power = 1;
    float d_measured_noise = 1;
    float d_noise_power = 1; //!< as the filter assumes it
    std::vector<sample> d_combined, d_symbols;
    std::vector<float> d_noise;
    by_path d_cross_spectra; //!< for each pair of paths
};

} // namespace gr::burstfec::link
