# SPDX-License-Identifier: GPL-3.0-or-later
"""The GRC blocks that rebuild lost packets."""

from __future__ import annotations

from .format import File, block, message, spec_check, spec_field

SPEC_NOTE = (
    "Spec is one conv code, the same at both ends. With length=7 at rate 1/2, any run of up to "
    "six lost cells is rebuilt once six more have come. Packets have 1 to 65535 bytes. While "
    "64 MiB of PDUs wait at the input, the oldest are skipped and reported on the status port."
)
NOTES = {
    "encoder": "Sends one cell for each packet. It mixes that packet with the ones before, and "
    "is n/k times as long as the longest of them. Any message on flush sends the extra cells "
    "that protect the last packets.",
    "decoder": "Gives back the packets of a Cell Encoder, also those whose cells were lost or "
    "damaged. Each goes out as soon as it is known, with sequence and rebuilt in its metadata. "
    "The status port tells of bad cells, and of packets that are lost for good.",
}


def files() -> list[File]:
    return [
        block(
            f"cell_{role}",
            f"Cell {role.title()} (packet erasures)",
            "Convolutional codes",
            parameters=[spec_field("conv(polys=[79, 109])")],
            inputs=[message("in"), *[message("flush", optional=True)] * (role == "encoder")],
            outputs=[message("out"), message("status", optional=True)],
            make=(f"cell_{role}", "${spec}"),
            checks=[
                spec_check(),
                "'conv' in spec.lower() and '|' not in spec # It takes conv() alone",
            ],
            documentation=[note, SPEC_NOTE],
        )
        for role, note in NOTES.items()
    ]
