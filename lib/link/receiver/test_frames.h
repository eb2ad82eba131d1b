// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/air/format2.h"

namespace gr::burstfec::link {

//! The body of the test frame that a failed frame's \p guess resembles beyond chance, if any.
std::optional<bytes> test_frame_like(const bytes& guess, mode which);

} // namespace gr::burstfec::link
