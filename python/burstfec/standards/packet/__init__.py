# SPDX-License-Identifier: GPL-3.0-or-later
"""Our own packets: any length, under any code, for any modulator."""

from __future__ import annotations

from ..framing.standard import Finder, FrameByFrame, Sender, Setting, Standard
from .candidates import PacketFinder
from .wire import DEFAULT_SPEC, DEFAULT_SYNC, PacketFormat


class Packet:
    def __init__(self, spec: str, sync: str) -> None:
        self._format = PacketFormat(spec, sync)

    def finder(self) -> Finder:
        return PacketFinder(self._format)

    def sender(self) -> Sender:
        return FrameByFrame(self._format.encode)


STANDARD = Standard(
    "packet",
    "Packets of 1 to 65,535 bytes under any code, for any modulator",
    Packet,
    {
        "spec": Setting(DEFAULT_SPEC, "The code. Both ends need the same."),
        "sync": Setting(DEFAULT_SYNC, "16 to 64 zeros and ones, or hexadecimal digits after 0x."),
    },
)
