// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/bits.h"
#include "core/text.h"
#include "gr/end_of_stream.h"
#include "link/air/transmitter.h"

#include <gnuradio/burstfec/link.h>
#include <gnuradio/io_signature.h>

#include <atomic>
#include <mutex>
#include <thread>

namespace gr::burstfec {
namespace {

//! Message ports cannot hold a sender back, so without a limit a slow radio fills the memory.
constexpr size_t queue_limit = 64 << 20;

//! A packet's entry in the queue, and what the allocator adds to its bytes.
constexpr size_t queue_overhead = 72;

//! A stream that makes the transmitter wait for so many pauses has stalled.
constexpr int stall_pauses = 50;
constexpr std::chrono::milliseconds pause_time(2);

//! Carries a radio over the coding of a long frame. PDUs do without, since they share frames only
//! while they wait in the queue.
constexpr long continuous_buffer = 1 << 16;

enum class source { pdu, stream, pattern };

source source_named(const std::string& name)
{
    const std::vector<std::string> names{ "pdu", "stream", "pattern" };
    const auto found = std::find(names.begin(), names.end(), name);
    if (found == names.end()) {
        throw std::invalid_argument(
            concat("source must be one of ", join(names, ", "), ", not '", name, "'"));
    }
    return static_cast<source>(found - names.begin());
}

class link_tx_impl : public link_tx
{
public:
    link_tx_impl(const link::transmitter_settings& settings,
                 link::mode usual_mode,
                 source from,
                 int64_t tail)
        : gr::block("link_tx",
                    from == source::stream ? io_signature::make(1, 1, 1)
                                           : io_signature::make(0, 0, 0),
                    io_signature::make(1, 1, sizeof(gr_complex))),
          d_engine(settings),
          d_source(from),
          d_tail(tail),
          d_usual_mode(usual_mode),
          d_mode(settings.mode),
          d_packet_size(d_engine.stream_packet_size())
    {
        if (tail < 0 || tail > UINT32_MAX) {
            throw std::invalid_argument(concat("tail must be a count of samples, not ", tail));
        }
        if (settings.mode != link::mode::custom && settings.spec != default_link_spec) {
            d_logger->warn("the mode {} has its own code; the spec serves only the mode custom",
                           info_of(settings.mode).name);
        }
        set_tag_propagation_policy(TPP_DONT);
        if (from != source::pdu) {
            set_min_output_buffer(0, continuous_buffer);
        }
        message_port_register_in(d_in_port);
        set_msg_handler(d_in_port, [this](const pmt::pmt_t& message) { receive(message); });
    }

    void set_mode(const std::string& name) override
    {
        const guard lock(d_mutex);
        try {
            const link::mode which = name.empty() ? d_usual_mode : link::mode_named(name);
            d_engine.set_mode(which);
            d_packet_size = d_engine.stream_packet_size();
            d_mode = which;
        } catch (const std::invalid_argument& error) {
            d_logger->error("{}; the mode stays as it was", error.what());
        }
    }

    std::string mode() const override { return info_of(d_mode).name; }
    uint64_t waiting_bytes() const override { return d_queue_memory + d_in_engine; }
    uint64_t bad_inputs() const override { return d_bad_inputs; }

