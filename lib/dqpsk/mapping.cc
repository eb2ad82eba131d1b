// SPDX-License-Identifier: GPL-3.0-or-later
#include "dqpsk/mapping.h"

#include "core/packing.h"
#include "dqpsk/kernels.h"
#include "dqpsk/phases.h"

namespace gr::burstfec {
namespace {

class mapper : public stage_coder
{
public:
    explicit mapper(bool pi4) : d_extra(pi4) {}

    void process(feed& in, pipe& out) override
    {
        const size_t pairs = in.bits.size() / 2;
        if (pairs > 0 && !std::exchange(d_started, true)) {
            *out.symbols.extend(1) = eighths[1];
        }
        symbol* next = out.symbols.extend(pairs);
        uint64_t phase = d_phase;
        for (size_t first = 0; first < pairs; first += 32) {
            uint64_t turns = gray(in.bits.view().word(2 * first));
            for (size_t left = std::min<size_t>(32, pairs - first); left > 0; left--, turns <<= 2) {
                phase += 2 * (turns >> 62) + d_extra;
                *next++ = eighths[phase % 8];
            }
        }
        d_phase = phase;
        in.bits.drop(2 * pairs);
    }

    void finish(bit_queue&, pipe&) override
    {
        d_started = false;
        d_phase = 1;
    }

private:
    uint64_t d_extra;
    uint64_t d_phase = 1; //!< in eighths of a turn
    bool d_started = false;
};

class demapper : public stage_coder
{
public:
    demapper(const dqpsk_options& options, carrier out) : d_options(options), d_out(out) {}

    void process(feed& in, pipe& out) override
    {
        // Short runs keep the intermediate values in the first-level cache.
        constexpr size_t run = 2048;
        for (size_t done = 0; done < in.count; done += run) {
            const size_t count = std::min(run, in.count - done);
            const symbol* symbols = in.symbols + done;
            if (d_options.coherent && d_options.pi4) {
                symbols = unturned(symbols, count);
            }
            if (d_seen > 0) {
                const std::array seam{ d_last, symbols[0] };
                demap(seam.data(), 1, out);
            }
            demap(symbols, count - 1, out);
            d_last = symbols[count - 1];
            d_seen += count;
        }
    }

    void finish(bit_queue&, pipe&) override { d_seen = 0; }

private:
    const symbol* unturned(const symbol* symbols, size_t count)
    {
        d_unturned.resize(std::max(count, d_unturned.size()));
        for (size_t i = 0; i < count; i++) {
            d_unturned[i] = turned_back(symbols[i], d_seen + i);
        }
        return d_unturned.data();
    }

    void demap(const symbol* symbols, size_t steps, pipe& out)
    {
        if (d_options.coherent && d_out == carrier::bits) {
            return subtract_quadrants(symbols, steps, out.bits);
        }
        float* soft = (d_out == carrier::soft ? out.soft : d_soft).extend(2 * steps);
        if (d_options.coherent) {
            demap_coherent(symbols, steps, soft);
        } else {
            demap_differential(symbols, steps, d_options.pi4, soft);
        }
        slice_soft(d_soft.data(), d_soft.size(), out.bits);
        d_soft.clear();
    }

    // The signs of a symbol's rails are its quadrant in a Gray code, counted clockwise.
    void subtract_quadrants(const symbol* symbols, size_t steps, bit_queue& out)
    {
        d_signs.clear();
        slice_soft(reinterpret_cast<const float*>(symbols), 2 * steps + 2, d_signs);
        const bit_view signs = d_signs.view();
        bit_writer writer(out, 2 * steps);
        for (size_t done = 0; done < 2 * steps; done += 64) {
            const uint64_t before = gray(signs.word(done));
            const uint64_t after = gray(signs.word(done + 2));
            const uint64_t turns = subtract_turns(before, after);
            const size_t count = std::min<size_t>(64, 2 * steps - done);
            writer.put(gray(turns) & top_mask(count), count);
        }
    }

    dqpsk_options d_options;
    carrier d_out;
    uint64_t d_seen = 0;
    symbol d_last;
    std::vector<symbol> d_unturned;
    item_queue<float> d_soft;
    bit_queue d_signs;
};

} // namespace

std::unique_ptr<stage_coder> make_dqpsk_mapper(const dqpsk_options& options)
{
    return std::make_unique<mapper>(options.pi4);
}

std::unique_ptr<stage_coder> make_dqpsk_demapper(const dqpsk_options& options, carrier out)
{
    return std::make_unique<demapper>(options, out);
}

} // namespace gr::burstfec
