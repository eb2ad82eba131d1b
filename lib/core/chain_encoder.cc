// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/chain.h"
#include "core/formats.h"

namespace gr::burstfec {
namespace {

class chain_encoder : public piped_coder
{
public:
    chain_encoder(std::shared_ptr<const chain> stages, item_format data, item_format wire)
        : piped_coder(data, wire, stages->size()),
          d_chain(std::move(stages)),
          d_room(d_chain->size())
    {
        for (const chain::link& each : d_chain->links()) {
            d_coders.push_back(each.product->encoder());
        }
    }

    void process(const void* items, size_t count) override
    {
        const size_t unit = units_per_item(d_in);
        for (size_t done = 0; done < count; done += slice_items) {
            const size_t bits = std::min(slice_items, count - done) * unit;
            const auto* slice = static_cast<const uint8_t*>(items) + done;
            findings().stray_values |= !append_hard_bits(d_in, slice, bits, d_pipes[0].bits);
            d_received += bits;
            for (size_t i = 0; i < d_coders.size(); i++) {
                run(i);
            }
        }
    }

    void finish() override
    {
        if (d_received == 0) {
            return;
        }
        const uint64_t sent = frame_length(d_received);
        uint64_t room = sent;
        for (size_t i = d_coders.size(); i-- > 0;) {
            d_room[i] = room = (*d_chain)[i].capacity(room);
        }
        uint64_t supplied = std::exchange(d_received, 0);
        for (size_t i = 0; i < d_coders.size(); i++) {
            d_pipes[i].bits.append_zeros(d_room[i] - supplied);
            run(i);
            d_coders[i]->finish(d_pipes[i].bits, d_pipes[i + 1]);
            d_pipes[i].bits.clear();
            supplied = (*d_chain)[i].encoded_length(d_room[i]);
        }
        d_pipes.back().bits.append_zeros(round_up(sent, units_per_item(d_out)) - sent);
    }

    uint64_t output_length(uint64_t count) const override
    {
        return ceil_div(frame_length(count * units_per_item(d_in)), units_per_item(d_out));
    }

    bit_place output_place(bit_place input, uint64_t frame) const override
    {
        const uint64_t sent =
            frame == endless ? endless : frame_length(frame * units_per_item(d_in));
        const size_t stages = d_chain->size() - d_chain->sends_symbols();
        const uint64_t bit =
            d_chain->coded_position(input.item * units_per_item(d_in) + input.bit, stages, sent);
        if (d_chain->sends_symbols()) {
            return { (*d_chain)[stages].coded_position(bit), bit % 2 };
        }
        return { bit / units_per_item(d_out), bit % units_per_item(d_out) };
    }

private:
    void run(size_t index)
    {
        feed in{ d_pipes[index].bits };
        d_coders[index]->process(in, d_pipes[index + 1]);
    }

    // A decoder of packed bytes assumes the longest frame that fits, so send that one.
    uint64_t frame_length(uint64_t bits) const
    {
        const uint64_t sent = d_chain->encoded_length(bits);
        if (d_out != item_format::bytes) {
            return sent;
        }
        return d_chain->encoded_length(d_chain->decoded_whole_bytes(round_up(sent, 8)));
    }

    std::shared_ptr<const chain> d_chain;
    std::vector<std::unique_ptr<stage_coder>> d_coders;
    std::vector<uint64_t> d_room; //!< bits that each stage takes in this frame, with fill
    uint64_t d_received = 0;
};

} // namespace

std::unique_ptr<coder> chain::encoder(item_format data, item_format wire) const
{
    check_formats(data, wire);
    if (data == item_format::soft || wire == item_format::soft) {
        throw std::invalid_argument("an encoder takes and gives hard bits, not soft values");
    }
    return std::make_unique<chain_encoder>(shared_from_this(), data, wire);
}

} // namespace gr::burstfec
