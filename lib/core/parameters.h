// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/gf2_poly.h"
#include "core/spec.h"
#include "core/text.h"

#include <map>

namespace gr::burstfec {

constexpr size_t max_polynomial_degree = 512;

//! One key of a stage, as the parser, the listings, GRC and the manual know it.
struct parameter {
    enum class kind { integer, real, boolean, polynomial, choice, list, text };

    std::string name;
    kind type = kind::integer;
    std::string help;
    double min = 0;
    double max = 0;
    std::vector<std::string> choices;
    std::string fallback;       //!< the default, as spec text; empty if there is none
    bool automatic = false;     //!< if left out, the family works it out from the others
    bool on_the_wire = true;    //!< false if only the decoder reads it
    bool writes_default = true; //!< false if the canonical spec leaves its default out

    static parameter integer(std::string name, int64_t min, int64_t max, std::string help);
    static parameter real(std::string name, double min, double max, std::string help);
    static parameter flag(std::string name, std::string help);
    static parameter polynomial(std::string name, std::string help);
    static parameter list(std::string name, std::string help);
    static parameter text(std::string name, std::string help);

    //! The first choice is the default.
    static parameter choice(std::string name, std::vector<std::string> choices, std::string help);

    parameter defaults_to(std::string value) const;
    parameter or_automatic() const;
    parameter decoder_only() const;
    parameter default_unwritten() const;
};

//! What the registry tells users about a family of stages.
struct family_info {
    std::string name;
    std::string title;   //!< for GRC and headings: "Fire"
    std::string group;   //!< "Block codes", "Interleavers", ...
    std::string summary; //!< one line
    std::string details; //!< what it corrects, when to choose it, what failure looks like
    std::string source;  //!< literature
    std::vector<std::string> examples; //!< specs; GRC's defaults come from the first
    std::vector<parameter> parameters;
};

/*!
 * The values of one stage, checked against its family's parameters. A family reads them,
 * settles those that were left out, and refuses combinations that cannot work.
 */
class arguments
{
public:
    //! \throws spec_error for an unknown, repeated, missing or ill-typed value
    arguments(const std::string& spec, const spec_stage& stage, const family_info& family);

    bool has(const std::string& key) const { return d_values.count(key) > 0; }

    int64_t integer(const std::string& key) const { return integer(value(key), key); }
    size_t size(const std::string& key) const { return static_cast<size_t>(integer(key)); }
    double real(const std::string& key) const;
    bool flag(const std::string& key) const { return value(key).atom == "true"; }
    gf2_poly polynomial(const std::string& key) const;
    const std::string& word(const std::string& key) const { return value(key).atom; }
    const spec_value& value(const std::string& key) const;

    //! One item of the list given for \p key.
    int64_t integer(const spec_value& item, const std::string& key) const;

    //! The items of a list within the value of \p key, each between \p min and \p max.
    std::vector<int64_t>
    integers(const spec_value& list, const std::string& key, int64_t min, int64_t max) const;

    //! Holds a settled value to the range of its parameter.
    void check_range(const std::string& key) const;

    //! Fixes the value that the canonical spec shows.
    template <class Value>
    void settle(const std::string& key, const Value& value)
    {
        settle_text(key, concat(value));
    }

    //! Leaves a key out of the canonical spec, because others now say the same.
    void forget(const std::string& key) { d_values.erase(key); }

    //! Throws a spec_error that points at \p key, or at the stage if it was not written.
    template <class... Parts>
    [[noreturn]] void refuse(const std::string& key, const Parts&... cause) const
    {
        refuse_at(has(key) ? value(key).offset : d_offset, concat(cause...));
    }

    //! The stage as text, with every value or only those that shape the wire.
    std::string canonical(bool wire_only = false) const;

private:
    void settle_text(const std::string& key, const std::string& text);
    void normalise(const parameter& wanted);
    [[noreturn]] void refuse_at(size_t offset, const std::string& cause) const;

    const std::string& d_spec;
    const family_info& d_family;
    size_t d_offset;
    std::map<std::string, spec_value> d_values;
};

//! A polynomial of degree 1 or more that x does not divide.
gf2_poly read_generator(const arguments& values, const std::string& key);

//! A generator that has no factor.
gf2_poly read_irreducible(const arguments& values, const std::string& key);

} // namespace gr::burstfec
