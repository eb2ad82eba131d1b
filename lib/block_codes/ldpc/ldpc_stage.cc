// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_codes/ldpc/ldpc_stage.h"

#include "block_codes/ldpc/group_decoder.h"

namespace gr::burstfec::ldpc {
namespace {

class ldpc_codec : public word_codec
{
public:
    explicit ldpc_codec(const ldpc_stage& code) : d_code(code), d_decoder(code) {}

    void encode(const word_run& run, bit_queue& out) override
    {
        if (!d_encoder) {
            d_encoder.emplace(d_code.matrix(), d_code.steps());
        }
        d_encoder->encode(run, out);
    }

    void decode(const word_run& run, bit_queue& out) override
    {
        const size_t length = d_code.encoded_length(run.info_bits);
        for (size_t i = 0; i < run.words; i++) {
            const float* soft = run.soft ? run.soft + i * length : nullptr;
            const word_group one{ run.bits.from(i * length), soft, run.info_bits, {} };
            d_decoder.decode(one, run.position + i * run.info_bits, *run.log, out);
        }
    }

private:
    const ldpc_stage& d_code;
    std::optional<parity_encoder> d_encoder;
    group_decoder d_decoder;
};

} // namespace

ldpc_stage::ldpc_stage(check_matrix matrix, decoder_settings settings)
    : word_stage(matrix.n(), matrix.k()),
      d_matrix(std::move(matrix)),
      d_plan(d_matrix),
      d_settings(settings)
{
}

std::shared_ptr<const parity_steps> ldpc_stage::steps() const
{
    return d_steps.get([&]() -> std::shared_ptr<const parity_steps> {
        std::optional<parity_steps> solved = solve_parity(d_matrix);
        return solved ? std::make_shared<parity_steps>(std::move(*solved)) : nullptr;
    });
}

std::unique_ptr<word_codec> ldpc_stage::codec() const
{
    return std::make_unique<ldpc_codec>(*this);
}

description ldpc_stage::describe() const
{
    description own;
    own.n = n();
    own.k = k();
    return own;
}

} // namespace gr::burstfec::ldpc
