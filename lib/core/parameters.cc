// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/parameters.h"

#include <algorithm>
#include <charconv>
#include <iomanip>
#include <set>

namespace gr::burstfec {
namespace {

parameter make_parameter(std::string name, parameter::kind type, std::string help)
{
    parameter made;
    made.name = std::move(name);
    made.type = type;
    made.help = std::move(help);
    return made;
}

//! Bits per digit for a "0b", "0o" or "0x" prefix; 0 without one.
unsigned prefix_width(std::string_view text)
{
    const std::string_view prefix = text.substr(0, 2);
    return prefix == "0b" ? 1 : prefix == "0o" ? 3 : prefix == "0x" ? 4 : 0;
}

std::optional<int64_t> read_digits(std::string_view digits, int base)
{
    int64_t number = 0;
    const char* end = digits.data() + digits.size();
    const auto [stop, error] = std::from_chars(digits.data(), end, number, base);
    if (stop != end || error == std::errc::invalid_argument || digits[0] == '-') {
        return std::nullopt;
    }
    // An overflow then fails the range check, whose message gives the range.
    return error == std::errc() ? number : INT64_MAX;
}

std::optional<int64_t> read_integer(std::string_view text)
{
    const bool negative = text.substr(0, 1) == "-";
    text.remove_prefix(negative);
    const unsigned width = prefix_width(text);
    const auto number = read_digits(text.substr(width ? 2 : 0), width ? 1 << width : 10);
    return number && negative ? -*number : number;
}

std::optional<double> read_real(const std::string& text)
{
    std::istringstream stream(text);
    stream.imbue(std::locale::classic());
    double number = 0;
    stream >> number;
    return stream.eof() && !stream.fail() ? std::optional(number) : std::nullopt;
}

std::optional<gf2_poly> read_digit_polynomial(std::string_view digits, unsigned width)
{
    gf2_poly result;
    for (size_t i = 0; i < digits.size(); i++) {
        const auto digit = read_digits(digits.substr(i, 1), 1 << width);
        if (!digit) {
            return std::nullopt;
        }
        result.add_shifted(gf2_poly(*digit), width * (digits.size() - 1 - i));
    }
    return digits.empty() ? std::nullopt : std::optional(result);
}

std::optional<gf2_poly> read_term_polynomial(const std::string& text)
{
    gf2_poly result;
    std::istringstream terms(text + "+");
    for (std::string term; std::getline(terms, term, '+');) {
        const auto power = term == "1"                ? 0
                           : term == "x"              ? 1
                           : term.rfind("x^", 0) == 0 ? read_digits(term.substr(2), 10)
                                                      : std::nullopt;
        if (!power) {
            return std::nullopt;
        }
        if (*power > static_cast<int64_t>(max_polynomial_degree)) {
            return gf2_poly::monomial(max_polynomial_degree + 1);
        }
        if (result.coefficient(*power)) {
            return std::nullopt;
        }
        result.flip(*power);
    }
    return result;
}

std::string both_readings(const std::string& digits, int64_t as_decimal)
{
    const gf2_poly decimal(as_decimal);
    std::string advice = concat(decimal.octal(), " (", decimal.terms(), ") if it is decimal");
    if (const auto octal = read_digit_polynomial(digits, 3)) {
        return concat(octal->octal(), " (", octal->terms(), ") if it is octal, or ", advice);
    }
    return advice;
}

} // namespace

parameter parameter::integer(std::string name, int64_t min, int64_t max, std::string help)
{
    parameter made =
        real(std::move(name), static_cast<double>(min), static_cast<double>(max), std::move(help));
    made.type = kind::integer;
    return made;
}

parameter parameter::real(std::string name, double min, double max, std::string help)
{
    parameter made = make_parameter(std::move(name), kind::real, std::move(help));
    made.min = min;
    made.max = max;
    return made;
}

parameter parameter::flag(std::string name, std::string help)
{
    return make_parameter(std::move(name), kind::boolean, std::move(help)).defaults_to("false");
}

parameter parameter::polynomial(std::string name, std::string help)
{
    return make_parameter(std::move(name), kind::polynomial, std::move(help));
}

parameter parameter::list(std::string name, std::string help)
{
    return make_parameter(std::move(name), kind::list, std::move(help));
}

parameter parameter::text(std::string name, std::string help)
{
    return make_parameter(std::move(name), kind::text, std::move(help));
}

parameter parameter::choice(std::string name, std::vector<std::string> choices, std::string help)
{
    parameter made = make_parameter(std::move(name), kind::choice, std::move(help));
    made.fallback = choices.front();
    made.choices = std::move(choices);
    return made;
}

parameter parameter::defaults_to(std::string value) const
{
    parameter changed = *this;
    changed.fallback = std::move(value);
    return changed;
}

parameter parameter::or_automatic() const
{
    parameter changed = *this;
    changed.automatic = true;
    return changed;
}

parameter parameter::default_unwritten() const
{
    parameter changed = *this;
    changed.writes_default = false;
    return changed;
}

parameter parameter::decoder_only() const
{
    parameter changed = *this;
    changed.on_the_wire = false;
    return changed;
}

arguments::arguments(const std::string& spec, const spec_stage& stage, const family_info& family)
    : d_spec(spec), d_family(family), d_offset(stage.offset)
{
    std::vector<std::string> keys;
    keys.reserve(family.parameters.size());
    for (const parameter& known : family.parameters) {
        keys.push_back(known.name);
    }
    std::set<std::string> seen;
    for (const auto& [key, offset, given] : stage.arguments) {
        if (std::find(keys.begin(), keys.end(), key) == keys.end()) {
            refuse_at(offset, concat("no parameter is named '", key, "'; ", suggest(key, keys)));
        }
        if (!seen.insert(key).second) {
            refuse_at(offset, concat(key, " is given twice"));
        }
        if (given.atom != "auto") {
            d_values[key] = given;
        }
    }
    for (const parameter& wanted : family.parameters) {
        if (!has(wanted.name) && !wanted.fallback.empty()) {
            settle_text(wanted.name, wanted.fallback);
        }
        if (has(wanted.name)) {
            normalise(wanted);
        } else if (!wanted.automatic) {
            refuse(wanted.name, wanted.name, " is missing, as in ", family.examples.front());
        }
    }
}

void arguments::normalise(const parameter& wanted)
{
    const std::string& key = wanted.name;
    const std::string given = value(key).text();
    if (value(key).is_list != (wanted.type == parameter::kind::list)) {
        refuse(key, key, value(key).is_list ? " cannot be a list" : " must be a list in [ ]");
    }
    const auto check_choice = [&](const std::vector<std::string>& choices) {
        if (std::find(choices.begin(), choices.end(), given) == choices.end()) {
            refuse(key, key, " cannot be '", given, "'; ", suggest(given, choices));
        }
    };
    switch (wanted.type) {
    case parameter::kind::integer:
        check_range(key);
        return settle(key, integer(key));
    case parameter::kind::real:
        return check_range(key);
    case parameter::kind::boolean:
        return check_choice({ "true", "false" });
    case parameter::kind::choice:
        return check_choice(wanted.choices);
    case parameter::kind::polynomial:
        return settle(key, polynomial(key).octal());
    case parameter::kind::list:
    case parameter::kind::text:
        return;
    }
}

void arguments::check_range(const std::string& key) const
{
    const parameter& wanted =
        *std::find_if(d_family.parameters.begin(),
                      d_family.parameters.end(),
                      [&](const parameter& known) { return known.name == key; });
    const double number =
        wanted.type == parameter::kind::real ? real(key) : static_cast<double>(integer(key));
    if (number < wanted.min || number > wanted.max) {
        refuse(key,
               std::setprecision(15),
               key,
               " must be from ",
               wanted.min,
               " to ",
               wanted.max,
               ", not ",
               word(key));
    }
}

const spec_value& arguments::value(const std::string& key) const
{
    if (!has(key)) {
        refuse_at(d_offset, key + " is missing");
    }
    return d_values.at(key);
}

int64_t arguments::integer(const spec_value& item, const std::string& key) const
{
    const auto number = item.is_list ? std::nullopt : read_integer(item.atom);
    if (!number) {
        refuse_at(item.offset, concat(key, " needs a whole number here, not '", item.text(), "'"));
    }
    return *number;
}

std::vector<int64_t>
arguments::integers(const spec_value& list, const std::string& key, int64_t min, int64_t max) const
{
    if (!list.is_list) {
        refuse_at(list.offset, concat(key, " needs a list in [ ] here, not '", list.atom, "'"));
    }
    std::vector<int64_t> numbers;
    for (const spec_value& item : list.items) {
        numbers.push_back(integer(item, key));
        if (numbers.back() < min || numbers.back() > max) {
            refuse_at(item.offset,
                      concat(key, " takes values from ", min, " to ", max, ", not ", item.atom));
        }
    }
    return numbers;
}

double arguments::real(const std::string& key) const
{
    const auto number = read_real(word(key));
    if (!number) {
        refuse(key, key, " must be a number, not '", word(key), "'");
    }
    return *number;
}

gf2_poly arguments::polynomial(const std::string& key) const
{
    const std::string& text = word(key);
    if (const auto bare = read_digits(text, 10)) {
        refuse(key,
               key,
               "=",
               text,
               " does not show its base; write ",
               *bare == INT64_MAX ? "0o, 0x or 0b in front" : both_readings(text, *bare));
    }
    const unsigned width = prefix_width(text);
    const auto found =
        width ? read_digit_polynomial(text.substr(2), width) : read_term_polynomial(text);
    if (!found) {
        refuse(key, key, " must be a polynomial such as 0o45, 0x25, 0b100101 or x^5+x^2+1");
    }
    if (found->degree() > max_polynomial_degree) {
        refuse(key, "the degree of ", key, " may be at most ", max_polynomial_degree);
    }
    return *found;
}

void arguments::settle_text(const std::string& key, const std::string& text)
{
    const size_t offset = has(key) ? value(key).offset : d_offset;
    d_values[key] = parse_spec("stage(key=" + text + ")")[0].arguments[0].value;
    d_values[key].offset = offset;
}

std::string arguments::canonical(bool wire_only) const
{
    std::vector<std::string> parts;
    for (const parameter& known : d_family.parameters) {
        if (has(known.name) && (known.on_the_wire || !wire_only) &&
            (known.writes_default || value(known.name).text() != known.fallback)) {
            parts.push_back(known.name + "=" + value(known.name).text());
        }
    }
    return d_family.name + "(" + join(parts, ", ") + ")";
}

void arguments::refuse_at(size_t offset, const std::string& cause) const
{
    refuse_spec(d_spec, offset, d_family.name + ": " + cause);
}

gf2_poly read_generator(const arguments& values, const std::string& key)
{
    gf2_poly found = values.polynomial(key);
    if (found.degree() == 0 || !found.coefficient(0)) {
        values.refuse(key, key, "=", found.terms(), " must have degree 1 or more and end in +1");
    }
    return found;
}

gf2_poly read_irreducible(const arguments& values, const std::string& key)
{
    gf2_poly found = read_generator(values, key);
    if (const auto factor = proper_factor(found)) {
        values.refuse(
            key, key, "=", found.terms(), " is reducible: ", factor->terms(), " divides it");
    }
    return found;
}

} // namespace gr::burstfec
