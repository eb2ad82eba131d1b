// SPDX-License-Identifier: GPL-3.0-or-later
#include "dqpsk/trellis_decoder.h"

#include "dqpsk/phases.h"
#include "dqpsk/trellis.h"
#include "soft/sizes.h"

#include <cmath>

namespace gr::burstfec {
namespace {

//! Symbols that share one estimate of the signal's level, and one traceback.
constexpr size_t segment = 64;

size_t tail_symbols(const syndrome_design& design)
{
    return ceil_div(design.latency() * design.n + 1, 2);
}

size_t decision_depth(const syndrome_design& design)
{
    return round_up(6 * tail_symbols(design), segment);
}

class trellis_decoder : public stage_coder
{
public:
    trellis_decoder(shared_syndrome_tables tables, bool pi4, stage_log& log)
        : d_tables(std::move(tables)),
          d_design(d_tables->design),
          d_lanes(d_design.information_lanes()),
          d_pi4(pi4),
          d_log(log),
          d_tail(tail_symbols(d_design)),
          d_depth(decision_depth(d_design)),
          d_decisions(d_depth + 2 * segment + d_tail)
    {
        const auto make = d_design.taps.size() == 1 ? make_full_search : make_beam_search;
        d_search = make(d_design, d_decisions.size());
    }

    void process(feed& in, pipe& out) override
    {
        for (size_t done = 0; done < in.count;) {
            const size_t count = std::min(in.count - done, segment + d_tail - d_waiting.size());
            symbol* const kept = d_waiting.extend(count);
            for (size_t i = 0; i < count; i++) {
                const symbol y = tamed(in.symbols[done + i]);
                kept[i] = d_pi4 ? turned_back(y, d_received + i) : y;
            }
            done += count;
            d_received += count;
            // The tail's zeros help only if they are known when they are searched.
            if (d_waiting.size() == segment + d_tail) {
                search(segment, ~uint64_t{ 0 });
                decide(minus_or_zero(d_seen.size(), d_depth), ~uint64_t{ 0 }, out.bits);
            }
        }
    }

    void finish(bit_queue&, pipe& out) override
    {
        const uint64_t blocks = 2 * minus_or_zero(d_received, 1) / d_design.n;
        const uint64_t data_end = minus_or_zero(blocks, d_design.latency()) * d_design.n;
        search(d_waiting.size(), data_end);
        decide(d_seen.size(), data_end, out.bits);
        d_coded.clear();
        d_received = d_searched = d_decided = d_emitted = 0;
        d_level = 0;
    }

private:
    static symbol tamed(symbol y)
    {
        const auto tame = [](float x) { return std::isnan(x) ? 0 : std::clamp(x, -1e30F, 1e30F); };
        return { tame(y.real()), tame(y.imag()) };
    }

    //! A median, so that impulses do not count; it follows a sudden change at once.
    void measure_level(size_t count)
    {
        std::array<float, segment / 2> sizes{};
        for (size_t i = 0; i < std::min(count, segment); i += 2) {
            sizes[i / 2] =
                std::abs(d_waiting.data()[i].real()) + std::abs(d_waiting.data()[i].imag());
        }
        const double median = median_size(sizes.data(), sizes.size()) / 2.0;
        const bool steady = median < 2 * d_level && d_level < 2 * median;
        d_level = steady ? (7 * d_level + median) / 8 : median;
    }

    void search(size_t count, uint64_t data_end)
    {
        measure_level(count);
        const auto scale =
            static_cast<float>(d_level > 0 ? std::min(rail_cost / d_level, 1e38) : 0);
        const auto costs = [&](symbol y) {
            constexpr auto most = static_cast<float>(most_rail_cost);
            const auto re = static_cast<int32_t>(std::max(-most, std::min(y.real() * scale, most)));
            const auto im = static_cast<int32_t>(std::max(-most, std::min(y.imag() * scale, most)));
            const int32_t first = std::max(-re, 0) + std::max(-im, 0);
            return phase_costs{ first, first + re, first + re + im, first + im };
        };
        const size_t reference = d_searched == 0 && count > 0;
        if (reference) {
            d_search->start(costs(d_waiting.data()[0]));
        }
        observation* const seen = d_seen.extend(count - reference);
        for (size_t i = reference; i < count; i++) {
            const uint64_t bit = 2 * (d_searched + i) - 2;
            seen[i - reference] = { costs(d_waiting.data()[i]),
                                    2U * is_zero(bit, data_end) + is_zero(bit + 1, data_end) };
        }
        d_search->advance(seen, count - reference);
        d_searched += count;
        d_waiting.drop(count);
    }

    bool is_zero(uint64_t bit, uint64_t data_end) const
    {
        return bit < d_design.lead_in * d_design.n ||
               (bit >= data_end &&
                std::binary_search(d_lanes.begin(), d_lanes.end(), bit % d_design.n));
    }

    void decide(size_t count, uint64_t data_end, bit_queue& out)
    {
        if (count == 0) {
            return;
        }
        d_search->trace_back(d_seen.size(), d_decisions.data());
        const size_t n = d_design.n;
        {
            bit_writer writer(d_coded, 2 * count);
            for (size_t i = 0; i < count; i++) {
                writer.put_number(d_decisions[i] % 4, 2);
                report_errors(d_seen.data()[i].costs, d_decisions[i] / 4, 2 * (d_decided + i));
            }
        }
        d_seen.drop(count);
        d_decided += count;

        const size_t bits = std::min<uint64_t>(d_coded.size() / n * n, data_end - d_emitted);
        const size_t lead_in =
            std::min<uint64_t>(bits, minus_or_zero(d_design.lead_in * n, d_emitted));
        d_tables->information.gather(d_coded.view().from(lead_in), bits - lead_in, out);
        d_coded.drop(bits);
        d_emitted += bits;
    }

    //! A rail was wrong if the neighbouring phase across it is the cheaper.
    void report_errors(const phase_costs& costs, size_t phase, uint64_t bit)
    {
        if (costs[phase] > 0) {
            const size_t rails =
                (costs[phase ^ 1] < costs[phase]) + (costs[phase ^ 3] < costs[phase]);
            d_log.corrected(minus_or_zero(bit / d_design.n, d_design.lead_in) * d_design.k(),
                            rails);
        }
    }

    shared_syndrome_tables d_tables;
    const syndrome_design& d_design;
    std::vector<size_t> d_lanes;
    bool d_pi4;
    stage_log& d_log;
    size_t d_tail;
    size_t d_depth;
    std::unique_ptr<trellis_search> d_search;

    item_queue<symbol> d_waiting;   //!< not yet searched
    item_queue<observation> d_seen; //!< searched, not yet decided
    std::vector<uint8_t> d_decisions;
    bit_queue d_coded; //!< decided, short of a block
    double d_level = 0;
    uint64_t d_received = 0; //!< symbols, as are the next two
    uint64_t d_searched = 0;
    uint64_t d_decided = 0;
    uint64_t d_emitted = 0; //!< channel bits
};

} // namespace

uint64_t trellis_latency(const syndrome_design& design)
{
    return 2 * (tail_symbols(design) + segment + decision_depth(design));
}

std::unique_ptr<stage_coder>
make_trellis_decoder(shared_syndrome_tables tables, bool pi4, stage_log& log)
{
    return std::make_unique<trellis_decoder>(std::move(tables), pi4, log);
}

} // namespace gr::burstfec
