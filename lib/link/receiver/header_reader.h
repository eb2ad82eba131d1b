// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/receiver/acquisition.h"
#include "link/receiver/burst_buffer.h"

#include <functional>

namespace gr::burstfec::link {

struct heard_header {
    bytes fields;
    sync_estimate sync; //!< of the signature's steps
};

/*!
 * Reads a format's header at a detection, with no equalizer. The pilots on either side of a header
 * step repeat its two symbols, so each counts two or three times. Differential products need no
 * phase, so those of the strong paths are simply added.
 */
class header_reader
{
public:
    header_reader(const signature& marks, std::function<bool(const bytes&)> is_sound);

    std::optional<heard_header> read(burst_buffer& buffer, const detection& hit);

private:
    std::optional<heard_header>
    try_paths(const burst_buffer& buffer, const std::vector<double>& delays, sync_estimate sync);
    void
    add_products(const std::vector<sample>& path, double offset, std::vector<sample>& sums) const;
    bytes decode(const std::vector<sample>& products, bool swapped);

    const signature& d_marks;
    std::function<bool(const bytes&)> d_is_sound;
    std::unique_ptr<coder> d_decoder;
    std::vector<int8_t> d_pilot_signs; //!< for each step; 0 if it is no pilot
};

} // namespace gr::burstfec::link
