// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/air/air_plan.h"
#include "link/receiver/front_end.h"
#include "link/receiver/kernels.h"

namespace gr::burstfec::link {

//! A place where a format's pilots may be.
struct detection {
    const signature* marks;
    double start; //!< the time of the symbol before the first step
    double frequency;
    float score; //!< noise scores 1 on average
};

/*!
 * Looks for pilots in the differential products, which no gain, phase or small offset of the
 * carrier changes. A wide search is a row of such searches, side by side.
 */
class acquisition
{
public:
    acquisition(const std::vector<const signature*>& formats, double search, int sps);

    //! Call after each block of the front end. Returns what is new, best first.
    std::vector<detection> advance(const front_end& samples);

    //! Beyond a signature's own steps and wait, the most symbols by which a detection is late.
    static const double latency;

private:
    struct pattern {
        const signature* marks;
        signed_offsets offsets; //!< in half symbols
        int64_t span;
    };

    struct channel {
        double frequency;
        modem::history<sample> tuned, limited;
        modem::history<int8_t> products;            //!< two rails for each half symbol
        std::vector<std::optional<detection>> best; //!< for each pattern, until it is passed
    };

    void extend_products(channel& own, const front_end& samples);
    void search(channel& own, size_t index, std::vector<detection>& found);

    int d_sps;
    modem::resampler<sample> d_matched;
    std::vector<pattern> d_patterns;
    std::vector<channel> d_channels;
    int64_t d_longest_span = 0;
    int64_t d_tuned = 0;      //!< symbols
    int64_t d_multiplied = 0; //!< half symbols
};

} // namespace gr::burstfec::link
