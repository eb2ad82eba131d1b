// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "block_codes/reed_solomon/erasure_trials.h"
#include "core/lazy.h"
#include "core/puncturing_map.h"

namespace gr::burstfec {

class rs_stage : public symbol_stage
{
public:
    rs_stage(const rs_design& design, size_t depth, rs_limits limits)
        : symbol_stage({ design.field.degree(), design.n, design.checks, depth }, limits.errors),
          d_design(design),
          d_limits(limits)
    {
    }

    bool uses_soft() const override { return d_limits.erasures > 0; }

    std::optional<protection> protect(const std::optional<protection>& outer) const override
    {
        protection own = symbol_stage::protect(outer).value();
        own.erasures = layout().burst_within(d_limits.erasures);
        return own;
    }

    std::string objection_to(const puncturing_map& deleted) const override
    {
        return deleted.why_beyond(*this, d_limits.erasures, *describe().depth);
    }

protected:
    std::unique_ptr<row_coder> make_row_coder() const override
    {
        return make_rs_rows(d_code.get([&] { return std::make_shared<reed_solomon>(d_design); }),
                            d_limits);
    }

private:
    rs_design d_design;
    rs_limits d_limits;
    lazy<reed_solomon> d_code;
};

//! n, k, field and first_root, followed by the family's \p own.
std::vector<parameter> with_rs_parameters(const std::vector<parameter>& own);

//! Reads those four, for consecutive roots and the conventional basis.
rs_design read_rs_design(arguments& values);

} // namespace gr::burstfec
