// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/parameters.h"

#include <algorithm>

// For stages that are either named, as crc(name=crc32), or described by a `poly` and more.

namespace gr::burstfec {

template <class Design>
using presets = std::vector<std::pair<std::string, Design>>;

template <class Design>
parameter name_parameter(const presets<Design>& known, const std::string& help)
{
    std::vector<std::string> names{ "auto" };
    for (const auto& named : known) {
        names.push_back(named.first);
    }
    return parameter::choice("name", names, help);
}

//! The preset that is named, or the first; nothing if `poly` and \p details describe one instead.
template <class Design>
std::optional<Design> read_preset(arguments& values,
                                  const presets<Design>& known,
                                  const std::vector<std::string>& details)
{
    const bool named = values.word("name") != "auto";
    if (!named && values.has("poly")) {
        values.forget("name");
        return std::nullopt;
    }
    for (const std::string& key : details) {
        if (values.has(key)) {
            values.refuse(
                key, named ? "give either name or " + key + ", not both" : key + " needs poly");
        }
    }
    const auto found = std::find_if(known.begin(), known.end(), [&](const auto& preset) {
        return !named || preset.first == values.word("name");
    });
    values.settle("name", found->first);
    return found->second;
}

//! Reads the \p width bits of a register, which are \p usual if left out, and settles them in hex.
uint64_t read_register(arguments& values, const std::string& key, size_t width, uint64_t usual);

} // namespace gr::burstfec
