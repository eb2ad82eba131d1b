// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_codes/ldpc/group_decoder.h"
#include "core/joint_decoding.h"
#include "interleave/interleaver_stage.h"
#include "soft/sizes.h"

/*
 * Bursts are runs on the air, so the decoder must know when each of its values was sent. It finds
 * out by sending a serial number for each through a second set of the deinterleavers. That is
 * right for any of them, for a short last block, and with a scrambler in between.
 */

namespace gr::burstfec::ldpc {
namespace {

//! The most values and words in a group, which bound memory and keep the work near the cache.
constexpr uint64_t largest_group = 1 << 17;
constexpr uint64_t most_words = 256;

// A serial number travels as the bits of an ordinary float, whose sign a scrambler may change.
constexpr uint32_t serial_mark = uint32_t{ 1 } << 29;
constexpr uint32_t serial_mask = serial_mark - 1;
static_assert(serial_mark >= 8 * max_latency, "numbers in one chain must not wrap onto each other");

//! The decoders of stages that only move soft values, end to end.
class reordering
{
public:
    reordering(const std::vector<const stage*>& stages, stage_log& log) : d_pipes(stages.size())
    {
        for (auto each = stages.rbegin(); each != stages.rend(); ++each) {
            d_coders.push_back((*each)->decoder(carrier::soft, carrier::soft, log));
        }
    }

    item_queue<float>& output() { return d_pipes.back().soft; }

    void process(const float* values, size_t count, bool frame_ends)
    {
        for (size_t i = 0; i < d_coders.size(); i++) {
            feed in{ d_no_bits, values, nullptr, count };
            d_coders[i]->process(in, d_pipes[i]);
            if (frame_ends) {
                d_coders[i]->finish(d_no_bits, d_pipes[i]);
            }
            if (i > 0) {
                d_pipes[i - 1].soft.clear();
            }
            values = d_pipes[i].soft.data();
            count = d_pipes[i].soft.size();
        }
    }

private:
    std::vector<std::unique_ptr<stage_coder>> d_coders;
    std::vector<pipe> d_pipes;
    bit_queue d_no_bits;
};

class interleaved_decoder : public stage_coder
{
public:
    interleaved_decoder(const ldpc_stage& code,
                        const std::vector<const stage*>& inner,
                        size_t words,
                        stage_log& log)
        : d_code(code),
          d_words(words),
          d_log(log),
          d_values(inner, log),
          d_serials(inner, log),
          d_decoder(code)
    {
    }

    void process(feed& in, pipe& out) override
    {
        if (in.count > 0) {
            take(in.soft, in.count);
        } else if (const size_t count = in.bits.size()) {
            d_hard.resize(count);
            soften(in.bits.view(), count, d_hard.data());
            in.bits.clear();
            take(d_hard.data(), count);
        }
        decode_whole_groups(out);
    }

    void finish(bit_queue&, pipe& out) override
    {
        d_values.process(nullptr, 0, true);
        d_serials.process(nullptr, 0, true);
        decode_whole_groups(out);
        if (const size_t info_bits = d_code.capacity(d_values.output().size())) {
            decode(info_bits, out);
        }
        d_values.output().clear();
        d_serials.output().clear();
        d_position = d_next_serial = 0;
    }

private:
    void take(const float* values, size_t count)
    {
        d_values.process(values, count, false);
        d_numbered.resize(count);
        const uint32_t first = d_next_serial;
        float* numbered = d_numbered.data();
        for (size_t i = 0; i < count; i++) {
            const uint32_t serial = serial_mark | ((first + i) & serial_mask);
            std::memcpy(&numbered[i], &serial, sizeof serial);
        }
        d_next_serial += count;
        d_serials.process(numbered, count, false);
    }

    void decode_whole_groups(pipe& out)
    {
        while (d_values.output().size() >= d_words * d_code.n()) {
            decode(d_words * d_code.k(), out);
        }
    }

