// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::burstfec {

/*!
 * The order of `shuffle`: for each place of a block as it is sent, the item that goes there.
 * It is a stored format, which the manual states. It must never change.
 */
std::vector<uint32_t> spread_order(size_t size, uint64_t seed);

} // namespace gr::burstfec
