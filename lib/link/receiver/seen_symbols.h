// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/receiver/frame_decoder.h"

namespace gr::burstfec::link {

//! What a frame did to any symbols, as a trace keeps it. docs/formats.md defines the parts.
struct seen_symbols {
    std::vector<sample> symbols;
    std::vector<double> echo_delays;
    std::vector<sample> echo_gains; //!< for each echo, one for each block of path_gains

    //! Only if the content is unknown. The modulation is then still on the symbols.
    std::optional<double> noise;
};

//! \param frame must have its `burst`
seen_symbols take_off_modulation(const received_frame& frame);

} // namespace gr::burstfec::link
