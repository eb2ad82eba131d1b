// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/chain.h"
#include "link/air/checksums.h"

namespace gr::burstfec::link {

//! A spec as the link uses it: from whole bytes to coded bits. The link maps to DQPSK by itself.
class frame_code
{
public:
    //! A closing dqpsk() is ignored. \throws std::invalid_argument
    explicit frame_code(const std::string& spec);

    const chain& stages() const { return *d_chain; }
    size_t coded_bits(size_t size) const { return d_chain->encoded_length(8 * size); }

    //! One bit to a byte.
    std::vector<uint8_t> encode(const bytes& data) const;

private:
    std::shared_ptr<const chain> d_chain;
};

//! The spec of the first \p count stages.
std::string spec_of_first(const chain& stages, size_t count);

//! Runs a decoder that gives bytes over one frame, and returns the first \p size of them.
bytes decode_bytes(coder& decoder, const void* items, size_t count, size_t size);

} // namespace gr::burstfec::link
