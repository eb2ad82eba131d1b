# SPDX-License-Identifier: GPL-3.0-or-later
"""The GRC block for retransmission."""

from __future__ import annotations

from gnuradio.burstfec.packets.arq.frames import LONGEST_PACKET

from .format import File, block, field, message, switch


def files() -> list[File]:
    return [
        block(
            "link_arq",
            "Link ARQ (retransmission)",
            "Link",
            parameters=[
                switch("half_duplex", "Take Turns"),
                switch("adapt", "Choose Mode", default=True),
                field("timeout", "Timeout (s)", "real", "10"),
                field("link_name", "Link Name", "string", "", hide="part"),
            ],
            inputs=[message("in", optional=True), message("from_link")],
            outputs=[
                message("out", optional=True),
                message("to_link"),
                message("status", optional=True),
            ],
            make=("link_arq", "${half_duplex}, ${adapt}, ${timeout}, ${link_name}"),
            checks=["timeout > 0"],
            documentation=[
                "Delivers the PDUs on in to the out of a Link ARQ at the far end, once and in "
                "order, by sending again what was lost. Connect to_link to a Link Transmitter or "
                "a Packet Encoder, and from_link to a Link Receiver or a Packet Decoder. "
                f"Packets have 1 to {LONGEST_PACKET} bytes, and go without their metadata.",
                "Set Take Turns if both stations use one frequency. With Choose Mode, it moves "
                "the Link Transmitter between robust, standard and fast as the signal allows. "
                "Only stations with the same Link Name pair up.",
                "The status port says connected, gone (after Timeout seconds of silence), back "
                "and restarted. It says bad_input for each PDU that is refused, as when 64 MiB "
                "already wait. The block runs until the flowgraph is stopped.",
            ],
        )
    ]
