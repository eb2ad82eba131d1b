// SPDX-License-Identifier: GPL-3.0-or-later
#include "soft/sliding/decoder.h"

#include "core/packing.h"
#include "soft/sizes.h"
#include "soft/sliding/contest.h"

#include <numeric>

namespace gr::burstfec::sliding {
namespace {

//! Blocks of context on each side. It holds every check of the longest run that can be filled.
size_t margin_of(const code& design)
{
    return std::max(3 * design.tail, 2 * (design.tail + design.max_skew() + 1));
}

//! Shorter steps would spend their time on setting up.
size_t step_of(const code& design)
{
    return std::max({ 5 * margin_of(design), 1024 / design.lanes(), size_t{ 32 } });
}

//! Passes on what the hard decoder sees, but not what it repairs.
class hard_log : public stage_log
{
public:
    explicit hard_log(stage_log& log) : d_log(log) {}

    void corrected(uint64_t, uint64_t) override {}
    void failed(uint64_t, uint64_t) override {}
    void burst_mode(uint64_t position, bool entered) override
    {
        d_log.burst_mode(position, entered);
    }
    void broken_checks(uint64_t count) override
    {
        d_is_broken |= count > 0;
        d_log.broken_checks(count);
    }
    bool lists_corrections() const override { return false; }

    bool take_broken() { return std::exchange(d_is_broken, false); }

private:
    stage_log& d_log;
    bool d_is_broken = false;
};

/*
 * Blocks are counted from `d_margin` before the frame, so that the first window is like any other.
 * Input is taken up in fixed pieces, so that it does not matter how it was cut.
 */
class sliding_decoder : public stage_coder
{
public:
    sliding_decoder(code design, const hard_decoder_factory& make_hard, stage_log& log)
        : d_code(std::move(design)),
          d_n(d_code.lanes()),
          d_k(d_code.information.size()),
          d_latency(d_code.tail + d_code.max_skew()),
          d_margin(margin_of(d_code)),
          d_step(step_of(d_code)),
          d_log(log),
          d_hard_log(log),
          d_hard(make_hard(d_hard_log)),
          d_window(d_code),
          d_contest(d_window)
    {
    }

    void process(feed& in, pipe& out) override
    {
        if (in.count > 0 && d_values.size() == 0) {
            d_values.append_zeros(d_margin * d_n);
            d_decided.bits.append_zeros(d_margin * d_k);
            d_fed = d_margin;
        }
        d_values.append(in.soft, in.count);
        const size_t span = d_step + 2 * d_margin;
        while (d_values.size() >= (span + d_latency) * d_n) {
            feed_hard(span + d_latency);
            decide(span, 0, d_step, out.bits);
        }
    }

    void finish(bit_queue& rest, pipe& out) override
    {
        const size_t blocks = d_values.size() / d_n;
        feed_hard(blocks);
        if (blocks > d_margin + d_latency) {
            decide(
                blocks - d_code.max_skew(), d_code.tail, blocks - d_margin - d_latency, out.bits);
        }
        d_hard->finish(rest, d_decided);
        d_values.clear();
        d_decided.bits.clear();
        d_first = d_fed = d_clean_from = 0;
    }

private:
    void feed_hard(size_t blocks)
    {
        const float* values = d_values.data() + d_fed * d_n;
        const size_t count = (blocks - d_fed) * d_n;
        slice_soft(values, count, d_sliced);
        feed in{ d_sliced };
        d_hard->process(in, d_decided);
        if (d_hard_log.take_broken() || find_erasure(values, 0, count) < count) {
            d_clean_from = d_first + blocks;
        }
        d_fed = blocks;
    }

    void decide(size_t length, size_t closing, size_t count, bit_queue& out)
    {
        if (d_clean_from <= d_first + d_margin) {
            out.append(d_decided.bits.view().from(d_margin * d_k), count * d_k);
            if (all_infinite(d_values.data() + d_margin * d_n, count * d_n)) {
                d_log.guessed(d_first * d_k, count * d_k);
            }
        } else {
            d_bits.resize((length - closing) * d_k);
            unpack_bits(d_decided.bits.view(), d_bits.size(), d_bits.data());
            const size_t opening = minus_or_zero(d_margin, d_first);
            d_window.load({ d_values.data(),
                            d_bits.data(),
                            length,
                            opening,
                            closing,
                            d_margin,
                            d_margin + count });
            if (const auto [first, end] = d_contest.decide(); first < end) {
                d_log.guessed((d_first + first - d_margin) * d_k, (end - first) * d_k);
            }
            emit(count, out);
            report(count, closing);
        }
        d_values.drop(count * d_n);
        d_decided.bits.drop(count * d_k);
        d_first += count;
        d_fed -= count;
    }

    void emit(size_t count, bit_queue& out)
    {
        for (size_t i = 0, k = d_k; i < k; i++) {
            const uint8_t* received = d_window.received[d_code.information[i]] + d_margin;
            const uint8_t* wrong = d_contest.answer()[d_code.information[i]] + d_margin;
            uint8_t* bits = &d_bits[i];
            with_stride(k, [=](auto step) {
                for (size_t block = 0; block < count; block++) {
                    bits[block * step] = received[block] ^ wrong[block];
                }
            });
        }
        pack_bits(d_bits.data(), count * d_k, out);
    }

    void report(size_t count, size_t closing)
    {
        d_bits.assign(count + closing, 0);
        for (size_t lane = 0; lane < d_n; lane++) {
            if (d_code.counted[lane]) {
                const uint8_t* wrong = d_contest.answer()[lane] + d_margin;
                std::transform(d_bits.begin(), d_bits.end(), wrong, d_bits.begin(), std::plus<>());
            }
        }
        if (d_log.lists_corrections()) {
            for (size_t block = 0; block < d_bits.size(); block++) {
                if (d_bits[block] > 0) {
                    d_log.corrected((d_first + std::min(block, count - 1)) * d_k, d_bits[block]);
                }
            }
        } else {
            d_log.corrected(d_first * d_k, std::accumulate(d_bits.begin(), d_bits.end(), 0U));
        }
    }

    const code d_code;
    const size_t d_n, d_k, d_latency;
    const size_t d_margin, d_step; //!< a window decides a step of blocks between two margins
    stage_log& d_log;
    hard_log d_hard_log;
    std::unique_ptr<stage_coder> d_hard;
    window d_window;
    contest d_contest;

    item_queue<float> d_values; //!< from the start of the window
    pipe d_decided;             //!< the hard decoder's output, from there too
    uint64_t d_first = 0;       //!< the block at which the window starts
    size_t d_fed = 0;           //!< of its blocks, those that the hard decoder has had
    uint64_t d_clean_from = 0;  //!< the block from which all checks hold, and nothing is erased
    bit_queue d_sliced;
    std::vector<uint8_t> d_bits;
};

} // namespace

uint64_t added_latency(const code& design)
{
    return (step_of(design) + margin_of(design)) * design.lanes();
}

std::unique_ptr<stage_coder>
make_decoder(code design, const hard_decoder_factory& make_hard, stage_log& log)
{
    return std::make_unique<sliding_decoder>(std::move(design), make_hard, log);
}

} // namespace gr::burstfec::sliding
