// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/bits.h"
#include "core/text.h"
#include "gr/end_of_stream.h"
#include "gr/link_messages.h"
#include "link/format1/reader.h"
#include "link/receiver/receiver.h"

#include <gnuradio/block_registry.h>
#include <gnuradio/burstfec/link.h>
#include <gnuradio/io_signature.h>

#include <atomic>

namespace gr::burstfec {
namespace {

//! Samples that may wait. A radio's must outlast the decoding of a hard frame at a few MS/s.
constexpr uint64_t usual_buffer = 1 << 16, live_buffer = 1 << 21;

//! Samples in one call, so that room in the buffer is given back steadily.
constexpr int most_at_once = 1 << 15;

//! Beyond one frame, without a header. A fade that a deep interleaver bridges is shorter.
constexpr size_t silent_symbols = 61'040;

std::string frames_in_words(uint64_t count)
{
    return count == 1 ? "1 frame was" : concat(count, " frames were");
}

class link_rx_impl : public link_rx
{
public:
    link_rx_impl(const std::string& spec, double sps, bool stream, double search, bool live)
        : gr::block("link_rx",
                    io_signature::make(1, 1, sizeof(gr_complex)),
                    io_signature::make(stream, stream, stream ? 1 : 0)),
          d_engine({ spec,
                     sps,
                     search,
                     live ? [this] { return is_overloaded(); } : std::function<bool()>(),
                     &link::format1_reader }),
          d_stream(stream),
          d_buffer(live ? live_buffer : usual_buffer)
    {
        set_tag_propagation_policy(TPP_DONT);
        for (const pmt::pmt_t& port : { d_out_port, d_status_port, d_symbols_port }) {
            message_port_register_out(port);
        }
        ask_for_buffer();
    }

    uint64_t delivered_frames() const override { return d_delivered; }
    int64_t lost_frames() const override { return d_lost; }
    uint64_t given_up_frames() const override { return d_given_up; }
    uint64_t corrected_bits() const override { return d_corrected_bits; }

    bool start() override
    {
        // At the rate that sized the buffer, a sink would be called only when it is half full.
        set_relative_rate(1, 1);
        return true;
    }

    bool stop() override
    {
        if (const uint64_t frames = std::exchange(d_untagged_losses, 0)) {
            d_logger->warn("the stream's end is missing: {} lost after byte {}",
                           frames_in_words(frames),
                           d_queued);
        }
        ask_for_buffer();
        return true;
    }

    void forecast(int, gr_vector_int& ninput_items_required) override
    {
        ninput_items_required[0] =
            d_sent < d_bytes.size() || upstream_finished(*this) ? 0 : d_held + 1;
    }

    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        if (d_sent == d_bytes.size()) {
            d_bytes.clear();
            d_sent = 0;
            const int offered = std::min(ninput_items[0], most_at_once);
            if (offered > d_held) {
                const auto* samples = static_cast<const gr_complex*>(input_items[0]);
                deliver(d_engine.process(samples + d_held, offered - d_held));
                report_silence();
                d_held = 1;
                consume(0, offered - d_held);
            } else if (input_ends_with(*this, offered)) {
                if (std::exchange(d_held, 0) > 0) {
                    deliver(d_engine.finish());
                    d_untagged_losses += d_stream ? d_engine.counts().unfinished : 0;
                }
                consume(0, offered);
                if (d_bytes.empty()) {
                    return WORK_DONE;
                }
            }
        }
        const size_t count = std::min<size_t>(noutput_items, d_bytes.size() - d_sent);
        if (count > 0) {
            std::copy_n(&d_bytes[d_sent], count, static_cast<uint8_t*>(output_items[0]));
            d_sent += count;
        }
        return static_cast<int>(count);
    }

private:
    //! GNU Radio gives a block an input buffer of twice its decimation, and has no other way.
    void ask_for_buffer() { set_relative_rate(1, d_buffer / 2); }

    bool is_overloaded() const
    {
        const auto reader = detail()->input(0);
        const gr::thread::scoped_lock lock(*reader->mutex());
        return 2 * reader->items_available() > reader->max_possible_items_available();
    }

