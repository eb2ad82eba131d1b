// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/receiver/reports.h"
#include "modem/periodogram.h"

namespace gr::burstfec::link {

using modem::sample;

inline int power_of_two_within(int count)
{
    int size = 1;
    while (2 * size <= count) {
        size *= 2;
    }
    return size;
}

/*!
 * Finds unmodulated carriers, a radio's DC spike among them, and subtracts them. Each is followed
 * by a narrow loop, which takes only 1/500 of the signal with it and needs no look-ahead.
 */
class notches
{
public:
    static constexpr int block_symbols = 16;

    //! The symbols that must be readable before the end of a block.
    static constexpr int window_symbols = 512;

    explicit notches(int sps);

    //! Cleans the last block of \p stream.
    void process(modem::history<sample>& stream);

    std::vector<interfering_carrier> carriers() const;

    //! Of what is left, against which the carriers' levels are given.
    float power() const { return d_power; }

private:
    struct notch {
        double frequency; //!< in cycles a sample
        double phase;
        sample amplitude;
        float error_power; //!< the usual one, over a block
        int faint_blocks = 0;
    };

    void follow(notch& carrier, sample* block);
    void search(const sample* end);
    void add(double frequency, const sample* end);

    int d_sps;
    int d_block;
    int d_window;
    modem::periodogram d_spectrum;
    std::vector<notch> d_notches;
    std::vector<int> d_lines; //!< the bins that stood out in the last search
    std::vector<sample> d_ones, d_tone;
    int64_t d_blocks = 0;
    float d_power = 0; //!< of what is left
};

} // namespace gr::burstfec::link
