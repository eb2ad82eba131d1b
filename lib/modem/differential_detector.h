// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/samples.h"

namespace gr::burstfec::modem {

/*!
 * Reads the steps of DBPSK or DQPSK. Where the recovered carrier fits, it decides each symbol
 * against that, which gains up to 2 dB. Elsewhere it compares each symbol with the one before.
 */
class differential_detector
{
public:
    explicit differential_detector(int order);

    //! \param symbol after carrier recovery
    void push(sample symbol) { d_symbols.push(symbol); }

    //! Appends a value for each bit that is ready, at the scale of the symbols.
    void pull(std::vector<float>& values);

private:
    //! Sums over a block of symbols without their data.
    struct coherence {
        float with_carrier;
        sample with_previous;
    };

    coherence measure(const sample* symbols) const;
    void against_carrier(const sample* symbols, float* values) const;
    void against_previous(const sample* symbols, sample correction, float* values) const;

    int d_order;
    history<sample> d_symbols;
    history<coherence> d_blocks;
    int64_t d_next = 0;
};

} // namespace gr::burstfec::modem
