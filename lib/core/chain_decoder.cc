// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/chain_log.h"
#include "core/formats.h"
#include "core/packing.h"

namespace gr::burstfec {
namespace {

//! The stages that one decoder takes: from `first` up to `end`.
struct stretch {
    size_t first;
    size_t end;
};

//! In running order, which is from the channel out.
std::vector<stretch> stretches_of(const chain& stages)
{
    std::vector<stretch> all;
    for (size_t i = 0; i < stages.size(); i = all.front().end) {
        all.insert(all.begin(), { i, i + (stages.joint(i) ? stages.joint(i)->stages() : 1) });
    }
    return all;
}

/*
 * A frame may be followed by up to seven bits of padding: packing rounds up to a byte, and
 * a mapper to a symbol. Such bits could complete a shortened word, so they are held back
 * from the stages until more input shows that the frame goes on. "Units" are channel bits,
 * or symbols.
 */
class chain_decoder : public piped_coder
{
public:
    chain_decoder(std::shared_ptr<const chain> stages,
                  item_format wire,
                  item_format data,
                  bool slices)
        : piped_coder(wire, data, stretches_of(*stages).size()),
          d_chain(std::move(stages)),
          d_stretches(stretches_of(*d_chain)),
          d_most_padding(wire == item_format::symbols ? 3 : 7),
          d_held_format(wire == item_format::bytes ? item_format::bits : wire)
    {
        findings().checked = d_chain->detects_failure();

        bool has_code = false;
        for (size_t i = 0; i < d_chain->size(); i++) {
            chain_log* outer = i > 0 ? d_logs.back().get() : nullptr;
            d_logs.push_back(
                std::make_unique<chain_log>(*d_chain, i, outer, units_per_item(d_out), findings()));
            has_code |= !(*d_chain)[i].passes_soft();
        }
        d_follows_erasures = has_code && (wire == item_format::soft || d_chain->sends_symbols());

        // Soft values are sliced as early as no later decoder misses them.
        const bool is_hard = slices || wire == item_format::bits || wire == item_format::bytes;
        const auto wants_soft = [&](size_t stages) {
            return d_chain->wants_soft(stages, is_hard) || (data == item_format::soft && !has_code);
        };
        const bool soft_in = wire == item_format::soft && wants_soft(d_chain->size());
        carrier in = wire == item_format::symbols ? carrier::symbols
                     : soft_in                    ? carrier::soft
                                                  : carrier::bits;
        d_first_carrier = in;
        for (const stretch& each : d_stretches) {
            const stage& next = (*d_chain)[each.first];
            const joint_decoding* joint = d_chain->joint(each.first);
            const bool has_soft = in != carrier::bits || next.makes_soft();
            const bool soft = !joint && has_soft && next.passes_soft() && wants_soft(each.first);
            const carrier out = soft ? carrier::soft : carrier::bits;
            stage_log& log = *d_logs[each.first];
            d_coders.push_back(joint ? joint->decoder(in, log) : next.decoder(in, out, log));
            in = out;
        }
        if (data == item_format::soft && in != carrier::soft) {
            throw std::invalid_argument("only demapping and deinterleaving give soft output");
        }
    }

    void process(const void* items, size_t count) override
    {
        const uint64_t units = uint64_t{ count } * units_per_item(d_in);
        d_received += units;
        uint64_t safe = d_received;
        if (d_out == item_format::bytes) {
            safe = std::max(whole_frame(d_received), minus_or_zero(d_received, d_most_padding));
        }
        release_held(std::min<uint64_t>(held(), minus_or_zero(safe, d_fed)));
        const uint64_t now = std::min(units, minus_or_zero(safe, d_fed));
        feed_stages(d_in, static_cast<const uint8_t*>(items), now);
        hold(static_cast<const uint8_t*>(items), now, units);
    }

