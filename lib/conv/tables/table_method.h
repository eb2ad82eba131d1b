// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "conv/conv_stage.h"
#include "conv/tables/correction_table.h"

namespace gr::burstfec::conv {

//! Decodes terminated frames: corrects the code bits from a table, then inverts the code.
class table_method : public decoding_method
{
public:
    table_method(conv_code code, inverse_code inverse, table_settings settings);

    const table_settings& settings() const { return d_settings; }

    uint64_t delay() const override;
    bool uses_soft() const override { return d_settings.kind == table_kind::soft_table; }
    void describe(description& own) const override;
    std::unique_ptr<stage_coder> decoder(stage_log& log) const override;

private:
    conv_code d_code;
    inverse_code d_inverse;
    table_settings d_settings;
    lazy<correction_table> d_table;
};

} // namespace gr::burstfec::conv
