// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/receiver/paths.h"

namespace gr::burstfec::link {

using by_path = std::vector<std::vector<sample>>;

/*!
 * The gain of each path along a burst, from the matched filter's output at the paths' delays.
 * How fast the gains may change is learnt too: it is the smoothing that best foretells each
 * block from the others.
 */
class path_gains
{
public:
    static constexpr size_t block_symbols = 8;

    path_gains(const std::vector<double>& delays, size_t symbols);

    //! \param trust for each symbol, by which \p arrived has been scaled
    void learn_from_runs(const by_path& arrived,
                         const std::vector<float>& trust,
                         const std::vector<known_run>& runs);

    //! \param means what the decoder expects each symbol to be
    void
    learn_from_means(const by_path& arrived, const std::vector<float>& trust, const sample* means);

    //! One for each block.
    const std::vector<sample>& of(size_t path) const { return d_gains[path]; }

    double mean_power(size_t path) const;

private:
    void clear();
    void solve(double least_memory);
    void separate();

    std::vector<double> d_delays;
    size_t d_blocks;
    by_path d_sums; //!< of the output times the conjugate of the symbol, over each block
    std::vector<float> d_weights;
    by_path d_gains;
};

} // namespace gr::burstfec::link
