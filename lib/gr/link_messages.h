// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/receiver/reports.h"

#include <pmt/pmt.h>

// What link_rx says of a frame, as the dictionaries that docs/link.md lists.

namespace gr::burstfec {

//! Goes with each packet.
pmt::pmt_t frame_metadata(const link::received_frame& frame);

//! The metadata, and what a meter needs besides. What only a trace needs costs time.
BURSTFEC_API pmt::pmt_t frame_report(const link::received_frame& frame, bool for_trace);

//! It has the keys of a report, so that a reader of those can take it.
pmt::pmt_t no_signal_report(const pmt::pmt_t& last_metadata);

} // namespace gr::burstfec
