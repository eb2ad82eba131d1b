// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "block_codes/ldpc/encoder.h"
#include "block_codes/ldpc/layers.h"
#include "core/lazy.h"

namespace gr::burstfec::ldpc {

struct decoder_settings {
    size_t iterations;
    bool locates_bursts;
};

class ldpc_stage : public word_stage
{
public:
    ldpc_stage(check_matrix matrix, decoder_settings settings);

    const check_matrix& matrix() const { return d_matrix; }
    const layer_plan& plan() const { return d_plan; }
    const decoder_settings& settings() const { return d_settings; }

    //! Null if the matrix cannot be encoded.
    std::shared_ptr<const parity_steps> steps() const;

    std::unique_ptr<word_codec> codec() const override;
    bool uses_soft() const override { return true; }
    description describe() const override;

    //! No theorem says which errors belief propagation corrects.
    std::optional<protection> protect(const std::optional<protection>&) const override
    {
        return std::nullopt;
    }

private:
    check_matrix d_matrix;
    layer_plan d_plan;
    decoder_settings d_settings;
    lazy<parity_steps> d_steps;
};

} // namespace gr::burstfec::ldpc
