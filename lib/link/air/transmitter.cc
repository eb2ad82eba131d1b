// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/air/transmitter.h"

#include "modem/pulses.h"

namespace gr::burstfec::link {
namespace {

constexpr size_t pulse_symbols = 2 * ramp_symbols + 1;

//! A receiver works in blocks of 16 symbols, and its first filter looks 4 ahead.
constexpr size_t closing_symbols = 20;

} // namespace

transmitter::transmitter(const transmitter_settings& settings)
    : d_format(frame_code(settings.spec), settings.trial),
      d_sender(settings.sender),
      d_symbols(pulse_symbols - 1)
{
    check_sps(settings.sps);
    d_sps = static_cast<size_t>(settings.sps);
    if (static_cast<double>(d_sps) != settings.sps) {
        throw std::invalid_argument(
            concat("a transmitter needs whole samples per symbol, not ", settings.sps));
    }
    if (!(settings.level > 0 && settings.level < 1e15)) {
        throw std::invalid_argument(
            concat("the level must be above 0 and finite, not ", settings.level));
    }
    if (settings.sender != d_sender) {
        throw std::invalid_argument(
            concat("the sender's number must be from 0 to 255, not ", settings.sender));
    }
    set_mode(settings.mode);

    const modem::pulse shape = modem::root_raised_cosine(roll_off);
    double energy = 0;
    d_taps.resize(d_sps * pulse_symbols);
    for (size_t i = 0; i <= 2 * ramp_symbols * d_sps; i++) {
        const double tap = shape.at(static_cast<double>(i) / settings.sps - ramp_symbols);
        d_taps[i % d_sps * pulse_symbols + pulse_symbols - 1 - i / d_sps] = static_cast<float>(tap);
        energy += tap * tap;
    }
    for (float& tap : d_taps) {
        tap = static_cast<float>(tap * settings.level * std::sqrt(settings.sps / energy));
    }
}

void transmitter::set_mode(link::mode which)
{
    d_format.check_fits(which);
    d_mode = which;
}

void transmitter::add(bytes packet) { d_packer.add(std::move(packet)); }

size_t transmitter::packet_size() const { return d_format.capacity(d_mode); }

size_t transmitter::stream_packet_size() const
{
    const size_t capacity = packet_size();
    return capacity > stream_mark::overhead ? capacity - stream_mark::overhead : capacity;
}

void transmitter::send_frame(bool pattern)
{
    if (!pattern && waiting() == 0) {
        return;
    }
    // Only the first frame is number 0, so a receiver can tell a restart from an outage.
    const uint64_t count = d_frames++;
    const auto sequence =
        static_cast<uint16_t>(count ? 1 + (count - 1) % (format2::sequences - 1) : 0);
    const size_t capacity = packet_size();
    format2::label about{ d_sender, format2::content::pattern, sequence };
    bytes content;
    if (pattern) {
        content = format2::test_content(sequence, capacity);
    } else if (d_stream_has_more && capacity > stream_mark::overhead) {
        about.kind = format2::content::records;
        content = d_packer.take(capacity - stream_mark::size);
        stream_mark{
            *d_stream_has_more || waiting() > 0, count ? d_last_check : uint16_t{}
        }.append_to(content);
    } else if (std::optional<bytes> packet = d_packer.take_alone(capacity)) {
        about.kind = format2::content::one_packet;
        content = std::move(*packet);
    } else {
        about.kind = format2::content::records;
        content = d_packer.take(capacity);
    }
    const bytes body = format2::body(d_mode, about, content);
    d_last_check = stream_mark::check_of(body);
    send({ d_mode, static_cast<uint16_t>(content.size()) }, body);
}

void transmitter::send_turn(uint16_t turn)
{
    const std::optional<format2::header> frame = d_format.completed({ d_mode, 0, 0, turn });
    if (!frame) {
        throw std::invalid_argument("the trial has no such entry");
    }
    send(*frame, format2::trial_body(*frame));
}

void transmitter::send(const format2::header& frame, const bytes& body)
{
    const std::vector<uint8_t> coded = d_format.code(frame).encode(body);
    const air_plan plan = d_format.plan(frame);
    d_last_burst = plan.symbols() + 2 * ramp_symbols;
    const size_t end = d_symbols.size() + d_last_burst;
    plan.append_symbols(coded.data(), coded.size(), d_symbols);
    d_symbols.resize(end);
}

void transmitter::send_silence()
{
    // The receiver waits for where the end would be if its clock were fast.
    const auto slack = static_cast<size_t>(most_clock_error * static_cast<double>(d_last_burst));
    d_symbols.resize(d_symbols.size() + closing_symbols + slack);
}

size_t transmitter::available() const
{
    return (d_symbols.size() - (pulse_symbols - 1)) * d_sps - d_read;
}

size_t transmitter::read(sample* samples, size_t limit)
{
    const size_t count = std::min(limit, available());
    const sample* symbols = d_symbols.data() + d_read / d_sps;
    for (size_t i = 0, phase = d_read % d_sps; i < count; i++) {
        const float* taps = &d_taps[phase * pulse_symbols];
        sample sum = 0;
        for (size_t tap = 0; tap < pulse_symbols; tap++) {
            sum += symbols[tap] * taps[tap];
        }
        samples[i] = sum;
        if (++phase == d_sps) {
            phase = 0;
            symbols++;
        }
    }
    d_read += count;
    if (const size_t done = d_read / d_sps; 2 * done > d_symbols.size()) {
        d_symbols.erase(d_symbols.begin(), d_symbols.begin() + static_cast<ptrdiff_t>(done));
        d_read -= done * d_sps;
    }
    return count;
}

} // namespace gr::burstfec::link