    void finish() override
    {
        if (d_received == 0) {
            return;
        }
        const uint64_t length = frame_length(d_received);
        release_held(std::min<uint64_t>(held(), minus_or_zero(length, d_fed)));
        if (length > d_received) {
            complete_cut_frame(length);
        }
        for (size_t i = d_logs.size(); i-- > 0;) {
            if ((*d_chain)[i].shortened_block() > 0) {
                d_logs[i]->ends_at(d_chain->room(i, length));
            }
        }
        for (size_t i = 0; i < d_coders.size(); i++) {
            finish_stretch(i);
        }
        fail_if_too_little_came(length);
        bit_queue& out = d_pipes.back().bits;
        out.truncate(out.size() / units_per_item(d_out) * units_per_item(d_out));
        d_held.clear();
        d_received = d_fed = d_next_turn_bit = 0;
    }

    uint64_t output_length(uint64_t count) const override
    {
        const uint64_t length = frame_length(count * units_per_item(d_in));
        return d_chain->decoded_length(length) / units_per_item(d_out);
    }

    bit_place output_place(bit_place input, uint64_t frame) const override
    {
        const uint64_t sent =
            frame == endless ? endless : frame_length(frame * units_per_item(d_in));
        size_t stages = d_chain->size();
        uint64_t bit = input.item * units_per_item(d_in);
        if (d_chain->sends_symbols()) {
            bit = (*d_chain)[--stages].source_position(bit);
        }
        bit = d_chain->source_position(bit + input.bit, stages, sent);
        return { bit / units_per_item(d_out), bit % units_per_item(d_out) };
    }

private:
    chain_log& log_of(size_t coder) { return *d_logs[d_stretches[coder].first]; }

    uint64_t data_bits(uint64_t units) const
    {
        return d_out == item_format::bytes ? d_chain->decoded_whole_bytes(units)
                                           : d_chain->decoded_length(units);
    }

    //! The length of the longest whole frame within \p units.
    uint64_t whole_frame(uint64_t units) const { return d_chain->encoded_length(data_bits(units)); }

    //! The frame that \p units stand for: less the padding, or plus what was cut off.
    uint64_t frame_length(uint64_t units) const
    {
        const uint64_t whole = whole_frame(units);
        if (units == whole || (whole > 0 && units - whole <= d_most_padding)) {
            return whole;
        }
        return d_chain->encoded_length(data_bits(units) + units_per_item(d_out));
    }

    size_t held() const { return d_held.size() / item_size(d_held_format); }

    void hold(const uint8_t* items, uint64_t first, uint64_t end)
    {
        for (uint64_t unit = first; unit < end; unit++) {
            if (d_in == item_format::bytes) {
                d_held.push_back(bit_view{ items, 0 }.bit(unit));
            } else {
                const uint8_t* item = items + unit * item_size(d_in);
                d_held.insert(d_held.end(), item, item + item_size(d_in));
            }
        }
    }

    void release_held(size_t units)
    {
        feed_stages(d_held_format, d_held.data(), units);
        d_held.erase(d_held.begin(),
                     d_held.begin() + static_cast<ptrdiff_t>(units * item_size(d_held_format)));
    }

    void fail_bits(uint64_t first, uint64_t end)
    {
        findings().failed_words++;
        if (findings().list_failures) {
            const uint64_t item = first / units_per_item(d_out);
            findings().events.push_back(
                { event::kind::failed, item, end / units_per_item(d_out) - item });
        }
    }

    void complete_cut_frame(uint64_t length)
    {
        fail_bits(data_bits(d_received), data_bits(length));
        d_held.assign(slice_items * item_size(d_held_format), 0);
        while (d_fed < length) {
            feed_stages(
                d_held_format, d_held.data(), std::min<uint64_t>(slice_items, length - d_fed));
        }
    }

    void feed_stages(item_format format, const uint8_t* items, uint64_t units)
    {
        const uint64_t step = slice_items * units_per_item(format);
        for (uint64_t done = 0; done < units; done += step) {
            const void* slice = items + done / units_per_item(format) * item_size(format);
            const size_t count = std::min(step, units - done);
            // What stands in for the missing end of a cut frame is reported already.
            if (d_follows_erasures && d_fed + done < d_received) {
                note_erasures(static_cast<const float*>(slice), count, d_fed + done);
            }
            feed in{ d_pipes[0].bits };
            if (d_first_carrier == carrier::bits) {
                findings().stray_values |= !append_hard_bits(format, slice, count, in.bits);
            } else {
                in.soft = static_cast<const float*>(slice);
                in.symbols = static_cast<const symbol*>(slice);
                in.count = count;
            }
            decode(0, in);
            for (size_t i = 1; i < d_coders.size(); i++) {
                run(i);
            }
        }
        d_fed += units;
    }

