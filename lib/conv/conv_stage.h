// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "conv/conv_code.h"
#include "conv/linear_map.h"
#include "core/lazy.h"
#include "core/stage.h"

namespace gr::burstfec::conv {

//! One way to decode a code. It owns the tables that its decoders share.
class decoding_method
{
public:
    virtual ~decoding_method() = default;

    //! The most steps that a decoder holds back.
    virtual uint64_t delay() const = 0;
    virtual bool uses_soft() const = 0;
    virtual void describe(description& /*own*/) const {}
    virtual std::unique_ptr<stage_coder> decoder(stage_log& log) const = 0;
};

class BURSTFEC_API conv_stage : public stage
{
public:
    //! \param frame information bits after which the code ends and starts again; 0 for never
    conv_stage(conv_code code,
               termination ending,
               uint64_t frame,
               std::unique_ptr<const decoding_method> method);

    const conv_code& code() const { return d_code; }
    termination ending() const { return d_ending; }
    uint64_t frame() const { return d_frame; }
    const decoding_method& method() const { return *d_method; }

    double rate() const override;
    uint64_t latency() const override;
    uint64_t cycle() const override { return d_frame ? d_frame : d_code.k; }
    uint64_t encoded_length(uint64_t bits) const override;
    uint64_t coded_position(uint64_t position) const override;
    uint64_t source_position(uint64_t position) const override;
    bool uses_soft() const override { return d_method->uses_soft(); }

    erasure_model erasures() const override
    {
        return { erasure_handling::sliding, d_code.memory(), d_frame };
    }

    std::string objection_to(const puncturing_map& deleted) const override;
    description describe() const override;
    std::unique_ptr<stage_coder> encoder() const override;
    std::unique_ptr<stage_coder> decoder(carrier in, carrier out, stage_log& log) const override;

    //! These codes are made for scattered errors, and promise nothing about bursts.
    std::optional<protection> protect(const std::optional<protection>& /*outer*/) const override
    {
        return std::nullopt;
    }

private:
    uint64_t coded_frame(uint64_t bits) const;

    conv_code d_code;
    termination d_ending;
    uint64_t d_frame;
    std::unique_ptr<const decoding_method> d_method;
    lazy<linear_map> d_encoding_table;
};

//! Whether a wrong path that never meets the right one can send the same bits as it does.
bool is_catastrophic(const conv_code& code, const puncturing_map& deleted);

} // namespace gr::burstfec::conv
