// SPDX-License-Identifier: GPL-3.0-or-later
#include "dqpsk/recoding.h"

#include "dqpsk/phases.h"

namespace gr::burstfec {
namespace {

class series : public stage_coder
{
public:
    explicit series(coder_list coders) : d_coders(std::move(coders)), d_pipes(d_coders.size() - 1)
    {
    }

    void process(feed& in, pipe& out) override { run(in.bits, out, false); }
    void finish(bit_queue& rest, pipe& out) override { run(rest, out, true); }

private:
    void run(bit_queue& first, pipe& last, bool ends)
    {
        for (size_t i = 0; i < d_coders.size(); i++) {
            feed in{ i == 0 ? first : d_pipes[i - 1].bits };
            pipe& out = i < d_pipes.size() ? d_pipes[i] : last;
            d_coders[i]->process(in, out);
            if (ends) {
                d_coders[i]->finish(in.bits, out);
                in.bits.clear();
            }
        }
    }

    coder_list d_coders;
    std::vector<pipe> d_pipes;
};

class pair_filler : public stage_coder
{
public:
    void process(feed& in, pipe& out) override
    {
        d_odd ^= in.bits.size() % 2;
        out.bits.append(in.bits.view(), in.bits.size());
        in.bits.clear();
    }

    void finish(bit_queue&, pipe& out) override { out.bits.append_zeros(std::exchange(d_odd, 0)); }

private:
    size_t d_odd = 0;
};

class fill_stopper : public stage_coder
{
public:
    explicit fill_stopper(const stage& code) : d_code(code) {}

    void process(feed& in, pipe& out) override
    {
        const uint64_t bits = d_code.capacity(d_passed + in.bits.size());
        const size_t count = bits > 0 ? d_code.encoded_length(bits) - d_passed : 0;
        out.bits.append(in.bits.view(), count);
        in.bits.drop(count);
        d_passed += count;
    }

    void finish(bit_queue&, pipe&) override { d_passed = 0; }

private:
    const stage& d_code;
    uint64_t d_passed = 0;
};

class differential_coder : public stage_coder
{
public:
    explicit differential_coder(bool adds) : d_adds(adds) {}

    void process(feed& in, pipe& out) override
    {
        const size_t bits = in.bits.size() / 2 * 2;
        bit_writer writer(out.bits, bits);
        for (size_t done = 0; done < bits; done += 64) {
            const size_t count = std::min<size_t>(64, bits - done);
            uint64_t phases = gray(in.bits.view().word(done));
            uint64_t result = 0;
            if (d_adds) {
                for (size_t reach = 2; reach < 64; reach *= 2) {
                    phases = add_turns(phases, phases >> reach);
                }
                result = phases = add_turns(phases, d_phase * second_bits);
            } else {
                result = subtract_turns(phases, d_phase << 62 | phases >> 2);
            }
            d_phase = phases >> (64 - count) & 3;
            writer.put(gray(result) & top_mask(count), count);
        }
        in.bits.drop(bits);
    }

    void finish(bit_queue&, pipe&) override { d_phase = 0; }

private:
    bool d_adds;
    uint64_t d_phase = 0;
};

class pair_shuffler : public stage_coder
{
public:
    pair_shuffler(size_t n, bool undo) : d_n(n), d_undo(undo)
    {
        // Each swap exchanges the middle quarters of groups of 4 * shift bits.
        for (size_t shift = 2; shift < std::min<size_t>(n, 32); shift *= 2) {
            const uint64_t quarter = low_mask(shift) << shift;
            const uint64_t mask = ~uint64_t{ 0 } / low_mask(4 * shift) * quarter;
            d_swaps.insert(undo ? d_swaps.end() : d_swaps.begin(), { shift, mask });
        }
    }

    void process(feed& in, pipe& out) override
    {
        const size_t bits = in.bits.size() / (2 * d_n) * 2 * d_n;
        const bit_view from = in.bits.view();
        bit_writer writer(out.bits, bits);
        if (d_n <= 32) {
            for (size_t done = 0; done < bits; done += 64) {
                const size_t count = std::min<size_t>(64, bits - done);
                writer.put(swapped(from.word(done)) & top_mask(count), count);
            }
        } else {
            for (size_t done = 0; done < bits; done += 2 * d_n) {
                shuffle_long(from.from(done), writer);
            }
        }
        in.bits.drop(bits);
    }

    void finish(bit_queue&, pipe&) override {}

private:
    uint64_t swapped(uint64_t word) const
    {
        for (const auto& [shift, mask] : d_swaps) {
            const uint64_t changes = (word ^ word >> shift) & mask;
            word ^= changes | changes << shift;
        }
        return word;
    }

    void shuffle_long(bit_view blocks, bit_writer& writer) const
    {
        if (!d_undo) {
            for (size_t at = 0; at < d_n; at += 32) {
                writer.put(swapped(blocks.field(at, 32) | blocks.number(d_n + at, 32)), 64);
            }
            return;
        }
        for (size_t half = 0; half < 64; half += 32) {
            for (size_t at = 0; at < 2 * d_n; at += 64) {
                writer.put(swapped(blocks.word(at)) << half & top_mask(32), 32);
            }
        }
    }

    size_t d_n;
    bool d_undo;
    std::vector<std::pair<size_t, uint64_t>> d_swaps;
};

} // namespace

std::unique_ptr<stage_coder> in_series(coder_list coders)
{
    return std::make_unique<series>(std::move(coders));
}

std::unique_ptr<stage_coder> make_pair_filler() { return std::make_unique<pair_filler>(); }

std::unique_ptr<stage_coder> make_fill_stopper(const stage& code)
{
    return std::make_unique<fill_stopper>(code);
}

std::unique_ptr<stage_coder> make_turn_adder()
{
    return std::make_unique<differential_coder>(true);
}

std::unique_ptr<stage_coder> make_turn_finder()
{
    return std::make_unique<differential_coder>(false);
}

std::unique_ptr<stage_coder> make_pair_shuffler(size_t n, bool undo)
{
    return std::make_unique<pair_shuffler>(n, undo);
}

} // namespace gr::burstfec
