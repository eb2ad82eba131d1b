// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/channel.h"

#include <gnuradio/burstfec/burst_channel.h>
#include <gnuradio/io_signature.h>

#include <numeric>

namespace gr::burstfec {
namespace {

// It has no early exit, so that the compiler can vectorise it.
bool holds_stray_values(const uint8_t* bits, size_t count)
{
    return std::accumulate(bits, bits + count, uint8_t{ 0 }, std::bit_or<uint8_t>()) > 1;
}

template <class Interface, class Item>
class channel_impl : public Interface
{
    static constexpr bool on_samples = std::is_same_v<Item, gr_complex>;

public:
    channel_impl(const char* name, const std::string& model, uint64_t seed, bool packed)
        : gr::sync_block(
              name, io_signature::make(1, 1, sizeof(Item)), io_signature::make(1, 1, sizeof(Item))),
          d_seed(seed),
          d_packed(packed),
          d_channel(checked(model))
    {
    }

    void set_model(const std::string& model) override
    {
        try {
            channel replacement = checked(model);
            const gr::thread::scoped_lock lock(this->d_setlock);
            d_channel = std::move(replacement);
        } catch (const std::invalid_argument& error) {
            this->d_logger->error("the model stays as it was: {}", error.what());
        }
    }

    int work(int noutput_items,
             gr_vector_const_void_star& input_items,
             gr_vector_void_star& output_items) override
    {
        auto* out = static_cast<Item*>(output_items[0]);
        std::copy_n(static_cast<const Item*>(input_items[0]), noutput_items, out);
        const gr::thread::scoped_lock lock(this->d_setlock);
        if constexpr (on_samples) {
            d_channel.disturb(out, noutput_items);
        } else {
            if (!d_packed && !d_warned && holds_stray_values(out, noutput_items)) {
                d_warned = true;
                this->d_logger->error("the input holds values other than 0 and 1, so only the "
                                      "lowest bits are hit; if these are packed bytes, set packed");
            }
            d_channel.flip(out, noutput_items, d_packed);
        }
        return noutput_items;
    }

private:
    channel checked(const std::string& model) const
    {
        channel made(model, d_seed);
        made.require(on_samples);
        return made;
    }

    uint64_t d_seed;
    bool d_packed;
    bool d_warned = false;
    channel d_channel;
};

} // namespace

burst_channel_bb::sptr burst_channel_bb::make(const std::string& model, uint64_t seed, bool packed)
{
    return gnuradio::make_block_sptr<channel_impl<burst_channel_bb, uint8_t>>(
        "burst_channel_bb", model, seed, packed);
}

burst_channel_cc::sptr burst_channel_cc::make(const std::string& model, uint64_t seed)
{
    return gnuradio::make_block_sptr<channel_impl<burst_channel_cc, gr_complex>>(
        "burst_channel_cc", model, seed, false);
}

} // namespace gr::burstfec
