# SPDX-License-Identifier: GPL-3.0-or-later
"""Where each block stands in GRC's menu, which is sorted by name at every level."""

from __future__ import annotations

from gnuradio import burstfec

JOBS = {
    "1 Compare codes": ("coded_channel", "error_meter"),
    "2 Protect a stream": ("encoder", "decoder"),
    "3 Send over a radio link": ("link_transmitter", "link_rx", "link_meter", "link_arq"),
    "4 Send over your own modulator": ("packet_encoder", "packet_decoder"),
    "5 Receive a standard": ("demodulator", "deframer"),
}


def category(block_id: str, group: str) -> str:
    """The blocks that most people need stand under their job, and the rest under their group."""
    for job, keys in JOBS.items():
        if block_id.removeprefix("burstfec_") in keys:
            return f"[Burst FEC]/{job}"
    if group in {family.group for family in burstfec.families()}:
        return f"[Burst FEC]/Code families/{group}"
    return f"[Burst FEC]/{group}"
