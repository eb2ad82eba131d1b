// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/lazy.h"
#include "interleave/shortening_stage.h"
#include "interleave/spread_order.h"

#include <cstring>
#include <deque>

namespace gr::burstfec {
namespace {

//! Working out the order of so many takes about a tenth of a second.
constexpr int64_t max_shuffle_size = int64_t{ 1 } << 20;

//! Packets mostly come in a few lengths, and endless new ones must not fill the memory.
constexpr size_t short_orders_kept = 8;

struct block_order {
    block_order(size_t size, uint64_t seed) : came_from(spread_order(size, seed)), sent_at(size)
    {
        for (size_t place = 0; place < size; place++) {
            sent_at[came_from[place]] = place;
        }
    }

    std::vector<uint32_t> came_from;
    std::vector<uint32_t> sent_at;
};

//! The orders of one stage: that of whole blocks, and those of the latest short ones.
class block_orders
{
public:
    block_orders(size_t size, uint64_t seed) : d_size(size), d_seed(seed) {}

    size_t size() const { return d_size; }

    std::shared_ptr<const block_order> of(size_t size) const
    {
        const auto build = [&] { return std::make_shared<block_order>(size, d_seed); };
        if (size == d_size) {
            return d_whole.get(build);
        }
        const std::lock_guard<std::mutex> lock(d_mutex);
        for (const auto& known : d_short) {
            if (known->came_from.size() == size) {
                return known;
            }
        }
        d_short.push_front(build());
        d_short.resize(std::min(d_short.size(), short_orders_kept));
        return d_short.front();
    }

private:
    size_t d_size;
    uint64_t d_seed;
    lazy<block_order> d_whole;
    mutable std::mutex d_mutex;
    mutable std::deque<std::shared_ptr<const block_order>> d_short;
};

template <class Size>
void gather(const uint8_t* from, const std::vector<uint32_t>& cells, Size size, uint8_t* to)
{
#pragma GCC unroll 4
    for (const uint32_t cell : cells) {
        std::memcpy(to, from + size_t{ cell } * size, size);
        to += size;
    }
}

class shuffler : public block_permuter
{
public:
    shuffler(std::shared_ptr<const block_orders> orders, direction way, size_t cell_size)
        : block_permuter(orders->size(), cell_size), d_orders(std::move(orders)), d_way(way)
    {
    }

private:
    void permute(const uint8_t* from, size_t count, byte_queue& out) const override
    {
        const auto order = d_orders->of(count);
        const auto& cells = d_way == direction::forward ? order->came_from : order->sent_at;
        uint8_t* to = out.extend(count * d_cell);
        with_cell_size(d_cell, [&](auto size) { gather(from, cells, size, to); });
    }

    std::shared_ptr<const block_orders> d_orders;
    direction d_way;
};

class shuffle_stage : public shortening_stage
{
public:
    shuffle_stage(size_t size, uint64_t seed)
        : shortening_stage(size), d_orders(std::make_shared<block_orders>(size, seed))
    {
    }

    std::unique_ptr<permuter> make_permuter(direction way, size_t cell_size) const override
    {
        return std::make_unique<shuffler>(d_orders, way, cell_size);
    }

    uint64_t coded_position_in(uint64_t position, uint64_t frame) const override
    {
        const uint64_t start = position - position % d_size;
        return position < frame ? start + order_at(start, frame)->sent_at[position - start]
                                : position;
    }

    uint64_t source_position_in(uint64_t position, uint64_t frame) const override
    {
        const uint64_t start = position - position % d_size;
        return position < frame ? start + order_at(start, frame)->came_from[position - start]
                                : position;
    }

    void sources(uint64_t first, size_t count, uint64_t frame, uint64_t* out) const override
    {
        std::fill_n(out, count, no_source);
        for (uint64_t at = first, end = std::min(first + count, frame); at < end;) {
            const uint64_t start = at - at % d_size;
            const auto order = order_at(start, frame);
            for (const uint64_t stop = std::min(end, start + d_size); at < stop; at++) {
                *out++ = start + order->came_from[at - start];
            }
        }
    }

private:
    std::shared_ptr<const block_order> order_at(uint64_t start, uint64_t frame) const
    {
        return d_orders->of(std::min<uint64_t>(d_size, frame - start));
    }

    std::shared_ptr<const block_orders> d_orders;
};

const registration<stage> shuffle(
    { "shuffle",
      "Shuffle",
      "Interleavers",
      "Pseudo-random interleaver that keeps neighbours apart, and needs no fill",
      "Sends each block of `size` bits in a fixed pseudo-random order. Choose it for the iterative "
      "decoders: between `conv` and `dqpsk`, or after `ldpc`. In a block of 4,096 bits or more, "
      "any 32 neighbours on the air come from at least 32 bits apart, and a burst of 30% of the "
      "block never takes two bits in a row.\n\n"
      "A short last block gets an order of its own, so a frame keeps its length. Such a block may "
      "be too short to spread a burst, so the chain has no guarantee; `matrix` gives one.",
      "S. Dolinar and D. Divsalar, Weight distributions for turbo codes using random and "
      "nonrandom permutations, JPL TDA Progress Report 42-122, 1995.",
      { "shuffle(size=1024)",
        "shuffle(size=45, seed=7)",
        "conv(octal=[7, 5]) | shuffle(size=2048) | dqpsk()" },
      { parameter::integer("size", 1, max_shuffle_size, "Bits (or items) in a block."),
        parameter::integer("seed", 0, UINT32_MAX, "Picks the order. Both ends need the same.")
            .defaults_to("0") } },
    [](arguments& values) {
        return std::make_shared<shuffle_stage>(values.size("size"), values.integer("seed"));
    });

} // namespace
} // namespace gr::burstfec
