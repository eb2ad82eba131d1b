// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/receiver/receiver.h"

#include "link/receiver/burst_assembler.h"

#include <utility>

namespace gr::burstfec::link {
namespace {

//! Beyond a frame's own length: its margins, and the time until it is decoded.
constexpr size_t spare_symbols = 1024;

//! Silence that carries the last samples through the front end and the search.
constexpr size_t flush_symbols = 128;

using assemblers = std::vector<std::unique_ptr<assembler>>;

assemblers make_assemblers(const receiver_settings& settings,
                           const format2& format,
                           burst_buffer& buffer,
                           receiver_counts& counts)
{
    assemblers made;
    if (settings.older_format && !settings.is_overloaded) {
        made.push_back(settings.older_format(format.code(mode::custom, 0), buffer, counts));
    } else {
        format.check_fits(mode::custom);
    }
    made.push_back(
        std::make_unique<burst_assembler>(format, settings.is_overloaded, buffer, counts));
    return made;
}

std::vector<const signature*> signatures_of(const assemblers& formats)
{
    std::vector<const signature*> all;
    for (const auto& format : formats) {
        all.push_back(&format->marks());
    }
    return all;
}

//! The search that the sample rate has room for.
double usable_search(const receiver_settings& settings)
{
    return std::min(settings.search, settings.sps / 2 - 0.5);
}

} // namespace

struct receiver::stream {
    stream(const receiver_settings& settings, const format2& format, receiver_counts& counts)
        : samples(settings.sps, usable_search(settings), format.most_symbols() + spare_symbols),
          buffer(samples, samples.sps()),
          formats(make_assemblers(settings, format, buffer, counts)),
          search(signatures_of(formats), usable_search(settings), samples.sps())
    {
    }

    void process(const sample* input, size_t count, std::vector<received_frame>& out)
    {
        for (size_t done = 0; done < count;) {
            done += samples.push(input + done, count - done);
            if (!samples.advance()) {
                continue;
            }
            const size_t before = out.size();
            for (const detection& hit : search.advance(samples)) {
                for (const auto& format : formats) {
                    if (hit.marks == &format->marks()) {
                        format->take(hit, out);
                    }
                }
            }
            wait_until(static_cast<double>(samples.end()), out);
            for (size_t i = before; i < out.size(); i++) {
                heard_until =
                    std::max(heard_until, out[i].start + static_cast<double>(out[i].symbols));
            }
        }
    }

    void wait_until(double time, std::vector<received_frame>& out) const
    {
        for (const auto& format : formats) {
            format->wait_until(time, out);
        }
    }

    front_end samples;
    burst_buffer buffer;
    assemblers formats;
    acquisition search;
    double heard_until = 0;
};

receiver::receiver(receiver_settings settings) : d_settings(std::move(settings))
{
    check_sps(d_settings.sps);
    if (!(d_settings.search >= 0) || usable_search(d_settings) > widest_search) {
        throw std::invalid_argument(concat("the search must be from 0 to ",
                                           widest_search,
                                           " symbol rates, not ",
                                           d_settings.search));
    }
    restart();
}

receiver::~receiver() = default;

void receiver::restart()
{
    d_stream = std::make_unique<stream>(
        d_settings, format2(frame_code(d_settings.spec), d_settings.trial), d_counts);
}

std::vector<received_frame> receiver::process(const sample* samples, size_t count)
{
    std::vector<received_frame> frames;
    d_stream->process(samples, count, frames);
    return counted(std::move(frames));
}

std::vector<received_frame> receiver::finish()
{
    std::vector<received_frame> frames;
    const auto end = static_cast<double>(d_stream->samples.end() + front_end::block_symbols);
    // Pilots are detected only where they would end, and a third of them may be enough.
    size_t steps = 0;
    for (const auto& format : d_stream->formats) {
        steps = std::max(steps, format->marks().steps());
    }
    const std::vector<sample> silence(steps * 2 / 3 + flush_symbols);
    for (int i = 0; i < std::ceil(d_settings.sps); i++) {
        d_stream->process(silence.data(), silence.size(), frames);
    }
    d_stream->wait_until(HUGE_VAL, frames);
    for (received_frame& frame : frames) {
        frame.cut = frame.start + static_cast<double>(frame.symbols) > end + ramp_symbols;
    }
    restart();
    return counted(std::move(frames));
}

std::vector<received_frame> receiver::counted(std::vector<received_frame> frames)
{
    for (received_frame& frame : frames) {
        frame.cut |= frame.start + ramp_symbols < 0;
        // If there was time for them, they were sent while the receiver listened.
        if (static_cast<double>(frame.sent_earlier * frame.symbols) <=
            frame.start * (1 + most_clock_error)) {
            frame.missed += std::exchange(frame.sent_earlier, 0);
        }
        (frame.intact ? d_counts.intact : d_counts.failed)++;
        d_counts.missed += frame.missed;
        d_counts.corrected_bits += frame.intact ? frame.errors->size() : 0;
    }
    return frames;
}

double receiver::quiet_symbols() const
{
    double heard = d_stream->heard_until;
    for (const auto& format : d_stream->formats) {
        heard = std::max(heard, format->heard_until());
    }
    return heard > 0 ? std::max(static_cast<double>(d_stream->samples.end()) - heard, 0.0) : 0;
}

} // namespace gr::burstfec::link
