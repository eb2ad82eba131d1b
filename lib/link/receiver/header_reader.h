// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/receiver/acquisition.h"
#include "link/receiver/excerpt.h"

#include <functional>

namespace gr::burstfec::link {

struct heard_header {
    bytes fields;
    track along; //!< of the signature's steps
};

/*!
 * Reads a format's header at a sighting, with no equalizer. The pilots on either side of a header
 * step repeat its two symbols, so each counts two or three times. Differential products need no
 * phase, so those of the strong paths are simply added.
 */
class header_reader
{
public:
    header_reader(const signature& marks, std::function<bool(const bytes&)> is_sound);

    std::optional<heard_header> read(excerpt& cutting, const sighting& seen);

private:
    std::optional<heard_header>
    try_paths(const excerpt& cutting, const std::vector<double>& delays, track along);
    void
    add_products(const std::vector<sample>& path, double offset, std::vector<sample>& sums) const;
    bytes decode(const std::vector<sample>& turns, bool swapped);

    const signature& d_marks;
    std::function<bool(const bytes&)> d_is_sound;
    std::unique_ptr<coder> d_decoder;
    std::vector<int8_t> d_pilot_signs; //!< for each step; 0 if it is no pilot
};

} // namespace gr::burstfec::link
