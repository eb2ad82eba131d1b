// SPDX-License-Identifier: GPL-3.0-or-later
#include "conv/conv_stage.h"

#include "conv/encoder.h"
#include "conv/framing.h"

namespace gr::burstfec::conv {

conv_stage::conv_stage(conv_code code,
                       termination ending,
                       uint64_t frame,
                       std::unique_ptr<const decoding_method> method)
    : d_code(std::move(code)), d_ending(ending), d_frame(frame), d_method(std::move(method))
{
}

uint64_t conv_stage::coded_frame(uint64_t bits) const
{
    const uint64_t tail = d_ending == termination::tail && bits > 0 ? d_code.tail_steps() : 0;
    return (ceil_div(bits, d_code.k) + tail) * d_code.n();
}

double conv_stage::rate() const
{
    return d_frame ? static_cast<double>(d_frame) / static_cast<double>(coded_frame(d_frame))
                   : static_cast<double>(d_code.k) / static_cast<double>(d_code.n());
}

uint64_t conv_stage::latency() const
{
    if (d_ending == termination::tailbiting) {
        return 2 * coded_frame(d_frame);
    }
    const uint64_t held = d_method->delay() * d_code.n();
    return d_frame ? std::min(held, coded_frame(d_frame)) : held;
}

uint64_t conv_stage::encoded_length(uint64_t bits) const
{
    return d_frame ? bits / d_frame * coded_frame(d_frame) + coded_frame(bits % d_frame)
                   : coded_frame(bits);
}

uint64_t conv_stage::coded_position(uint64_t position) const
{
    const uint64_t frames = d_frame ? position / d_frame : 0;
    const uint64_t inside = position - frames * d_frame;
    return frames * coded_frame(d_frame) + inside / d_code.k * d_code.n() + inside % d_code.k;
}

uint64_t conv_stage::source_position(uint64_t position) const
{
    const uint64_t frames = d_frame ? position / coded_frame(d_frame) : 0;
    const uint64_t inside = position - frames * coded_frame(d_frame);
    const uint64_t bit =
        inside / d_code.n() * d_code.k + std::min<uint64_t>(inside % d_code.n(), d_code.k - 1);
    return d_frame ? frames * d_frame + std::min(bit, d_frame - 1) : bit;
}

description conv_stage::describe() const
{
    description own;
    own.n = d_code.n();
    own.k = d_code.k;
    own.states = uint64_t{ 1 } << d_code.memory();
    own.free_distance = d_code.free_distance();
    d_method->describe(own);
    return own;
}

std::unique_ptr<stage_coder> conv_stage::encoder() const
{
    auto table = d_encoding_table.get([&] { return make_encoding_table(d_code); });
    auto whole = make_encoder(d_code, d_ending, std::move(table));
    return d_frame ? encode_in_frames(d_frame, std::move(whole)) : std::move(whole);
}

std::unique_ptr<stage_coder>
conv_stage::decoder(carrier /*in*/, carrier /*out*/, stage_log& log) const
{
    const auto make = [&](stage_log& own) { return d_method->decoder(own); };
    return d_frame ? decode_in_frames(d_frame, coded_frame(d_frame), log, make) : make(log);
}

} // namespace gr::burstfec::conv
