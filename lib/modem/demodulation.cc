// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/demodulation.h"

#include "core/text.h"
#include "modem/receiver.h"

#include <limits>
#include <stdexcept>

namespace gr::burstfec::modem {
namespace {

constexpr double least_sps = 2;
constexpr double largest_sps = 4096;
constexpr double least_rolloff = 0.05;

//! For IQ. Any further, and a neighbouring channel could be taken for the signal.
constexpr double usual_search = 0.25;

//! A carrier in audio lies at least this far from zero and from half the sample rate.
constexpr double audio_margin = 0.5;

//! Input is worked through in pieces of this many samples, which stay in the cache.
constexpr size_t piece_size = 2048;

struct named_format {
    const char* name;
    std::optional<psk_format> psk;
};

const std::vector<named_format>& formats()
{
    static const std::vector<named_format> all{
        { "fsk", std::nullopt },
        { "bpsk", psk_format{ 2 } },
        { "dbpsk", psk_format{ 2, true } },
        { "qpsk", psk_format{ 4 } },
        { "oqpsk", psk_format{ 4, false, true } },
        { "dqpsk", psk_format{ 4, true } },
        { "pi4dqpsk", psk_format{ 4, true, false, 0.125 } },
    };
    return all;
}

template <class... Parts>
void require(bool holds, const Parts&... message)
{
    if (!holds) {
        throw std::invalid_argument(concat(message...));
    }
}

std::optional<psk_format> format_of(const std::string& modulation)
{
    for (const auto& [name, psk] : formats()) {
        if (modulation == name) {
            return psk;
        }
    }
    throw std::invalid_argument(
        concat("there is no modulation '", modulation, "'; ", suggest(modulation, modulations())));
}

int bits_in(const std::optional<psk_format>& psk) { return psk ? psk->order / 2 : 1; }

void check(const demodulation_settings& settings)
{
    const auto& [modulation, sps, signal, offset, search, rolloff] = settings;
    const std::vector<std::string> signals{ "iq", "audio", "discriminator" };
    require(std::count(signals.begin(), signals.end(), signal) == 1,
            "there is no kind of signal '",
            signal,
            "'; ",
            suggest(signal, signals));
    require(sps >= least_sps && sps <= largest_sps,
            "sps, the sample rate over the symbol rate, must be from ",
            least_sps,
            " to ",
            largest_sps,
            ", not ",
            sps);
    require(!rolloff || (*rolloff >= least_rolloff && *rolloff <= 1),
            "rolloff must be from ",
            least_rolloff,
            " to 1, not ",
            rolloff.value_or(0));
    require(!search || *search >= 0, "search is a distance, so it cannot be ", search.value_or(0));
    if (signal == "discriminator") {
        require(modulation == "fsk" || modulation == "pi4dqpsk",
                "a discriminator's output can hold fsk or pi4dqpsk, but not ",
                modulation,
                "; if the audio holds a carrier, set signal to audio");
        require(offset.value_or(0) == 0,
                "a discriminator's output has no carrier, so it takes no offset");
        return;
    }
    const double high = signal == "iq" ? sps / 2 : sps / 2 - audio_margin;
    const double low = signal == "iq" ? -high : audio_margin;
    require(!offset || (*offset >= low && *offset <= high),
            "the signal lies outside the band: at ",
            sps,
            " samples a symbol, its offset must be from ",
            low,
            " to ",
            high,
            " symbol rates, not ",
            offset.value_or(0));
}

carrier_search search_of(const demodulation_settings& settings)
{
    const double edge = settings.sps / 2;
    if (settings.signal == "iq") {
        return { settings.offset.value_or(0),
                 std::min(settings.search.value_or(usual_search), edge),
                 false };
    }
    double low = audio_margin;
    double high = edge - audio_margin;
    if (settings.offset) {
        low = std::max(low, *settings.offset - settings.search.value_or(usual_search));
        high = std::min(high, *settings.offset + settings.search.value_or(usual_search));
    }
    return { (low + high) / 2, (high - low) / 2, true };
}

std::unique_ptr<receiver> receiver_for(const demodulation_settings& settings)
{
    const auto psk = format_of(settings.modulation);
    if (settings.signal == "discriminator") {
        return make_discriminator_receiver(bits_in(psk), settings.sps);
    }
    return psk ? make_psk_receiver(*psk, settings.rolloff, search_of(settings), settings.sps)
               : make_fsk_receiver(search_of(settings), settings.sps);
}

} // namespace

std::vector<std::string> modulations()
{
    std::vector<std::string> names;
    for (const auto& format : formats()) {
        names.emplace_back(format.name);
    }
    return names;
}

struct demodulation::stream {
    stream(const demodulation_settings& settings, int bits_per_symbol)
        : parts(receiver_for(settings)), scaler(bits_per_symbol, parts->noise_evenness())
    {
    }

    std::unique_ptr<receiver> parts;
    soft_scaler scaler;
    detections found;
    uint64_t samples = 0;
    double end = std::numeric_limits<double>::infinity(); //!< the time at which the input ended
    uint64_t timed = 0;                                   //!< symbols before that
    bool passed = false;                                  //!< the clock has got there
    uint64_t written = 0;
};

demodulation::demodulation(demodulation_settings settings)
    : d_settings(std::move(settings)),
      d_bits_per_symbol(bits_in(format_of(d_settings.modulation))),
      d_piece(piece_size)
{
    check(d_settings);
}

demodulation::~demodulation() = default;

void demodulation::process(const float* in, size_t count, std::vector<float>& soft)
{
    if (!d_stream) {
        d_stream = std::make_unique<stream>(d_settings, d_bits_per_symbol);
    }
    const size_t first = soft.size();
    for (size_t done = 0; done < count; done += piece_size) {
        const size_t size = std::min(piece_size, count - done);
        if (takes_iq()) {
            std::copy_n(in + 2 * done, 2 * size, reinterpret_cast<float*>(d_piece.data()));
        } else {
            std::copy_n(in + done, size, d_piece.begin());
        }
        run(size, soft);
    }
    d_stream->samples += count;
    tally(soft, first);
}

void demodulation::finish(std::vector<float>& soft)
{
    if (!d_stream) {
        return;
    }
    stream& now = *d_stream;
    now.end = now.samples / d_settings.sps;
    const size_t first = soft.size();
    std::fill(d_piece.begin(), d_piece.end(), 0);
    while (!now.passed || now.written < now.timed * d_bits_per_symbol) {
        run(piece_size, soft);
    }
    soft.resize(now.samples ? soft.size() - (now.written - now.timed * d_bits_per_symbol) : first);
    tally(soft, first);
    d_stream.reset();
}

void demodulation::run(size_t count, std::vector<float>& soft)
{
    stream& now = *d_stream;
    auto& [times, values] = now.found;
    times.clear();
    values.clear();
    now.parts->process(d_piece.data(), count, now.found);
    const auto beyond = std::lower_bound(times.begin(), times.end(), now.end);
    now.timed += beyond - times.begin();
    now.passed = now.passed || beyond != times.end();
    const size_t before = soft.size();
    now.scaler.process(values, soft);
    now.written += soft.size() - before;
}

void demodulation::tally(const std::vector<float>& soft, size_t first)
{
    d_symbols += (soft.size() - first) / d_bits_per_symbol;
    for (size_t i = first; i < soft.size(); i += d_bits_per_symbol) {
        d_locked_symbols += soft[i] != 0;
    }
    if (const auto found = d_stream->parts->carrier()) {
        d_carrier = found;
    }
}

} // namespace gr::burstfec::modem
