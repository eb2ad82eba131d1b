// SPDX-License-Identifier: GPL-3.0-or-later
#include "conv/conv_stage.h"
#include "core/puncturing_map.h"

#include "conv/viterbi/stream_decoder.h"

#include <numeric>

namespace gr::burstfec::conv {
namespace {

/*
 * Two messages are sent alike when their difference sends only zeros. Such silent paths are a
 * linear space, so a basis stands for all of them. A path is its register in the low half of a
 * word, and in the high half a label that says how it began.
 */
class silent_paths
{
public:
    silent_paths(const conv_code& code, const puncturing_map& deleted)
        : d_code(code), d_deleted(deleted)
    {
    }

    //! The paths that start from any state, each labelled with it.
    void start_anywhere()
    {
        d_basis.clear();
        for (size_t bit = 0; bit < d_code.memory(); bit++) {
            d_basis.push_back(labelled(uint64_t{ 1 } << bit));
        }
    }

    //! The paths that leave the zero state at \p step, each labelled with its first input.
    void leave_zero(uint64_t step)
    {
        d_basis.clear();
        for (size_t bit = 0; bit < d_code.k; bit++) {
            d_basis.push_back(labelled(uint64_t{ 1 } << bit));
        }
        keep_silent(step);
    }

    void advance(uint64_t step, bool takes_input = true)
    {
        for (uint64_t& path : d_basis) {
            path = (path & ~register_bits) | (path & register_bits) << d_code.k;
        }
        for (size_t bit = 0; takes_input && bit < d_code.k; bit++) {
            d_basis.push_back(uint64_t{ 1 } << bit);
        }
        keep_silent(step);
    }

    //! Labels each path with the state that it is in now.
    void relabel()
    {
        for (uint64_t& path : d_basis) {
            path = labelled(path & register_bits);
        }
        reduce(d_basis);
    }

    bool any_labelled() const
    {
        return std::any_of(
            d_basis.begin(), d_basis.end(), [](uint64_t path) { return path >> 32; });
    }

    //! Whether some path is in the state that it is labelled with.
    bool any_closed() const
    {
        std::vector<uint64_t> gaps;
        gaps.reserve(d_basis.size());
        for (const uint64_t path : d_basis) {
            gaps.push_back((path >> 32) ^ (path & register_bits));
        }
        reduce(gaps);
        return gaps.size() < d_basis.size();
    }

private:
    static constexpr uint64_t register_bits = 0xffffffff;

    static uint64_t labelled(uint64_t contents) { return contents << 32 | contents; }

    static void reduce(std::vector<uint64_t>& vectors)
    {
        size_t rank = 0;
        for (uint64_t vector : vectors) {
            for (size_t i = 0; i < rank; i++) {
                vector = std::min(vector, vector ^ vectors[i]);
            }
            if (vector != 0) {
                vectors[rank++] = vector;
            }
        }
        vectors.resize(rank);
    }

    void keep_silent(uint64_t step)
    {
        for (size_t output = 0; output < d_code.n(); output++) {
            if (d_deleted.at(step * d_code.n() + output)) {
                continue;
            }
            uint64_t pivot = 0;
            for (uint64_t& path : d_basis) {
                if (count_ones(path & d_code.masks[output]) % 2) {
                    pivot = pivot ? pivot : path;
                    path ^= pivot;
                }
            }
        }
        for (uint64_t& path : d_basis) {
            path &= ~register_bits | low_mask(d_code.memory());
        }
        reduce(d_basis);
    }

