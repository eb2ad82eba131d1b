// SPDX-License-Identifier: GPL-3.0-or-later
#include "conv/syndrome/rules.h"

namespace gr::burstfec {
namespace {

/*
 * The received bits are never changed: the syndrome comes from them a slice at a time, the
 * rule runs only where it is not zero, and its corrections are made in the output.
 */
class syndrome_decoder : public stage_coder
{
public:
    syndrome_decoder(shared_syndrome_tables tables, stage_log& log)
        : d_tables(std::move(tables)),
          d_design(d_tables->design),
          d_latency(d_design.latency()),
          d_max_skew(d_design.max_skew()),
          d_log(log),
          d_window(*d_tables, log),
          d_rule(d_tables->voting ? make_voting_rule(*d_tables) : make_register_rule(*d_tables))
    {
    }

    void process(feed& in, pipe& out) override
    {
        while (const size_t blocks =
                   std::min(in.bits.size() / d_design.n, d_tables->slice_blocks)) {
            if (d_blocks_seen == 0) {
                d_line.append_zeros(d_tables->history);
            }
            d_line.append(in.bits.view(), blocks * d_design.n);
            in.bits.drop(blocks * d_design.n);
            clear_fill(blocks);
            decide(blocks);
            emit(blocks, out.bits);
            d_line.drop(blocks * d_design.n);
            d_blocks_seen += blocks;
        }
    }

    void finish(bit_queue&, pipe&) override
    {
        d_line.clear();
        d_window.clear();
        d_rule->clear();
        d_blocks_seen = d_bits_sent = 0;
    }

private:
    //! A lane that is sent late opens with fill, whose errors must not count.
    void clear_fill(size_t blocks)
    {
        for (size_t block = 0; block < blocks && d_blocks_seen + block < d_max_skew; block++) {
            for (size_t lane = 0; lane < d_design.n; lane++) {
                const size_t at = d_tables->history + block * d_design.n + lane;
                if (d_blocks_seen + block < d_design.skew[lane] && d_line.view().bit(at)) {
                    d_line.flip(at);
                }
            }
        }
    }

    void decide(size_t blocks)
    {
        const size_t n = d_design.n;
        d_tables->syndrome.apply(d_line.view(), blocks * n, d_filtered.data());
        d_window.received = d_line.view().from(d_tables->history - d_latency * n);
        d_window.received_from = d_blocks_seen;
        d_window.open_slice();

        // Dividing by multiplication is exact within a slice.
        const uint64_t reciprocal = ceil_div(uint64_t{ 1 } << 32, n);
        const auto block_of = [&](size_t bit) { return d_blocks_seen + (bit * reciprocal >> 32); };
        uint64_t step =
            d_design.judges_history ? d_blocks_seen : std::max<uint64_t>(d_blocks_seen, d_latency);
        uint64_t broken = 0;
        for (size_t first = 0; first < blocks * n; first += 64) {
            const uint64_t word = load_word(&d_filtered[first / 8]);
            if (word == 0) {
                continue;
            }
            broken += count_ones(word);
            if (const uint64_t block = block_of(first + leading_zeros(word));
                block >= d_window.busy_until) {
                d_rule->run(d_window, step, block);
                step = std::max(step, block);
            }
            for (size_t check = 0; check < d_window.cells.size(); check++) {
                const uint64_t from = block_of(first + n - 1 - d_design.parity_lanes[check]);
                const uint64_t ones = d_tables->checks[check].plan(first / 64).sift(word);
                d_window.cells[check].flip(from + d_design.delay, reverse_bits(ones));
            }
            d_window.stir(block_of(first + 63 - trailing_zeros(word)));
        }
        d_rule->run(d_window, step, d_blocks_seen + blocks);
        d_window.close_slice(d_blocks_seen);
        d_log.broken_checks(broken);
        for (bit_ring& check : d_window.cells) {
            check.release(d_blocks_seen, d_blocks_seen + blocks);
        }
    }

    void emit(size_t blocks, bit_queue& out)
    {
        const size_t early =
            std::min<uint64_t>(blocks, minus_or_zero(d_latency + d_design.lead_in, d_blocks_seen));
        bit_view decided = d_window.received;
        if (d_max_skew > 0) {
            d_tables->deskew.apply(d_line.view(), blocks * d_design.n, d_filtered.data());
            decided = { d_filtered.data(), 0 };
        }
        const size_t start = out.size();
        d_tables->information.gather(
            decided.from(early * d_design.n), (blocks - early) * d_design.n, out);

        const uint64_t end = d_bits_sent + out.size() - start;
        for (uint64_t first = d_bits_sent / 64 * 64; first < end; first += 64) {
            uint64_t& waiting = d_window.fixes.aligned(first / 64);
            if (waiting == 0) {
                continue;
            }
            const uint64_t due = reverse_bits(waiting & low_mask(end - first));
            waiting &= ~low_mask(end - first);
            for (const size_t stop : { 32, 64 }) {
                if (const auto half = static_cast<uint32_t>(due >> (64 - stop))) {
                    out.flip_number(start + first + stop - d_bits_sent, half);
                }
            }
        }
        d_bits_sent = end;
    }

    shared_syndrome_tables d_tables;
    const syndrome_design& d_design;
    const size_t d_latency;
    const size_t d_max_skew;
    stage_log& d_log;
    syndrome_window d_window;
    std::unique_ptr<syndrome_rule> d_rule;
    bit_queue d_line; //!< the history of the wire
    slice_bytes d_filtered{};
    uint64_t d_blocks_seen = 0;
    uint64_t d_bits_sent = 0;
};

} // namespace

std::unique_ptr<stage_coder> make_syndrome_decoder(shared_syndrome_tables tables, stage_log& log)
{
    return std::make_unique<syndrome_decoder>(std::move(tables), log);
}

} // namespace gr::burstfec
