// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/burstfec/api.h>

#include <complex>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace gr::burstfec::modem {

//! As the arguments of demodulator::make().
struct demodulation_settings {
    std::string modulation;
    double sps;
    std::string signal;
    std::optional<double> offset;
    std::optional<double> search;
    std::optional<double> rolloff;
};

BURSTFEC_API std::vector<std::string> modulations();

//! Samples to soft values, as a stream. The output never depends on how the input is cut.
class BURSTFEC_API demodulation
{
public:
    //! \throws std::invalid_argument
    explicit demodulation(demodulation_settings settings);
    ~demodulation();

    bool takes_iq() const { return d_settings.signal == "iq"; }
    int bits_per_symbol() const { return d_bits_per_symbol; }

    //! Appends to \p soft. \param in \p count floats, or as many pairs of them if takes_iq()
    void process(const float* in, size_t count, std::vector<float>& soft);

    //! Appends the rest, up to the last symbol of the input. A new stream may follow.
    void finish(std::vector<float>& soft);

    // These three cover all streams so far.
    uint64_t symbols() const { return d_symbols; }
    //! Those that were not erased.
    uint64_t locked_symbols() const { return d_locked_symbols; }
    //! Where the carrier was last found, in symbol rates.
    std::optional<double> carrier() const { return d_carrier; }

private:
    struct stream;

    void run(size_t count, std::vector<float>& soft);
    void tally(const std::vector<float>& soft, size_t first);

    demodulation_settings d_settings;
    int d_bits_per_symbol;
    std::unique_ptr<stream> d_stream;
    std::vector<std::complex<float>> d_piece;
    uint64_t d_symbols = 0;
    uint64_t d_locked_symbols = 0;
    std::optional<double> d_carrier;
};

} // namespace gr::burstfec::modem
