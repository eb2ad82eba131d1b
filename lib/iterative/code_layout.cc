// SPDX-License-Identifier: GPL-3.0-or-later
#include "iterative/code_layout.h"

#include <numeric>

namespace gr::burstfec::iterative {
namespace {

//! Repeats a circle of \p size outputs at \p place for \p reach more on either side.
void unroll(size_t place, size_t size, size_t reach, std::vector<conv_siso::repeat>& repeats)
{
    for (size_t done = 0; done < reach; done += size) {
        const size_t count = std::min(size, reach - done);
        repeats.push_back({ place, place + size + done, count });
        repeats.push_back({ place + size - count, place - done - count, count });
    }
}

} // namespace

uint64_t steps_per_frame(const conv::conv_stage& code)
{
    return code.frame() ? code.encoded_length(code.frame()) / code.code().n() : endless;
}

void code_layout::lay_out(const turbo_stages& stages,
                          range steps,
                          uint64_t total,
                          conv_siso& decoder)
{
    const conv::conv_code& code = stages.code->code();
    const size_t n = code.n(), memory = code.tail_steps();
    const bool bites = stages.code->ending() == conv::termination::tailbiting;
    const size_t tail = stages.code->ending() == conv::termination::tail ? memory : 0;
    const size_t reach = settling_steps(code, stages.rate());
    const uint64_t per_frame = steps_per_frame(*stages.code);

    d_k = code.k;
    d_runs.clear();
    size_t used = 0;
    for (uint64_t at = steps.first; at < steps.end; at = d_runs.back().sent.end) {
        const uint64_t start = at - at % per_frame;
        const uint64_t stop = start + std::min(per_frame, total - start);
        const range sent{ at, std::min(stop, steps.end) };
        const bool wraps = bites && at == start && sent.end == stop;
        // Steps that fill the register cut a frame off from the one before.
        used += memory + (wraps ? reach : 0);
        d_runs.push_back(
            { sent, std::clamp(stop - tail, at, sent.end), used, !bites && at == start, wraps });
        used += sent.size() + (wraps ? reach : 0);
    }

    decoder.reset(used);
    d_first_bit = steps.first * n;
    d_places.resize(steps.size() * n);
    const auto force_zeros = [&](size_t end, size_t count) {
        std::fill_n(decoder.input_prior.data() + (end - count) * d_k, count * d_k, -forced);
    };
    for (const run& each : d_runs) {
        uint32_t* places = d_places.data() + (each.sent.first - steps.first) * n;
        std::iota(places, places + each.sent.size() * n, static_cast<uint32_t>(each.place * n));
        force_zeros(each.place, each.from_zero ? memory : 0);
        force_zeros(each.place + each.sent.size(), each.sent.end - each.information_end);
        if (each.wraps) {
            unroll(each.place * n, each.sent.size() * n, reach * n, decoder.repeats);
        }
    }
}

} // namespace gr::burstfec::iterative