    void deliver(const std::vector<link::received_frame>& frames)
    {
        const link::receiver_counts& counts = d_engine.counts();
        d_delivered = counts.intact;
        d_lost = static_cast<int64_t>(counts.failed + counts.missed);
        d_corrected_bits = counts.corrected_bits;
        for (const link::received_frame& frame : frames) {
            if (frame.given_up && count_ones(++d_given_up) == 1) {
                d_logger->warn("samples come faster than they can be decoded, so a frame that "
                               "needed more passes was given up ({} so far)",
                               d_given_up.load());
            }
            publish(frame);
            if (d_stream) {
                queue_bytes(frame);
            }
        }
    }

    void publish(const link::received_frame& frame)
    {
        d_last_metadata = frame_metadata(frame);
        d_patience = static_cast<double>(frame.symbols + silent_symbols);
        for (const link::bytes& packet : frame.packets) {
            message_port_pub(d_out_port,
                             pmt::cons(d_last_metadata, pmt::init_u8vector(packet.size(), packet)));
        }
        if (is_connected(d_status_port)) {
            message_port_pub(d_status_port, frame_report(frame, is_traced()));
        }
        if (is_connected(d_symbols_port)) {
            // An eighth of a turn puts the points where a QPSK display expects them.
            std::vector<gr_complex> points = frame.channel.steps;
            for (gr_complex& point : points) {
                point *= gr_complex(M_SQRT1_2, M_SQRT1_2);
            }
            message_port_pub(
                d_symbols_port,
                pmt::cons(d_last_metadata, pmt::init_c32vector(points.size(), points)));
        }
    }

    bool is_connected(const pmt::pmt_t& port) { return !pmt::is_null(message_subscribers(port)); }

    //! A meter that writes a trace says so by having a port of that name.
    bool is_traced()
    {
        for (pmt::pmt_t rest = message_subscribers(d_status_port); pmt::is_pair(rest);
             rest = pmt::cdr(rest)) {
            if (global_block_registry.block_lookup(pmt::caar(rest))->has_msg_port(d_trace_port)) {
                return true;
            }
        }
        return false;
    }

    void queue_bytes(const link::received_frame& frame)
    {
        d_untagged_losses += frame.sent_earlier + frame.missed + !frame.intact;
        if (!frame.packets.empty() && d_untagged_losses > 0) {
            const uint64_t frames = std::exchange(d_untagged_losses, 0);
            add_item_tag(0,
                         nitems_written(0) + d_bytes.size(),
                         d_lost_key,
                         pmt::from_long(static_cast<long>(frames)));
            d_logger->warn("{}: {} lost before byte {}",
                           d_queued ? "the stream has a gap" : "the stream's start is missing",
                           frames_in_words(frames),
                           d_queued);
        }
        for (const link::bytes& packet : frame.packets) {
            d_bytes.insert(d_bytes.end(), packet.begin(), packet.end());
            d_queued += packet.size();
        }
    }

    void report_silence()
    {
        if (d_last_metadata && d_engine.quiet_symbols() > d_patience) {
            message_port_pub(d_status_port, no_signal_report(d_last_metadata));
            d_last_metadata.reset();
            if (d_stream && d_untagged_losses + d_engine.counts().unfinished > 0) {
                d_logger->warn("the signal has gone amid the stream, after byte {}", d_queued);
            }
        }
    }

    const pmt::pmt_t d_out_port = pmt::intern("out");
    const pmt::pmt_t d_status_port = pmt::intern("status");
    const pmt::pmt_t d_symbols_port = pmt::intern("symbols");
    const pmt::pmt_t d_trace_port = pmt::intern("trace");
    const pmt::pmt_t d_lost_key = pmt::intern("link_lost");

    link::receiver d_engine;
    const bool d_stream;
    const uint64_t d_buffer;

    //! A sample that has been used, but not consumed. With none left, a block without an output
    //! would be retired before it could finish the last frame.
    int d_held = 0;

    link::bytes d_bytes;
    size_t d_sent = 0;
    uint64_t d_queued = 0; //!< bytes of the stream so far
    uint64_t d_untagged_losses = 0;

    pmt::pmt_t d_last_metadata; //!< until the signal is reported gone
    double d_patience = 0;      //!< symbols

    std::atomic<uint64_t> d_delivered = 0, d_given_up = 0, d_corrected_bits = 0;
    std::atomic<int64_t> d_lost = 0;
};

} // namespace

link_rx::sptr
link_rx::make(const std::string& spec, double sps, bool stream, double search, bool live)
{
    return gnuradio::make_block_sptr<link_rx_impl>(spec, sps, stream, search, live);
}

} // namespace gr::burstfec
