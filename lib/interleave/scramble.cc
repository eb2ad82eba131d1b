// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/lazy.h"
#include "core/presets.h"
#include "core/stage.h"

#include <cfloat>
#include <cmath>
#include <iomanip>

namespace gr::burstfec {
namespace {

constexpr size_t longest_degree_without_block = 24;
constexpr int64_t longest_block = int64_t{ 1 } << longest_degree_without_block;
constexpr size_t dvb_packet_bits = 188 * 8;

struct sequence_design {
    size_t degree;
    uint64_t taps;  //!< bit i is set if the bit sent i + 1 places back is added
    uint64_t start; //!< the first `degree` bits
    bool dvb_packets = false;
    bool self_synchronising = false;
};

const presets<sequence_design> known{
    { "ccsds", { 8, 0x95, 0xff } },          { "dab", { 9, 0x110, 0x00f } },
    { "dvb", { 15, 0x6000, 0x01fb, true } }, { "g3ruh", { 17, 0x10800, 0, false, true } },
    { "wifi", { 7, 0x48, 0x07 } },
};

//! The first \p count bits of a sequence; with \p one_period, no more than it takes to repeat.
bit_queue generate(const sequence_design& design, size_t count, bool one_period)
{
    bit_queue bits;
    {
        bit_writer writer(bits, count);
        uint64_t window = design.start;
        for (size_t i = 0; i < count && !(one_period && i > 0 && window == design.start); i++) {
            writer.put_number(window >> (design.degree - 1), 1);
            window = (window << 1 | count_ones(window & design.taps) % 2) & low_mask(design.degree);
        }
    }
    return bits;
}

//! DVB inverts the first sync byte of eight packets. The sequence runs on past the other seven.
bit_queue dvb_dispersal(const sequence_design& design)
{
    const bit_queue sequence = generate(design, 8 * dvb_packet_bits, false);
    bit_queue mask;
    for (size_t packet = 0; packet < 8; packet++) {
        bit_writer(mask, 8).put_number(packet == 0 ? 0xff : 0, 8);
        mask.append(sequence.view().from(packet * dvb_packet_bits), dvb_packet_bits - 8);
    }
    return mask;
}

bit_queue one_period(const sequence_design& design, std::optional<size_t> block)
{
    return design.dvb_packets ? dvb_dispersal(design)
           : block            ? generate(design, *block, false)
                              : generate(design, low_mask(design.degree), true);
}

//! Whole periods of what is added to the bits: enough that a coder seldom has to go round.
std::shared_ptr<const bit_queue> make_mask(const sequence_design& design,
                                           std::optional<size_t> block)
{
    const bit_queue period = one_period(design, block);
    auto mask = std::make_shared<bit_queue>();
    while (mask->size() < 4096) {
        mask->append(period.view(), period.size());
    }
    return mask;
}

class scrambling_coder : public stage_coder
{
public:
    explicit scrambling_coder(std::shared_ptr<const bit_queue> mask) : d_mask(std::move(mask)) {}

    void process(feed& in, pipe& out) override
    {
        if (in.count > 0) {
            flip_signs(in.soft, in.count, out.soft.extend(in.count));
            return;
        }
        const bit_view bits = in.bits.view();
        bit_writer writer(out.bits, in.bits.size());
        for_each_field(in.bits.size(), [&](size_t done, uint64_t mask, size_t count) {
            writer.put((bits.word(done) ^ mask) & top_mask(count), count);
        });
        in.bits.clear();
    }

    void finish(bit_queue&, pipe&) override { d_phase = 0; }

private:
    void flip_signs(const float* values, size_t total, float* out)
    {
        for_each_field(total, [&](size_t done, uint64_t mask, size_t count) {
            for (size_t i = 0; i < count; i++, mask <<= 1) {
                uint32_t value = 0;
                std::memcpy(&value, values + done + i, sizeof value);
                value ^= (mask & top_bit) >> 32;
                std::memcpy(out + done + i, &value, sizeof value);
            }
        });
    }

