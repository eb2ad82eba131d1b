// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/receiver/receiver.h"

namespace gr::burstfec::link {

//! For receiver_settings::older_format. \throws std::invalid_argument if the code fits no format
BURSTFEC_API std::unique_ptr<assembler>
format1_reader(const frame_code& code, burst_buffer& buffer, receiver_counts& counts);

} // namespace gr::burstfec::link