    void forecast(int, gr_vector_int& ninput_items_required) override
    {
        const bool is_busy = d_burst != burst::none || !d_uncut.empty();
        for (int& required : ninput_items_required) {
            required = is_busy || upstream_finished(*this) ? 0 : 1;
        }
    }

    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        // GNU Radio can retire a block that its last messages have not yet reached.
        while (const pmt::pmt_t message = delete_head_nowait(d_in_port)) {
            receive(message);
        }
        std::unique_lock<std::mutex> lock(d_mutex);
        bool has_ended = false;
        if (d_source == source::stream && d_engine.available() == 0 && !has_data()) {
            const size_t taken = gather(input_items[0], ninput_items[0]);
            has_ended = input_ends_with(*this, 0);
            const bool has_stalled = d_pauses >= stall_pauses;
            cut_packets(has_ended || has_stalled);
            const bool expects_more = d_burst == burst::frames || !d_uncut.empty();
            if (!has_data() && !has_ended && !has_stalled && expects_more) {
                lock.unlock();
                if (taken == 0) {
                    d_pauses++;
                    std::this_thread::sleep_for(pause_time);
                }
                return 0;
            }
            d_pauses = 0;
        }
        const size_t count = send(static_cast<gr_complex*>(output_items[0]), noutput_items);
        if (count == 0 && has_ended) {
            // If the flowgraph runs again, that is a new stream with no start missing.
            d_engine.set_frames_sent(0);
            return WORK_DONE;
        }
        return static_cast<int>(count);
    }

private:
    using guard = std::lock_guard<std::mutex>;

    enum class burst { none, frames, tail };

    struct packet {
        link::bytes payload;
        std::optional<link::mode> mode = {}; //!< its own
    };

    void receive(const pmt::pmt_t& message)
    {
        const guard lock(d_mutex);
        try {
            enqueue(packet_of(message));
        } catch (const std::exception& error) {
            // An endless supply of bad input must not bury the log.
            constexpr uint64_t logged_in_full = 32;
            if (const uint64_t count = ++d_bad_inputs;
                count <= logged_in_full || count_ones(count) == 1) {
                d_logger->error("{}; it is skipped (bad input {})", error.what(), count);
            }
        }
    }

    packet packet_of(const pmt::pmt_t& message)
    {
        if (d_source != source::pdu) {
            throw std::invalid_argument("this transmitter's source is not PDUs");
        }
        if (!pmt::is_pair(message) || !pmt::is_u8vector(pmt::cdr(message))) {
            throw std::invalid_argument(
                "the message is not a PDU of bytes: metadata paired with a u8 vector");
        }
        const size_t size = pmt::length(pmt::cdr(message));
        if (size == 0 || size > link::longest_packet) {
            throw std::invalid_argument(
                concat("a packet has from 1 to 1,048,576 bytes, not ", size));
        }
        if (waiting_bytes() + size + queue_overhead > queue_limit) {
            throw std::invalid_argument(
                "PDUs come faster than they can be sent, and 64 MiB are waiting");
        }
        return { pmt::u8vector_elements(pmt::cdr(message)), mode_in(pmt::car(message)) };
    }

    std::optional<link::mode> mode_in(const pmt::pmt_t& metadata)
    {
        if (!pmt::is_dict(metadata) || !pmt::dict_has_key(metadata, d_mode_key)) {
            return std::nullopt;
        }
        const link::mode which =
            link::mode_named(pmt::write_string(pmt::dict_ref(metadata, d_mode_key, pmt::PMT_NIL)));
        d_engine.set_mode(which); // refuses a code that does not fit; make_frame() sets it again
        return which;
    }

    void enqueue(packet next)
    {
        d_queue_memory += next.payload.size() + queue_overhead;
        d_queue.push_back(std::move(next));
    }

    //! A frame ahead, so that a stream's last frame need not be a short, weak one.
    size_t lookahead() const { return 2 * d_packet_size; }

    size_t gather(const void* input, int offered)
    {
        const size_t count = std::min<size_t>(offered, minus_or_zero(lookahead(), d_uncut.size()));
        const auto* first = static_cast<const uint8_t*>(input);
        d_uncut.insert(d_uncut.end(), first, first + count);
        consume(0, static_cast<int>(count));
        return count;
    }

    //! Queues a full packet if the lookahead is there, or else with \p all the rest in equal ones.
    void cut_packets(bool all)
    {
        const auto cut = [&](size_t size) {
            const auto end = d_uncut.begin() + static_cast<ptrdiff_t>(size);
            enqueue({ { d_uncut.begin(), end } });
            d_uncut.erase(d_uncut.begin(), end);
        };
        if (d_uncut.size() >= lookahead()) {
            cut(d_packet_size);
        } else if (all) {
            for (size_t left = ceil_div(d_uncut.size(), d_packet_size); left > 0; left--) {
                cut(ceil_div(d_uncut.size(), left));
            }
        }
    }