    template <class Use>
    void for_each_field(size_t total, const Use& use)
    {
        const bit_view mask = d_mask->view();
        const size_t period = d_mask->size();
        size_t phase = d_phase;
        for (size_t done = 0; done < total;) {
            const size_t count = std::min({ size_t{ 64 }, total - done, period - phase });
            use(done, mask.word(phase), count);
            done += count;
            phase = phase + count < period ? phase + count : 0;
        }
        d_phase = phase;
    }

    std::shared_ptr<const bit_queue> d_mask;
    size_t d_phase = 0;
};

//! Adds to each bit two that were on the channel before it. A frame starts after zeros.
class self_synchronising_coder : public stage_coder
{
public:
    self_synchronising_coder(uint64_t taps, bool decodes)
        : d_near(trailing_zeros(taps) + 1), d_far(bit_length(taps)), d_decodes(decodes)
    {
    }

    void process(feed& in, pipe& out) override
    {
        if (in.count > 0) {
            descramble(in.soft, in.count, out.soft.extend(in.count));
            return;
        }
        bit_writer writer(out.bits, in.bits.size());
        for (size_t done = 0; done < in.bits.size(); done += d_near) {
            const size_t count = std::min(d_near, in.bits.size() - done);
            const uint64_t given = in.bits.view().number(done, count);
            const uint64_t added = d_past >> (d_near - count) ^ d_past >> (d_far - count);
            const uint64_t sum = (given ^ added) & low_mask(count);
            writer.put_number(sum, count);
            d_past = d_past << count | (d_decodes ? given : sum);
        }
        in.bits.clear();
    }

    void finish(bit_queue&, pipe&) override
    {
        d_past = 0;
        d_values.clear();
    }

private:
    //! A sum of bits is as sure as the least sure of them.
    void descramble(const float* values, size_t count, float* out)
    {
        d_values.resize(d_far, -FLT_MAX);
        d_values.resize(d_far + count);
        float* own = d_values.data() + d_far;
        std::replace_copy_if(values, values + count, own, [](float x) { return std::isnan(x); }, 0);
        const float* near = own - d_near;
        const float* far = own - d_far;
        for (size_t i = 0; i < count; i++) {
            const float size =
                std::min(std::abs(own[i]), std::min(std::abs(near[i]), std::abs(far[i])));
            out[i] = std::copysign(size, own[i]) * std::copysign(1.0F, near[i]) *
                     std::copysign(1.0F, far[i]);
        }
        d_values.erase(d_values.begin(), d_values.end() - static_cast<ptrdiff_t>(d_far));
    }

    size_t d_near;
    size_t d_far;
    bool d_decodes;
    uint64_t d_past = 0;
    std::vector<float> d_values;
};

class scrambler : public stage
{
public:
    uint64_t latency() const override { return 0; }
    uint64_t encoded_length(uint64_t bits) const override { return bits; }
    uint64_t coded_position(uint64_t position) const override { return position; }
    uint64_t source_position(uint64_t position) const override { return position; }
    bool passes_soft() const override { return true; }
};

class self_synchronising_stage : public scrambler
{
public:
    explicit self_synchronising_stage(uint64_t taps) : d_taps(taps) {}

    uint64_t cycle() const override { return 1; }

    erasure_model erasures() const override
    {
        return { erasure_handling::passed_on, bit_length(d_taps) };
    }

    // Each error comes through three times, so no guarantee holds.
    std::optional<protection> protect(const std::optional<protection>&) const override
    {
        return {};
    }

    std::unique_ptr<stage_coder> encoder() const override
    {
        return std::make_unique<self_synchronising_coder>(d_taps, false);
    }

    std::unique_ptr<stage_coder> decoder(carrier, carrier, stage_log&) const override
    {
        return std::make_unique<self_synchronising_coder>(d_taps, true);
    }

private:
    uint64_t d_taps;
};

class additive_stage : public scrambler
{
public:
    additive_stage(const sequence_design& design, std::optional<size_t> block)
        : d_design(design), d_block(block)
    {
    }

    uint64_t cycle() const override { return one_period(d_design, d_block).size(); }

    // Errors come through where they were. But no decoder can work jointly with dqpsk() across it.
    std::optional<protection> protect(const std::optional<protection>& outer) const override
    {
        std::optional<protection> same = outer;
        if (same) {
            same->after_dqpsk.reset();
        }
        return same;
    }

