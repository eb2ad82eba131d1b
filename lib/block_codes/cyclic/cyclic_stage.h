// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "block_codes/cyclic/error_locator.h"
#include "block_codes/word_stage.h"
#include "core/lazy.h"

namespace gr::burstfec {

constexpr int64_t max_word_bits = int64_t{ 1 } << 20;
constexpr int64_t max_depth = int64_t{ 1 } << 16;

//! Finding a code's capability takes about n * deg g steps, and naming it must stay quick.
constexpr int64_t max_profiled_bits = 65535;

//! A polynomial code, cyclic or shortened, as it goes on the wire.
struct cyclic_layout {
    gf2_poly g;
    size_t n;
    size_t depth = 1; //!< wire bit i belongs to row i mod depth
    bool invert_parity = false;

    size_t checks() const { return g.degree(); }
};

//! What a family promises for one row.
struct row_promise {
    size_t corrects;
    size_t detects;
    double accepted_patterns; //!< error patterns that the decoder acts on; 0 if no formula says
    size_t errors = 0;        //!< wrong bits that it corrects wherever they lie
};

//! Makes the codecs of one code, which share its tables.
class cyclic_tables
{
public:
    virtual ~cyclic_tables() = default;
    virtual std::unique_ptr<word_codec> codec() const = 0;
};

//! One row at a time, 64 bits per step.
std::shared_ptr<const cyclic_tables>
make_serial_tables(const cyclic_layout& layout, std::shared_ptr<const error_locator> locator);

//! 64 interleaved rows at a time, one bit of each per step.
std::shared_ptr<const cyclic_tables>
make_sliced_tables(const cyclic_layout& layout, std::shared_ptr<const error_locator> locator);

//! The stage behind every polynomial code. Families differ in how they locate errors.
class cyclic_stage : public word_stage
{
public:
    using locator_factory = std::function<std::shared_ptr<const error_locator>()>;

    cyclic_stage(cyclic_layout layout, row_promise promise, locator_factory make_locator);

    std::unique_ptr<word_codec> codec() const override;
    std::optional<protection> protect(const std::optional<protection>& outer) const override;
    description describe() const override;

private:
    std::shared_ptr<const error_locator> locator() const { return d_locator.get(d_make_locator); }
    void try_random_words(description& own) const;

    cyclic_layout d_layout;
    row_promise d_promise;
    locator_factory d_make_locator;
    lazy<error_locator> d_locator;
    lazy<cyclic_tables> d_tables;
};

//! A cyclic_stage that decodes soft values too, unless the spec says otherwise.
std::shared_ptr<const word_stage> make_cyclic_stage(const arguments& values,
                                                    const cyclic_layout& layout,
                                                    const row_promise& promise,
                                                    const cyclic_stage::locator_factory& locator);

//! The parameters that all polynomial codes have, after the family's \p own.
std::vector<parameter> with_layout_parameters(std::vector<parameter> own);

//! Reads those parameters and settles n, which may be given as k, or left at \p full_length.
cyclic_layout
read_layout(arguments& values, const gf2_poly& g, std::optional<uint64_t> full_length);

//! Reads `wrap`, which is legal only for a code that is not shortened.
bool read_wrap(const arguments& values, const cyclic_layout& layout);

//! How many bursts a search accepts.
double count_bursts(const burst_search& search);

//! Refuses a `burst` that no code with so many check bits corrects, and offers \p capability.
void check_reiger_bound(const arguments& values, const cyclic_layout& layout, size_t capability);

} // namespace gr::burstfec