    bool has_data() const
    {
        return d_source == source::pattern || !d_queue.empty() || d_engine.waiting() > 0;
    }

    size_t send(gr_complex* samples, size_t limit)
    {
        if (d_engine.available() == 0 && has_data()) {
            if (std::exchange(d_burst, burst::frames) == burst::none) {
                add_item_tag(0, nitems_written(0), d_start_key, pmt::PMT_T);
            }
            make_frame();
        } else if (d_engine.available() == 0 && d_burst == burst::frames) {
            d_burst = burst::tail;
            d_engine.send_silence();
            d_tail_left = minus_or_zero(d_tail, d_engine.available());
        }
        size_t count = d_engine.read(samples, limit);
        if (d_burst == burst::tail && d_engine.available() == 0) {
            const size_t zeros = std::min(limit - count, d_tail_left);
            std::fill_n(samples + count, zeros, 0);
            count += zeros;
            d_tail_left -= zeros;
            if (d_tail_left == 0) {
                add_item_tag(0, nitems_written(0) + count - 1, d_end_key, pmt::PMT_T);
                d_burst = burst::none;
            }
        }
        return count;
    }

    //! The engine is given enough to fill the frame, and only packets of one mode.
    void make_frame()
    {
        if (d_engine.waiting() == 0 && !d_queue.empty()) {
            d_packets_mode = d_queue.front().mode;
        }
        d_engine.set_mode(d_packets_mode.value_or(d_mode));
        // A stream's packets are cut to have a frame each.
        const size_t enough = d_source == source::stream ? 1 : 2 * d_engine.packet_size();
        while (!d_queue.empty() && d_queue.front().mode == d_packets_mode &&
               d_engine.waiting() < enough) {
            d_queue_memory -= d_queue.front().payload.size() + queue_overhead;
            d_engine.add(std::move(d_queue.front().payload));
            d_queue.pop_front();
        }
        if (d_source == source::stream) {
            d_engine.mark_stream(!d_queue.empty() || !d_uncut.empty());
        }
        d_engine.send_frame(d_source == source::pattern);
        d_in_engine = d_engine.waiting();
    }

    const pmt::pmt_t d_in_port = pmt::intern("in");
    const pmt::pmt_t d_mode_key = pmt::intern("mode");
    const pmt::pmt_t d_start_key = pmt::intern("tx_sob");
    const pmt::pmt_t d_end_key = pmt::intern("tx_eob");

    std::mutex d_mutex; //!< keeps set_mode() away from the engine while it works
    link::transmitter d_engine;
    const source d_source;
    const size_t d_tail;
    const link::mode d_usual_mode; //!< when none is named
    std::atomic<link::mode> d_mode;
    size_t d_packet_size; //!< fills a stream's frame in that mode

    std::deque<packet> d_queue;
    std::optional<link::mode> d_packets_mode; //!< of those that the engine holds
    link::bytes d_uncut;                      //!< of a stream
    int d_pauses = 0;

    burst d_burst = burst::none;
    size_t d_tail_left = 0;

    std::atomic<uint64_t> d_queue_memory = 0, d_in_engine = 0, d_bad_inputs = 0;
};

} // namespace

link_tx::sptr link_tx::make(const std::string& spec,
                            double sps,
                            const std::string& source,
                            double level,
                            int64_t tail,
                            const std::string& mode,
                            int sender)
{
    const link::mode usual = spec.empty() ? link::mode::standard : link::mode::custom;
    const link::mode first = mode.empty() ? usual : link::mode_named(mode);
    const link::transmitter_settings settings{
        spec.empty() ? default_link_spec : spec, first, sps, level, sender
    };
    return gnuradio::make_block_sptr<link_tx_impl>(settings, usual, source_named(source), tail);
}

} // namespace gr::burstfec
