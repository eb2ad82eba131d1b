// SPDX-License-Identifier: GPL-3.0-or-later
#include "interleave/interleaver_stage.h"

#include "core/packing.h"

#include <iomanip>
#include <numeric>

namespace gr::burstfec {
namespace {

//! How the items of a chain are laid out as bytes for a permuter.
enum class cell_form { packed_bytes, unpacked_bits, floats };

class interleaving_coder : public stage_coder
{
public:
    interleaving_coder(const interleaver_stage& order, direction way, carrier items)
        : d_form(items == carrier::soft  ? cell_form::floats
                 : order.unit() % 8 == 0 ? cell_form::packed_bytes
                                         : cell_form::unpacked_bits),
          d_permuter(order.make_permuter(way,
                                         d_form == cell_form::floats ? order.unit() * sizeof(float)
                                         : d_form == cell_form::packed_bytes ? order.unit() / 8
                                                                             : order.unit()))
    {
    }

    void process(feed& in, pipe& out) override
    {
        if (d_form == cell_form::floats) {
            d_permuter->process(
                reinterpret_cast<const uint8_t*>(in.soft), in.count * sizeof(float), d_after);
        } else {
            take_bits(in.bits);
            d_permuter->process(d_before.data(), d_before.size(), d_after);
            d_before.clear();
        }
        deliver(out);
    }

    void finish(bit_queue&, pipe& out) override
    {
        d_permuter->finish(d_after);
        deliver(out);
    }

private:
    void take_bits(bit_queue& bits)
    {
        if (d_form == cell_form::packed_bytes) {
            bits.take_bytes(d_before.extend(bits.size() / 8), bits.size() / 8);
        } else {
            unpack_bits(bits.view(), bits.size(), d_before.extend(bits.size()));
            bits.clear();
        }
    }

    void deliver(pipe& out)
    {
        const size_t count = d_after.size();
        if (d_form == cell_form::floats) {
            d_after.take(reinterpret_cast<uint8_t*>(out.soft.extend(count / sizeof(float))), count);
        } else if (d_form == cell_form::packed_bytes) {
            out.bits.append_bytes(d_after.data(), 8 * count);
        } else {
            pack_bits(d_after.data(), count, out.bits);
        }
        d_after.clear();
    }

    cell_form d_form;
    std::unique_ptr<permuter> d_permuter;
    byte_queue d_before;
    byte_queue d_after;
};

} // namespace

void interleaver_stage::sources(uint64_t first, size_t count, uint64_t frame, uint64_t* out) const
{
    const uint64_t items = frame == endless ? endless : capacity(frame);
    for (uint64_t at = first; at < first + count; at++) {
        const uint64_t source = source_position(at);
        *out++ = source < items && coded_position(source) == at ? source : no_source;
    }
}

std::optional<protection> interleaver_stage::protect(const std::optional<protection>& outer) const
{
    if (!outer || outer->alignment > 1 || shortened_block() > 0) {
        return std::nullopt;
    }
    const auto bursts = outer->burst >= d_unit ? spread_bursts(*outer) : std::nullopt;
    auto symbols = spread_symbols(*outer);
    return symbols && (!bursts || symbols->burst > bursts->burst) ? symbols : bursts;
}

// A code that survives wrong symbols anywhere: sees how close they come, in each word of a period.
std::optional<protection> interleaver_stage::spread_symbols(const protection& outer) const
{
    constexpr uint64_t most_symbols = 1 << 18; // Asking for a guarantee must stay quick.
    if (outer.word == 0 || outer.errors == 0 || d_unit % outer.symbol != 0) {
        return std::nullopt;
    }
    const uint64_t length = std::lcm(outer.word, period() * d_unit);
    if (length / outer.symbol > most_symbols) {
        return std::nullopt;
    }
    protection spread;
    spread.burst = UINT64_MAX;
    std::vector<uint64_t> starts(outer.word / outer.symbol);
    for (uint64_t word = 0; word < length; word += outer.word) {
        for (size_t i = 0; i < starts.size(); i++) {
            starts[i] = coded_position(word + i * outer.symbol);
        }
        std::sort(starts.begin(), starts.end());
        for (size_t i = outer.errors; i < starts.size(); i++) {
            const uint64_t apart = starts[i] - starts[i - outer.errors];
            spread.burst = std::min(spread.burst, apart - outer.symbol + 1);
        }
        spread.guard = std::max(spread.guard, starts.back() - starts.front() + outer.symbol - 1);
    }
    spread.detects = spread.burst;
    return spread;
}

std::unique_ptr<stage_coder> interleaver_stage::encoder() const
{
    return std::make_unique<interleaving_coder>(*this, direction::forward, carrier::bits);
}

std::unique_ptr<stage_coder> interleaver_stage::decoder(carrier in, carrier, stage_log&) const
{
    return std::make_unique<interleaving_coder>(*this, direction::backward, in);
}

parameter unit_parameter()
{
    return parameter::integer(
               "unit", 1, 65536, "Bits (or items) that move together; 8 keeps bytes whole.")
        .defaults_to("1");
}

void check_interleaver_size(const arguments& values, const std::string& key, double cells)
{
    const double items = cells * static_cast<double>(values.integer("unit"));
    if (items > max_interleaver_items) {
        values.refuse(key,
                      std::setprecision(20),
                      "it would hold ",
                      items,
                      " items, and the limit is ",
                      max_interleaver_items);
    }
}

} // namespace gr::burstfec