    void note_erasures(const float* values, size_t units, uint64_t first)
    {
        const size_t count = d_in == item_format::symbols ? 2 * units : units;
        for (size_t at = find_erasure(values, 0, count); at < count;
             at = find_erasure(values, at + 1, count)) {
            if (d_in == item_format::soft) {
                findings().erased_bits++;
                d_erased_units++;
                d_logs.back()->erase(first + at);
                continue;
            }
            at |= 1;
            const symbol value(values[at - 1], values[at]);
            if (!(std::abs(value.real()) + std::abs(value.imag()) > 0)) {
                erase_turns_of(first + at / 2);
            }
        }
    }

    //! A pair of bits is the turn between two symbols, so each symbol belongs to two pairs.
    void erase_turns_of(uint64_t symbol_index)
    {
        findings().erased_bits += 2;
        d_erased_units++;
        d_next_turn_bit = std::max(d_next_turn_bit, 2 * minus_or_zero(symbol_index, 1));
        for (; d_next_turn_bit < 2 * symbol_index + 2; d_next_turn_bit++) {
            d_logs.back()->erase_output(d_next_turn_bit);
        }
    }

    void decode(size_t index, feed& in)
    {
        pipe& out = d_pipes[index + 1];
        const size_t before = out.bits.size();
        d_coders[index]->process(in, out);
        log_of(index).produced(out.bits.size() - before, false);
    }

    //! Each stage judges its own erasures with some benefit of the doubt, and that can add up.
    void fail_if_too_little_came(uint64_t length)
    {
        bool has_failed = length > d_received;
        for (const auto& log : d_logs) {
            has_failed |= log->take_failure();
        }
        const uint64_t erased = std::exchange(d_erased_units, 0);
        const uint64_t came = minus_or_zero(length, erased) * (d_chain->sends_symbols() ? 2 : 1);
        if (erased > 0 && !has_failed && came < data_bits(length)) {
            fail_bits(0, data_bits(length));
        }
    }

    void finish_stretch(size_t index)
    {
        run(index);
        bit_queue& out = d_pipes[index + 1].bits;
        const size_t before = out.size();
        d_coders[index]->finish(d_pipes[index].bits, d_pipes[index + 1]);
        d_pipes[index].bits.clear();
        for (size_t inner = d_stretches[index].end; --inner > d_stretches[index].first;) {
            d_logs[inner]->produced(0, true);
        }
        log_of(index).produced(out.size() - before, true);
    }

    void run(size_t index)
    {
        pipe& from = d_pipes[index];
        feed in{
            from.bits, from.soft.data(), from.symbols.data(), from.soft.size() + from.symbols.size()
        };
        decode(index, in);
        from.soft.clear();
        from.symbols.clear();
    }

    std::shared_ptr<const chain> d_chain;
    const std::vector<stretch> d_stretches;
    std::vector<std::unique_ptr<chain_log>> d_logs;     //!< in transmit order
    std::vector<std::unique_ptr<stage_coder>> d_coders; //!< in running order
    carrier d_first_carrier;
    const uint64_t d_most_padding;
    const item_format d_held_format;
    std::vector<uint8_t> d_held;
    uint64_t d_received = 0;
    uint64_t d_fed = 0;
    uint64_t d_erased_units = 0;
    bool d_follows_erasures = false;
    uint64_t d_next_turn_bit = 0; //!< the first that is not yet erased
};

} // namespace

std::unique_ptr<coder> chain::decoder(item_format wire, item_format data, bool slices) const
{
    check_formats(data, wire);
    return std::make_unique<chain_decoder>(shared_from_this(), wire, data, slices);
}

} // namespace gr::burstfec