    void decode(size_t info_bits, pipe& out)
    {
        const size_t count = d_code.encoded_length(info_bits);
        mark_erasures(count);
        const auto air_times = [this](std::vector<uint32_t>& times) { read_air_times(times); };
        const word_group group{ {}, d_values.output().data(), info_bits, air_times };
        d_decoder.decode(group, d_position, d_log, out.bits);
        d_values.output().drop(count);
        d_serials.output().drop(count);
        d_position += info_bits;
    }

    //! What an inner code has lost comes as ordinary bits, and only the log knows of it.
    void mark_erasures(size_t count)
    {
        const uint64_t first = d_code.coded_position(d_position);
        for (uint64_t at = d_log.next_erasure(first); at < first + count;
             at = d_log.next_erasure(at + 1)) {
            d_values.output().data()[at - first] = 0;
        }
        // A word that is too erased now fails by itself. Asking passes its loss to an outer code.
        for (size_t at = 0; at < count; at += d_code.n()) {
            d_log.too_erased(first + at, std::min(d_code.n(), count - at), d_code.n() - d_code.k());
        }
    }

    void read_air_times(std::vector<uint32_t>& times)
    {
        std::memcpy(times.data(), d_serials.output().data(), times.size() * sizeof(uint32_t));
        // Counted so that the latest serial number comes last, even where the numbers wrap.
        const uint32_t next = d_next_serial;
        uint32_t earliest = serial_mask;
        for (uint32_t& time : times) {
            time = (time - next) & serial_mask;
            earliest = std::min(earliest, time);
        }
        for (uint32_t& time : times) {
            time -= earliest;
        }
    }

    const ldpc_stage& d_code;
    const size_t d_words;
    stage_log& d_log;
    reordering d_values;
    reordering d_serials;
    group_decoder d_decoder;
    std::vector<float> d_hard;
    std::vector<float> d_numbered;
    uint32_t d_next_serial = 0;
    uint64_t d_position = 0;
};

class interleaved_decoding : public joint_decoding
{
public:
    interleaved_decoding(const ldpc_stage& code, std::vector<const stage*> inner)
        : d_code(code), d_inner(std::move(inner))
    {
        // An interleaver's latency counts both ends of the link, and it mixes half as many bits.
        uint64_t mixed = 0;
        for (const stage* each : d_inner) {
            mixed += each->latency() / 2;
        }
        const uint64_t values = std::min(mixed, largest_group);
        d_words = std::clamp<uint64_t>(values / code.n(), 1, most_words);
    }

    size_t stages() const override { return 1 + d_inner.size(); }

    //! A group that is a whole block of the interleaver arrives all at once.
    uint64_t latency() const override
    {
        const uint64_t group = d_words * d_code.n();
        return d_inner.size() == 1 && d_inner[0]->cycle() % group == 0 ? d_code.n() : group;
    }

    std::unique_ptr<stage_coder> decoder(carrier, stage_log& log) const override
    {
        return std::make_unique<interleaved_decoder>(d_code, d_inner, d_words, log);
    }

private:
    const ldpc_stage& d_code;
    std::vector<const stage*> d_inner;
    size_t d_words; //!< in a group
};

std::shared_ptr<const joint_decoding> match(const std::vector<const stage*>& stages)
{
    const auto* code = dynamic_cast<const ldpc_stage*>(stages.front());
    if (!code || !code->settings().locates_bursts) {
        return nullptr;
    }
    const auto only_moves = [](const stage* each) {
        return each->passes_soft() && !each->makes_soft() && !each->sends_symbols();
    };
    std::vector inner(stages.begin() + 1,
                      std::find_if_not(stages.begin() + 1, stages.end(), only_moves));
    while (!inner.empty() && !dynamic_cast<const interleaver_stage*>(inner.back())) {
        inner.pop_back();
    }
    return inner.empty() ? nullptr : std::make_shared<interleaved_decoding>(*code, inner);
}

const joint_rule registered(&match);

} // namespace
} // namespace gr::burstfec::ldpc
