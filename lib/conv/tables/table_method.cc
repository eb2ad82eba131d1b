// SPDX-License-Identifier: GPL-3.0-or-later
#include "conv/tables/table_method.h"

#include "conv/tables/corrector.h"
#include "core/packing.h"

namespace gr::burstfec::conv {
namespace {

//! Reads the data from corrected blocks, each bit by its best equation.
class inverter
{
public:
    inverter(const conv_code& code, const inverse_code& inverse)
        : d_n(code.n()),
          d_k(code.k),
          d_tail(code.tail_steps()),
          d_window(inverse.checks.blocks),
          d_stride(steps_per_look_up(inverse.checks))
    {
        for (size_t bit = 0; bit < d_k; bit++) {
            const inverse_code::equation best = inverse.equations[bit].front();
            const auto data_bits = [&](uint64_t word) {
                uint64_t data = 0;
                for (size_t step = 0; step < d_stride; step++) {
                    const uint64_t window = word >> (64 - (step + d_window) * d_n);
                    data = data << d_k | __builtin_parityll(window & best.mask) << (d_k - 1 - bit);
                }
                return data;
            };
            d_readers.push_back({ d_window - best.back, linear_map(64, data_bits) });
        }
        d_blocks.append_zeros(d_window * d_n);
    }

    bit_queue& input() { return d_blocks; }

    void pull(bit_queue& out) { invert(minus_or_zero(held(), d_tail + d_window), out); }

    void finish(bit_queue& out)
    {
        const size_t steps = minus_or_zero(held(), d_tail);
        d_blocks.append_zeros(d_window * d_n);
        invert(steps, out);
        d_blocks.clear();
        d_blocks.append_zeros(d_window * d_n);
    }

private:
    struct reader {
        size_t first_block;
        linear_map data;
    };

    size_t held() const { return d_blocks.size() / d_n - d_window; }

    void invert(size_t steps, bit_queue& out)
    {
        const bit_view blocks = d_blocks.view();
        bit_writer writer(out, steps * d_k);
        for (size_t at = 0; at < steps; at += d_stride) {
            const size_t now = std::min(d_stride, steps - at);
            uint64_t data = 0;
            for (const reader& each : d_readers) {
                data |= each.data(blocks.word((at + each.first_block) * d_n));
            }
            writer.put_number(data >> (d_stride - now) * d_k, now * d_k);
        }
        d_blocks.drop(steps * d_n);
    }

    const size_t d_n;
    const size_t d_k;
    const size_t d_tail;
    const size_t d_window;
    const size_t d_stride;
    std::vector<reader> d_readers;
    bit_queue d_blocks; //!< from one window before the next step
};

class table_decoder : public stage_coder
{
public:
    table_decoder(const conv_code& code,
                  const inverse_code& inverse,
                  std::shared_ptr<const correction_table> table,
                  stage_log& log)
        : d_code(code), d_corrector(std::move(table)), d_inverter(code, inverse), d_log(log)
    {
    }

    void process(feed& in, pipe& out) override
    {
        if (in.count > 0) {
            d_soft.append(in.soft, in.count);
            slice_soft(in.soft, in.count, in.bits);
        }
        for (size_t blocks = in.bits.size() / d_code.n(); blocks > 0;) {
            // Pieces end at fixed places, so that no report depends on the chunking.
            const size_t now = std::min(blocks, piece_blocks - d_taken % piece_blocks);
            take(in.bits, now);
            blocks -= now;
            d_changed += d_corrector.pull(d_inverter.input());
            if (d_taken % piece_blocks == 0) {
                report();
            }
        }
        d_inverter.pull(out.bits);
    }

    void finish(bit_queue& /*rest*/, pipe& out) override
    {
        d_changed += d_corrector.finish(d_inverter.input());
        // No more than a tail is a later stage's fill, and no frame.
        d_changed = d_taken > d_code.tail_steps() ? d_changed : 0;
        report();
        d_inverter.finish(out.bits);
        d_soft.clear();
        d_taken = d_reported = 0;
    }

private:
    static constexpr size_t piece_blocks = 1024;

    void take(bit_queue& bits, size_t blocks)
    {
        const size_t n = d_code.n();
        const size_t stride = 56 / n;
        for (size_t done = 0; d_code.inverted != 0 && done < blocks; done += stride) {
            const size_t now = std::min(stride, blocks - done);
            bits.flip_number((done + now) * n, d_code.inversions(now));
        }
        const bool is_soft = d_soft.size() > 0;
        d_corrector.push(bits.view(), is_soft ? d_soft.data() : nullptr, blocks);
        bits.drop(blocks * n);
        d_soft.drop(is_soft ? blocks * n : 0);
        d_taken += blocks;
    }

    void report()
    {
        if (d_changed > 0) {
            d_log.corrected(d_reported * d_code.k, std::exchange(d_changed, 0));
        }
        d_reported = d_taken;
    }

    const conv_code d_code;
    corrector d_corrector;
    inverter d_inverter;
    stage_log& d_log;
    item_queue<float> d_soft;
    uint64_t d_taken = 0;
    uint64_t d_reported = 0;
    uint64_t d_changed = 0;
};

} // namespace

table_method::table_method(conv_code code, inverse_code inverse, table_settings settings)
    : d_code(std::move(code)), d_inverse(std::move(inverse)), d_settings(settings)
{
}

uint64_t table_method::delay() const
{
    const parity_checks& checks = d_inverse.checks;
    return correction_reach(checks, d_settings) + checks.blocks + d_code.tail_steps();
}

void table_method::describe(description& own) const
{
    const table_shape shape(d_inverse.checks, d_settings);
    own.table_entries = uint64_t{ 1 } << shape.address_bits;
    own.table_bytes = static_cast<uint64_t>(shape.bytes);
}

std::unique_ptr<stage_coder> table_method::decoder(stage_log& log) const
{
    auto table = d_table.get(
        [&] { return std::make_shared<correction_table>(d_inverse.checks, d_settings); });
    return std::make_unique<table_decoder>(d_code, d_inverse, std::move(table), log);
}

} // namespace gr::burstfec::conv