    description describe() const override
    {
        const bit_queue first =
            d_design.dvb_packets ? dvb_dispersal(d_design) : generate(d_design, 48, false);
        description own;
        own.sequence_starts =
            concat("0x", std::hex, std::setfill('0'), std::setw(12), first.view().number(0, 48));
        own.keeps_errors = true;
        return own;
    }

    std::unique_ptr<stage_coder> encoder() const override
    {
        return std::make_unique<scrambling_coder>(
            d_mask.get([&] { return make_mask(d_design, d_block); }));
    }

    std::unique_ptr<stage_coder> decoder(carrier, carrier, stage_log&) const override
    {
        return encoder();
    }

private:
    sequence_design d_design;
    std::optional<size_t> d_block;
    lazy<bit_queue> d_mask;
};

sequence_design read_own_design(arguments& values)
{
    const gf2_poly poly = read_generator(values, "poly");
    const size_t degree = poly.degree();
    if (degree > (values.has("block") ? 64 : longest_degree_without_block)) {
        values.refuse("poly",
                      "the degree of poly may be at most ",
                      longest_degree_without_block,
                      ", or 64 with block");
    }
    const uint64_t start = read_register(values, "start", degree, low_mask(degree));
    if (start == 0) {
        values.refuse("start", "a sequence that starts with only zeros would scramble nothing");
    }
    return { degree, (poly / gf2_poly(2)).word(0), start };
}

std::shared_ptr<const stage> build(arguments& values)
{
    const auto preset = read_preset(values, known, { "poly", "start" });
    const sequence_design design = preset ? *preset : read_own_design(values);
    if (design.dvb_packets && values.has("block")) {
        values.refuse("block", "the dvb sequence restarts by itself, every eight packets");
    }
    if (design.self_synchronising) {
        if (values.has("block")) {
            values.refuse("block", "g3ruh synchronises itself, and never restarts within a frame");
        }
        return std::make_shared<self_synchronising_stage>(design.taps);
    }
    return std::make_shared<additive_stage>(
        design, values.has("block") ? std::optional(values.size("block")) : std::nullopt);
}

const registration<stage> scramble(
    { "scramble",
      "Scrambler",
      "Helpers",
      "Adds a pseudo-random sequence, to break up runs",
      "Long runs of one bit upset a receiver's clock and put lines in the spectrum. This "
      "additive scrambler prevents them. It does not spread errors and it passes soft values, "
      "so a code before it keeps its guarantee and its erasures. The sequence starts afresh with "
      "each frame.\n\n"
      "ccsds starts ff 48 0e c0, and dab 07 be. dvb is the energy dispersal of 188-byte packets, "
      "with its treatment of their sync bytes. wifi is the 127-bit sequence of 802.11.\n\n"
      "g3ruh, of 9600 Bd packet radio, is the self-synchronising kind: it adds the bits that it "
      "sent "
      "12 and 17 places before. A receiver may join anywhere, and is right after 17 bits. It "
      "passes soft values too, but each error or erasure comes out three times, so a code before "
      "it has no guarantee.\n\n"
      "For another additive one, give `poly`. Each term x^i adds the sequence's bit from i places "
      "back to "
      "make the next. Some standards, CCSDS among them, write the polynomial the other way "
      "round; `burstfec info` shows how the sequence starts, to compare with theirs.",
      "",
      { "scramble(name=ccsds)",
        "scramble(name=dvb)",
        "scramble(name=g3ruh)",
        "scramble(poly=x^9+x^5+1, start=0b000001111, block=768)" },
      { name_parameter(known,
                       "A well-known sequence. With auto it is ccsds, unless poly is given."),
        parameter::polynomial("poly", "Feedback polynomial.").or_automatic(),
        parameter::text(
            "start",
            "The first bits of the sequence, as many as the degree of poly. Left out, all ones.")
            .or_automatic(),
        parameter::integer("block", 1, longest_block, "Also start afresh after every so many bits.")
            .or_automatic() } },
    build);

} // namespace
} // namespace gr::burstfec
