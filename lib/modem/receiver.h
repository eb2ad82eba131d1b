// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/band_finder.h"
#include "modem/soft_scaler.h"

#include <memory>
#include <optional>

namespace gr::burstfec::modem {

//! What a receiver gives for each piece of input.
struct detections {
    std::vector<double> times; //!< of each symbol, given as soon as it is known
    std::vector<float> values; //!< for each bit, later: plus or minus some level, with noise
};

//! The parts of the modem, joined up for one kind of signal. Zeros push its last symbols out.
class receiver
{
public:
    virtual ~receiver() = default;

    //! Appends to \p found. A discriminator's output comes as the real parts.
    virtual void process(const sample* in, size_t count, detections& found) = 0;

    virtual std::optional<double> carrier() const { return std::nullopt; }
    virtual float noise_evenness() const { return gaussian_evenness; }
};

struct psk_format {
    int order;
    bool differential = false;
    bool staggered = false; //!< OQPSK
    double rotation = 0;    //!< of the constellation, in each symbol
};

struct carrier_search {
    double offset;
    double range;
    bool real; //!< the samples are audio
};

//! \param rolloff of the root-raised-cosine filter; without it, the filter is flat
std::unique_ptr<receiver> make_psk_receiver(psk_format format,
                                            std::optional<double> rolloff,
                                            carrier_search where,
                                            double sps);

std::unique_ptr<receiver> make_fsk_receiver(carrier_search where, double sps);

//! For a discriminator's output, with 1 bit to a symbol (FSK) or 2 (pi/4-DQPSK and C4FM).
std::unique_ptr<receiver> make_discriminator_receiver(int bits_per_symbol, double sps);

} // namespace gr::burstfec::modem
