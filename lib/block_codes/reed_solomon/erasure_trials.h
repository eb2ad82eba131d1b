// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "block_codes/reed_solomon/algebra.h"

namespace gr::burstfec {

//! What a Reed-Solomon decoder may attempt in one row.
struct rs_limits {
    size_t errors;
    size_t erasures;
};

//! Codes rows. Given soft values, it chooses which symbols to erase.
std::unique_ptr<row_coder> make_rs_rows(std::shared_ptr<const reed_solomon> code, rs_limits limits);

} // namespace gr::burstfec
