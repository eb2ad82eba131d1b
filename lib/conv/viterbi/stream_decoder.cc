// SPDX-License-Identifier: GPL-3.0-or-later
#include "conv/viterbi/stream_decoder.h"

#include "conv/viterbi/soft_values.h"
#include "core/formats.h"
#include "soft/sizes.h"

namespace gr::burstfec::conv {
namespace {

class stream_decoder : public stage_coder
{
public:
    stream_decoder(const conv_code& code,
                   termination ending,
                   std::unique_ptr<window_solver> solver,
                   stage_log& log)
        : d_code(code),
          d_ending(ending),
          d_solver(std::move(solver)),
          d_log(log),
          d_stride(window_steps * code.n()),
          d_reach(most_steps(code) * code.n()),
          d_data(most_steps(code) * code.k)
    {
    }

    void process(feed& in, pipe& out) override
    {
        const bool waits_for_end = d_ending == termination::tailbiting;
        while (in.bits.size() > 0) {
            const size_t count = std::min(in.bits.size(), d_stride);
            soften(in.bits.view(), count, d_pending.extend(count));
            in.bits.drop(count);
            if (!waits_for_end) {
                decode_pending(out);
            }
        }
        if (waits_for_end) {
            d_pending.append(in.soft, in.count);
        } else if (in.count > 0) {
            decode_in_place(in.soft, in.count, out);
        }
    }

    void finish(bit_queue& /*rest*/, pipe& out) override
    {
        const size_t tail = d_ending == termination::tail ? d_code.tail_steps() : 0;
        pinned end = tail > 0 ? pinned(0) : std::nullopt;
        if (d_ending == termination::tailbiting && d_pending.size() >= d_code.n()) {
            d_pending.truncate(d_pending.size() / d_code.n() * d_code.n());
            end = d_state = state_at_the_seam();
            decode_pending(out);
        }
        const size_t steps = d_pending.size() / d_code.n();
        if (steps > tail) {
            decode({ d_pending.data(), steps, steps, end, tail }, out);
        }
        d_pending.clear();
        d_solver->restart();
        d_state = 0;
        d_position = 0;
    }

private:
    void decode(const window& given, pipe& out)
    {
        viterbi& plain = d_solver->plain();
        d_data.start_from(d_state, plain.code().state_bits);
        if (const size_t errors = d_solver->solve(given, d_data)) {
            d_log.corrected(d_position, errors);
        }
        d_state = plain.state_at(d_data, given.kept);

        const size_t count = (given.kept - given.tail) * d_code.k;
        append_path(d_data, count, out.bits);
        d_position += count;
    }

    void decode_window(const float* soft, pipe& out)
    {
        decode({ soft, most_steps(d_code), window_steps, std::nullopt }, out);
    }

    void decode_pending(pipe& out)
    {
        for (; d_pending.size() >= d_reach; d_pending.drop(d_stride)) {
            decode_window(d_pending.data(), out);
        }
    }

    // Only the windows that straddle two calls are copied.
    void decode_in_place(const float* soft, size_t count, pipe& out)
    {
        // A chain hands on the caller's values a slice at a time.
        d_solver->plain().ahead().start(soft + slice_items, count);
        size_t used = 0;
        while (d_pending.size() > used) {
            const size_t more = std::min(count - used, d_reach - d_pending.size());
            d_pending.append(soft + used, more);
            used += more;
            if (d_pending.size() < d_reach) {
                return;
            }
            decode_pending(out);
        }
        used -= d_pending.size();
        for (; count - used >= d_reach; used += d_stride) {
            decode_window(soft + used, out);
        }
        d_pending.clear();
        d_pending.append(soft + used, count - used);
    }

    //! Decodes across the place where the end of a tail-biting frame meets its start.
    uint32_t state_at_the_seam()
    {
        const size_t side = look_ahead(d_code);
        const size_t size = d_pending.size();
        d_seam.resize(2 * side * d_code.n());
        size_t at = (size - d_seam.size() / 2 % size) % size;
        for (float& value : d_seam) {
            value = d_pending.data()[at];
            at = at + 1 == size ? 0 : at + 1;
        }
        viterbi& plain = d_solver->plain();
        plain.load(d_seam.data(), 2 * side);
        plain.decode(0, 2 * side, std::nullopt, std::nullopt, d_data);
        const size_t steps = size / d_code.n();
        // Round a short punctured frame, a path that takes several laps to close can fit as well
        // as the true one. Noise leaves no path without errors, so it never causes the search.
        if (searches_every_start(d_code, steps) &&
            plain.state_at(d_data, side + steps) != plain.state_at(d_data, side) &&
            plain.count_errors(d_data, side, side + steps) == 0) {
            return best_of_every_start(steps);
        }
        return repeated(plain.state_at(d_data, side), steps);
    }

    //! A frame that is shorter than the state must repeat in it.
    uint32_t repeated(uint32_t state, size_t steps) const
    {
        const size_t state_bits = d_solver->plain().code().state_bits;
        const size_t period = std::min(state_bits, steps * d_code.k);
        state &= ~low_mask(state_bits - period);
        for (size_t filled = period; filled < state_bits; filled += period) {
            state |= state >> period;
        }
        return state;
    }

    uint32_t best_of_every_start(size_t steps)
    {
        viterbi& plain = d_solver->plain();
        plain.load(d_pending.data(), steps);
        std::pair<size_t, uint32_t> best{ SIZE_MAX, 0 }; // errors, state
        for (uint32_t state = 0; state < plain.code().states(); state++) {
            if (repeated(state, steps) == state) {
                d_data.start_from(state, plain.code().state_bits);
                plain.decode(0, steps, state, state, d_data);
                best = std::min(best, { plain.count_errors(d_data, 0, steps), state });
            }
        }
        return best.second;
    }

    const conv_code d_code;
    const termination d_ending;
    const std::unique_ptr<window_solver> d_solver;
    stage_log& d_log;
    const size_t d_stride; //!< values from one window to the next
    const size_t d_reach;  //!< values in a window
    item_queue<float> d_pending;
    std::vector<float> d_seam;
    path d_data;
    uint32_t d_state = 0;
    uint64_t d_position = 0;
};

} // namespace

std::unique_ptr<stage_coder> make_stream_decoder(const conv_code& code,
                                                 termination ending,
                                                 std::unique_ptr<window_solver> solver,
                                                 stage_log& log)
{
    return std::make_unique<stream_decoder>(code, ending, std::move(solver), log);
}

} // namespace gr::burstfec::conv
