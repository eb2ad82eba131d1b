# SPDX-License-Identifier: GPL-3.0-or-later
"""Packs packets of any size into frames, and takes them out again."""

from __future__ import annotations

from ..runtime.pdus import PduQueue
from .slots import seal, unseal

LONGEST_PACKET = 1 << 20
LONGEST_RECORD = 0x3FFF
_FIRST, _LAST = 0x8000, 0x4000


class Packer:
    def __init__(self) -> None:
        self._queue = PduQueue[bytes]()
        self._rest = memoryview(b"")
        """Of the packet that the last frame began."""

    @property
    def waiting(self) -> int:
        """Bytes of memory that hold packets."""
        return self._queue.memory + len(self._rest)

    def add(self, packet: bytes) -> None:
        """Raises ValueError for a wrong size, or when the queue is full."""
        if not 0 < len(packet) <= LONGEST_PACKET:
            raise ValueError(
                f"a packet has from 1 to {LONGEST_PACKET:,} bytes, not {len(packet):,}"
            )
        self._queue.add(seal(packet))

    def take(self, capacity: int) -> bytes:
        """The records of the next frame."""
        content = bytearray()
        while self.waiting and (room := min(capacity - len(content) - 2, LONGEST_RECORD)) > 0:
            first = not self._rest
            packet = self._rest or memoryview(self._queue.pop())
            part, self._rest = packet[:room], packet[room:]
            head = _FIRST * first | _LAST * (not self._rest) | len(part)
            content += head.to_bytes(2, "big") + part
        return bytes(content)


def largest_in(capacity: int) -> int:
    """The size of a packet that fills a frame, with no room left for the start of another."""
    full_records, rest = divmod(capacity, LONGEST_RECORD + 2)
    return full_records * LONGEST_RECORD + max(rest - 2, 0) - 4


class Unpacker:
    def __init__(self) -> None:
        self._begun: bytearray | None = None

    def interrupt(self) -> None:
        """A frame is missing, and with it part of any packet under way."""
        self._begun = None

    def feed(self, content: bytes) -> list[bytes]:
        packets = []
        at = 0
        while length := (head := int.from_bytes(content[at : at + 2], "big")) & LONGEST_RECORD:
            at += 2 + length
            if head & _FIRST:
                self._begun = bytearray()
            if self._begun is None:
                continue
            self._begun += content[at - length : at]
            if at > len(content) or len(self._begun) > LONGEST_PACKET + 4:
                self.interrupt()
            elif head & _LAST:
                if packet := unseal(bytes(self._begun)):
                    packets.append(packet)
                self.interrupt()
        return packets
