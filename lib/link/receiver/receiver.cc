// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/receiver/receiver.h"

#include "link/format1/slot_assembler.h"
#include "link/receiver/burst_assembler.h"

namespace gr::burstfec::link {
namespace {

//! Beyond a frame's own length: its margins, and the time until it is decoded.
constexpr size_t spare_symbols = 1024;

//! A code may be too large for format 1 and still serve mode::custom, or the other way round.
std::optional<format1> format1_if_it_fits(const frame_code& code, const format2& other)
{
    try {
        return format1(code);
    } catch (const std::invalid_argument&) {
        if (other.capacity(mode::custom) == 0) {
            throw;
        }
        return std::nullopt;
    }
}

//! The search that the sample rate has room for.
double usable_search(const receiver_settings& settings)
{
    return std::min(settings.search, settings.sps / 2 - 0.5);
}

} // namespace

struct receiver::stream {
    stream(const receiver_settings& settings,
           const frame_code& code,
           const format2& second,
           receiver_counts& counts)
        : samples(settings.sps,
                  usable_search(settings),
                  std::max(second.most_symbols(), format1::slot_symbols) + spare_symbols),
          search({ &format1::marks(), &format2::marks() }, usable_search(settings), samples.sps()),
          cutting(samples, samples.sps()),
          slots(format1_if_it_fits(code, second), settings.is_overloaded, cutting, counts),
          bursts(second, settings.is_overloaded, cutting, counts)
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
            for (const sighting& seen : search.advance(samples)) {
                seen.marks == &format1::marks() ? slots.take(seen, out) : bursts.take(seen);
            }
            slots.wait_until(search.searched(format1::marks()), out);
            bursts.wait_until(static_cast<double>(samples.end()), out);
            for (size_t i = before; i < out.size(); i++) {
                out[i].channel.carriers = samples.carriers();
                heard_until =
                    std::max(heard_until, out[i].start + static_cast<double>(out[i].symbols));
            }
        }
    }

    front_end samples;
    acquisition search;
    excerpt cutting;
    slot_assembler slots;
    burst_assembler bursts;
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
    const frame_code code(d_settings.spec);
    d_stream = std::make_unique<stream>(d_settings, code, format2(code), d_counts);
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
    // A slot of format 1 is sighted only where it would end, and half of one may be enough.
    const std::vector<sample> silence(format1::slot_symbols * 2 / 3);
    for (int i = 0; i < std::ceil(d_settings.sps); i++) {
        d_stream->process(silence.data(), silence.size(), frames);
    }
    d_stream->slots.wait_until(HUGE_VAL, frames);
    d_stream->bursts.wait_until(HUGE_VAL, frames);
    restart();
    return counted(std::move(frames));
}

std::vector<received_frame> receiver::counted(std::vector<received_frame> frames)
{
    for (const received_frame& frame : frames) {
        (frame.intact ? d_counts.intact : d_counts.failed)++;
        d_counts.given_up += frame.given_up;
        d_counts.missed += frame.missed;
        d_counts.corrected_bits += frame.intact ? frame.errors->size() : 0;
    }
    return frames;
}

double receiver::quiet_symbols() const
{
    const double heard = std::max(
        { d_stream->heard_until, d_stream->bursts.heard_until(), d_stream->slots.heard_until() });
    return heard > 0 ? std::max(static_cast<double>(d_stream->samples.end()) - heard, 0.0) : 0;
}

std::vector<interfering_carrier> receiver::carriers() const { return d_stream->samples.carriers(); }

} // namespace gr::burstfec::link
