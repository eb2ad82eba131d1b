// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "block_codes/reed_solomon/key_equation.h"
#include "block_codes/symbol_codec.h"

namespace gr::burstfec {

//! The generator's roots are alpha^(root_step * j), for `checks` values of j from first_root.
struct rs_design {
    gf2_poly field;
    size_t n;
    size_t checks;
    size_t first_root;
    size_t root_step;
    bool dual_basis;
};

//! The algebra of one Reed-Solomon code. It is immutable. Symbols are as on the wire.
class reed_solomon
{
public:
    explicit reed_solomon(const rs_design& design);
    reed_solomon(const reed_solomon&) = delete;
    reed_solomon& operator=(const reed_solomon&) = delete;

    size_t checks() const { return d_design.checks; }
    size_t width() const { return d_field.bits(); }

    void make_checks(const symbol_row& information, uint32_t* checks) const;

    //! Returns false for a codeword. Otherwise \p syndromes is left in the form that solve() takes.
    bool is_damaged(const symbol_row& received, uint32_t* syndromes) const;

    /*!
     * Finds the codeword that differs in the \p erased symbols and in v others, where
     * 2v + erasures <= checks and v <= \p most_errors. Returns false if there is none.
     * The errors are listed from the last symbol to the first.
     */
    bool solve(const uint32_t* syndromes,
               size_t length,
               const std::vector<uint32_t>& erased,
               size_t most_errors,
               symbol_errors& errors) const;

private:
    void make_matrices(const std::vector<element>& generator);
    element error_value(const uint32_t* evaluator,
                        const uint32_t* locator,
                        size_t degree,
                        uint32_t power) const;
    uint32_t on_the_wire(element value) const
    {
        return d_to_wire.empty() ? value : d_to_wire[value];
    }

    rs_design d_design;
    galois_field d_field;
    root_finder d_roots;
    std::vector<uint32_t> d_to_wire;        //!< empty in the conventional basis
    std::vector<uint32_t> d_generator_logs; //!< highest power first, after the leading 1
    std::optional<byte_matrix> d_check_matrix;
    std::optional<byte_matrix> d_syndrome_matrix;
};

} // namespace gr::burstfec
