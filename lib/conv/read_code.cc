// SPDX-License-Identifier: GPL-3.0-or-later
#include "conv/read_code.h"

namespace gr::burstfec::conv {
namespace {

//! Reads the decimal digits of an item as octal ones, unless it shows its base.
int64_t read_octal(const arguments& values, spec_value item)
{
    const size_t sign = item.atom.rfind('-', 0) == 0;
    if (!item.is_list && item.atom.find_first_not_of("0123456789", sign) == std::string::npos) {
        if (item.atom.find_first_of("89") != std::string::npos) {
            values.refuse("octal", item.atom, " is not octal; GNU Radio's integers go in polys");
        }
        item.atom.insert(sign, "0o");
    }
    return values.integer(item, "octal");
}

void read_masks(arguments& values, const std::string& key, conv_code& code)
{
    const std::vector<spec_value>& items = values.value(key).items;
    if (items.size() < 2 || items.size() > max_outputs) {
        values.refuse(key, key, " needs 2 to ", max_outputs, " polynomials, not ", items.size());
    }
    const size_t most = values.has("length") ? values.size("length") : max_length;
    for (const spec_value& item : items) {
        const int64_t poly = key == "octal" ? read_octal(values, item) : values.integer(item, key);
        if (poly == 0) {
            values.refuse(key, "a polynomial of 0 sends nothing of the data");
        }
        const size_t width = bit_length(std::abs(poly));
        if (width > most) {
            values.refuse(key,
                          item.atom,
                          " is wider than ",
                          values.has("length") ? "length=" : "the longest register, of ",
                          most,
                          " bits",
                          key == "polys" ? "; a textbook's octal numbers go in octal=[...]" : "");
        }
        code.length = std::max(code.length, values.has("length") ? most : width);
        code.masks.push_back(std::abs(poly));
        code.inverted = code.inverted << 1 | (poly < 0);
    }
    if (key == "octal") {
        for (uint32_t& mask : code.masks) {
            mask = mirrored(mask, code.length);
        }
    }
}

std::string catastrophe(const conv_code& code)
{
    gf2_poly common;
    for (const uint32_t mask : code.masks) {
        common = gcd(gf2_poly(mask), common);
    }
    return code.k == 1 ? "the polynomials share the factor " + common.terms()
                       : "some data that is not zero encodes to zeros";
}

} // namespace

conv_code read_code(arguments& values)
{
    if (values.has("polys") && values.has("octal")) {
        values.refuse("octal", "give polys or octal, not both");
    }
    if (!values.has("polys") && !values.has("octal")) {
        if (values.has("length") && values.size("length") != 7) {
            values.refuse("length", "give polys or octal too; only length=7 has a default code");
        }
        values.settle("polys", "[79, 109]");
    }
    const std::string key = values.has("octal") ? "octal" : "polys";
    conv_code code;
    code.k = values.size("k");
    read_masks(values, key, code);
    if (code.k >= code.n()) {
        values.refuse("k", "k must be less than the number of polynomials, ", code.n());
    }
    if (code.length <= code.k) {
        values.refuse("length", "length must be more than k=", code.k, ", or there is no memory");
    }
    if (code.is_catastrophic()) {
        values.refuse(key,
                      "this code is catastrophic: ",
                      catastrophe(code),
                      ", so a few channel errors could spoil all that follows");
    }
    std::vector<std::string> polys(code.n());
    for (size_t i = 0; i < code.n(); i++) {
        polys[i] = concat(code.inverted >> (code.n() - 1 - i) & 1 ? "-" : "", code.masks[i]);
    }
    values.settle("polys", "[" + join(polys, ", ") + "]");
    values.settle("length", code.length);
    values.forget("octal");
    return code;
}

} // namespace gr::burstfec::conv
