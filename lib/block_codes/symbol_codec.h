// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "block_codes/word_stage.h"

namespace gr::burstfec {

//! A code of symbols as it goes on the wire: information first, then the checks.
struct symbol_layout {
    size_t width;  //!< bits in a symbol, at most 32
    size_t n;      //!< symbols in a row
    size_t checks; //!< of which so many are checks
    size_t depth;  //!< wire symbol i belongs to row i mod depth

    size_t k() const { return n - checks; }

    //! The longest burst that cannot touch more than \p symbols symbols of any row.
    uint64_t burst_within(size_t symbols) const
    {
        return symbols ? (symbols * depth - 1) * width + 1 : 0;
    }
};

//! The symbols of one row, highest power first. There may be fewer than n.
struct symbol_row {
    const uint8_t* narrow; //!< if they have at most eight bits
    const uint32_t* wide;  //!< otherwise
    size_t stride;
    size_t count;
    size_t first_bits; //!< of the first symbol; any above them are zeros that were not sent

    //! The soft values of symbol i end at soft_end + i * stride * width. Null for hard input.
    const float* soft_end;

    uint32_t operator[](size_t index) const
    {
        return narrow ? narrow[index * stride] : wide[index * stride];
    }
};

struct symbol_error {
    uint32_t index; //!< in the row
    uint32_t value; //!< to add
};

using symbol_errors = std::vector<symbol_error>;

//! What a family adds to the layout. Each coder has its own, so it may keep scratch space.
class row_coder
{
public:
    virtual ~row_coder() = default;
    virtual void make_checks(const symbol_row& information, uint32_t* checks) = 0;

    //! Fills \p errors, which comes empty. Returns false if the row is beyond repair.
    virtual bool locate(const symbol_row& received, symbol_errors& errors) = 0;
};

//! The stage behind Reed-Solomon and Burton codes. A word is `depth` rows.
class symbol_stage : public word_stage
{
public:
    //! Each row survives \p errors wrong symbols.
    symbol_stage(const symbol_layout& layout, size_t errors);

    const symbol_layout& layout() const { return d_layout; }
    size_t errors() const { return d_errors; }

    std::unique_ptr<word_codec> codec() const override;
    std::optional<protection> protect(const std::optional<protection>& outer) const override;
    description describe() const override;

protected:
    virtual std::unique_ptr<row_coder> make_row_coder() const = 0;

private:
    symbol_layout d_layout;
    size_t d_errors;
};

} // namespace gr::burstfec
