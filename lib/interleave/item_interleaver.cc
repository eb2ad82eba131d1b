// SPDX-License-Identifier: GPL-3.0-or-later
#include "interleave/item_interleaver.h"

#include "core/bit_places.h"

#include "core/chain.h"
#include "core/formats.h"

namespace gr::burstfec {
namespace {

class item_interleaver : public follows_bits
{
public:
    item_interleaver(const std::string& spec, size_t item_size, direction way)
        : d_chain(spec),
          d_item_size(item_size),
          d_way(way),
          d_queues(d_chain.size()),
          d_room(d_chain.size())
    {
        if (item_size == 0 ||
            item_size > max_interleaver_bytes / std::max<uint64_t>(1, d_chain.latency())) {
            throw std::invalid_argument(
                concat("itemsize must be at least 1, and an interleaver may hold at most ",
                       max_interleaver_bytes,
                       " bytes"));
        }
        for (const chain::link& each : d_chain.links()) {
            const auto* order = dynamic_cast<const interleaver_stage*>(each.product.get());
            if (!order) {
                refuse_spec(spec,
                            each.offset,
                            each.family->name +
                                " is not an interleaver, so it needs an encoder or decoder");
            }
            d_permuters.push_back(order->make_permuter(way, order->unit() * item_size));
        }
        if (way == direction::backward) {
            std::reverse(d_permuters.begin(), d_permuters.end());
        }
    }

    void process(const void* items, size_t count) override
    {
        const size_t bytes = count * d_item_size;
        for (size_t done = 0; done < bytes; done += slice_items) {
            pass_on(
                0, static_cast<const uint8_t*>(items) + done, std::min(slice_items, bytes - done));
        }
        d_received += count;
    }

    void finish() override
    {
        if (d_received == 0) {
            return;
        }
        const uint64_t sent = frame_length(d_received);
        uint64_t supplied = std::exchange(d_received, 0);
        if (d_way == direction::backward) {
            findings().failed_words += sent > supplied;
            fill(0, sent - supplied);
        }
        uint64_t room = sent;
        for (size_t i = d_chain.size(); i-- > 0;) {
            d_room[i] = room = d_chain[i].capacity(room);
        }
        for (size_t i = 0; i < d_chain.size(); i++) {
            if (d_way == direction::forward) {
                fill(i, d_room[i] - supplied);
                supplied = d_chain[i].encoded_length(d_room[i]);
            }
            d_permuters[i]->finish(d_queues[i]);
            drain(i);
        }
    }

    size_t available() const override { return d_queues.back().size() / d_item_size; }

    size_t read(void* items, size_t limit) override
    {
        const size_t count = std::min(limit, available());
        d_queues.back().take(static_cast<uint8_t*>(items), count * d_item_size);
        return count;
    }

    uint64_t output_length(uint64_t count) const override
    {
        const uint64_t sent = frame_length(count);
        return d_way == direction::forward ? sent : d_chain.decoded_length(sent);
    }

    bit_place output_place(bit_place input, uint64_t frame) const override
    {
        const uint64_t sent = frame == endless ? endless : frame_length(frame);
        const size_t all = d_chain.size();
        return { d_way == direction::forward ? d_chain.coded_position(input.item, all, sent)
                                             : d_chain.source_position(input.item, all, sent),
                 input.bit };
    }

    size_t input_item_size() const override { return d_item_size; }
    size_t output_item_size() const override { return d_item_size; }

private:
    //! Items on the channel for a frame of \p count input items; a cut frame is completed.
    uint64_t frame_length(uint64_t count) const
    {
        if (d_way == direction::forward) {
            return d_chain.encoded_length(count);
        }
        const uint64_t held = d_chain.decoded_length(count);
        return d_chain.encoded_length(d_chain.encoded_length(held) == count ? held : held + 1);
    }

    void pass_on(size_t index, const uint8_t* bytes, size_t count)
    {
        d_permuters[index]->process(bytes, count, d_queues[index]);
        drain(index);
    }

    void drain(size_t index)
    {
        if (index + 1 < d_queues.size()) {
            pass_on(index + 1, d_queues[index].data(), d_queues[index].size());
            d_queues[index].clear();
        }
    }

    void fill(size_t index, uint64_t items)
    {
        d_zeros.resize(std::max<size_t>(d_zeros.size(), items * d_item_size));
        pass_on(index, d_zeros.data(), items * d_item_size);
    }

    chain d_chain;
    size_t d_item_size;
    direction d_way;
    std::vector<std::unique_ptr<permuter>> d_permuters; //!< in running order
    std::vector<byte_queue> d_queues;                   //!< after each of them
    std::vector<uint64_t> d_room;
    std::vector<uint8_t> d_zeros;
    uint64_t d_received = 0;
};

} // namespace

std::unique_ptr<coder>
make_item_interleaver(const std::string& spec, size_t item_size, direction way)
{
    return std::make_unique<item_interleaver>(spec, item_size, way);
}

} // namespace gr::burstfec