    const conv_code& d_code;
    const puncturing_map& d_deleted;
    std::vector<uint64_t> d_basis;
};

//! Whether the values of the next \p steps steps always tell what a step's input was.
bool inputs_show_within(const conv_stage& stage, const puncturing_map& deleted, size_t steps)
{
    const conv_code& code = stage.code();
    // Where the pattern keeps in step with the frames, it may treat their tails differently.
    const uint64_t frame = stage.erasures().restart;
    const uint64_t frame_steps = frame ? stage.encoded_length(frame) / code.n() : 0;
    const bool in_step = frame && deleted.period % (frame_steps * code.n()) == 0;
    const auto takes_input = [&](uint64_t step) {
        return !in_step || step % frame_steps < frame / code.k;
    };
    silent_paths paths(code, deleted);
    for (uint64_t first = 0; first < deleted.period / std::gcd(deleted.period, code.n()); first++) {
        if (!takes_input(first)) {
            continue;
        }
        paths.leave_zero(first);
        for (uint64_t step = first + 1; step < first + steps && paths.any_labelled(); step++) {
            paths.advance(step, takes_input(step));
        }
        if (paths.any_labelled()) {
            return false;
        }
    }
    return true;
}

//! Whether silence can go on round a frame of so many steps, for as far as the decoder looks.
bool circles_in_silence(const conv_code& code,
                        const puncturing_map& deleted,
                        uint64_t first,
                        uint64_t steps)
{
    silent_paths paths(code, deleted);
    paths.start_anywhere();
    for (size_t step = 0; step < look_ahead(code); step++) {
        paths.advance(first + step % steps);
    }
    return paths.any_labelled();
}

//! A length of tail-biting frame, in bits, that cannot be decoded; or 0.
uint64_t ambiguous_length(const conv_stage& stage, const puncturing_map& deleted)
{
    const conv_code& code = stage.code();
    const uint64_t frame_steps = stage.erasures().restart / code.k;
    const uint64_t period = deleted.period / std::gcd(deleted.period, code.n());
    // Longer frames only repeat what these show, since silence never lasts that long.
    const uint64_t longest = std::min(frame_steps, period + 2 * look_ahead(code));
    const uint64_t starts = period / std::gcd(period, frame_steps);
    silent_paths paths(code, deleted);
    for (uint64_t frame = 0;
         frame < starts && frame * frame_steps * code.n() < puncturing_map::longest_period;
         frame++) {
        const uint64_t first = frame * frame_steps;
        paths.start_anywhere();
        for (uint64_t steps = 1; steps <= longest; steps++) {
            paths.advance(first + steps - 1);
            const bool searched = searches_every_start(code, steps);
            if (paths.any_closed() || (!searched && steps <= look_ahead(code) &&
                                       circles_in_silence(code, deleted, first, steps))) {
                return steps * code.k;
            }
        }
    }
    return 0;
}

} // namespace

bool is_catastrophic(const conv_code& code, const puncturing_map& deleted)
{
    // Such a path is away from the zero state in the middle of a silence of any length.
    const size_t half = look_ahead(code);
    silent_paths paths(code, deleted);
    paths.start_anywhere();
    for (size_t step = 0; step < 2 * half; step++) {
        if (step == half) {
            paths.relabel();
        }
        paths.advance(step);
    }
    return paths.any_labelled();
}

// The decoder must tell every message from a perfect channel's values.
std::string conv_stage::objection_to(const puncturing_map& deleted) const
{
    if (describe().table_entries) {
        return "a table decoder takes each bit that is left out for an error; use decoder=auto";
    }
    if (!inputs_show_within(*this, deleted, look_ahead(d_code))) {
        return "with these bits left out, two messages are sent alike; choose a pattern that "
               "keeps more, or one that is made for this code";
    }
    if (d_ending == termination::truncated && !inputs_show_within(*this, deleted, 1)) {
        return "with these bits left out, termination=truncated would lose the last bits of a "
               "frame; use termination=tail";
    }
    if (d_ending == termination::tailbiting) {
        if (const uint64_t length = ambiguous_length(*this, deleted)) {
            return concat(
                "with these bits left out, a tail-biting frame of ",
                length,
                " bits, such as a last short one, cannot be decoded; make frame a whole number of "
                "patterns, choose a pattern that keeps more, or use termination=tail");
        }
    }
    return {};
}

} // namespace gr::burstfec::conv
