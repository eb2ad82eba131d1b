// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "conv/syndrome/tables.h"
#include "core/lazy.h"
#include "soft/sliding/code.h"

namespace gr::burstfec {

//! A frame is the information in whole blocks, then zero blocks until the last is decided.
class syndrome_stage : public stage
{
public:
    //! Only a code with a \p promise can use \p soft values.
    syndrome_stage(syndrome_design design, std::optional<protection> promise, bool soft = false);

    const syndrome_design& design() const { return d_design; }
    shared_syndrome_tables tables() const;

    double rate() const override;
    uint64_t latency() const override { return d_design.latency() * d_design.n; }
    uint64_t soft_latency() const override;
    uint64_t cycle() const override { return d_design.k(); }
    uint64_t encoded_length(uint64_t bits) const override;
    uint64_t coded_position(uint64_t position) const override;
    uint64_t source_position(uint64_t position) const override;
    std::optional<protection> protect(const std::optional<protection>& outer) const override;
    bool uses_soft() const override { return d_soft; }
    bool uses_gaps() const override { return false; }
    erasure_model erasures() const override;
    description describe() const override;
    std::unique_ptr<stage_coder> encoder() const override;
    std::unique_ptr<stage_coder> decoder(carrier in, carrier out, stage_log& log) const final;

protected:
    virtual std::unique_ptr<stage_coder> hard_decoder(stage_log& log) const;

    //! The code as it lies on the wire.
    virtual sliding::code sliding_checks() const;

private:
    syndrome_design d_design;
    std::vector<size_t> d_information_lanes;
    std::optional<protection> d_promise;
    bool d_soft;
    lazy<syndrome_tables> d_tables;
};

protection burst_promise(uint64_t burst, uint64_t guard, uint64_t alignment = 1);

//! The `n` of a family of rate (n-1)/n.
parameter block_length_parameter(int64_t most);

//! Adds `depth`, `interleave` and `soft`.
std::vector<parameter> with_depth_parameters(std::vector<parameter> own);

//! Whether the user asked for interleaving by the bit.
bool interleaves_bits(const arguments& values);

//! Interleaves a design as `depth` and `interleave` say, and scales its guarantee to match.
std::shared_ptr<const stage>
build_interleaved(const arguments& values, syndrome_design design, protection promise);

//! The closing paragraph of these families' descriptions.
inline constexpr const char* no_detection_note =
    "\n\nThe decoder cannot detect failure. `corrected` means that it changed bits, and "
    "`unchecked` that it did not or had to guess; beyond the guarantee, either may hide errors.";

} // namespace gr::burstfec
