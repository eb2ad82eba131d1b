# SPDX-License-Identifier: GPL-3.0-or-later
"""What link_arq puts on the link. docs/long-outages.md states it."""

from __future__ import annotations

import math
import struct
import zlib
from typing import NamedTuple

VERSION = 1
LONGEST_PACKET = 65_000
"""With the longest header, it still fits the standard `packet`."""
WINDOW = 1024
"""Packets from the oldest that is not yet delivered to the newest that is sent."""

_GREETING_KIND, _POLL, _DATA, _TURNS = 8, 4, 2, 1
_GREETING = struct.Struct(">BII")  # first byte, own number, the number that it answers
# First byte, serial, clock, echo, expected, margin, bytes of the map.
_HEAD = struct.Struct(">BIIHHbB")
_SHORT = struct.Struct(">H")
_PAIR = struct.Struct(">II")
_CHECK_BYTES = 4
_NO_MARGIN, _STEPS_PER_DB = -128, 4
_STEPS_PER_SECOND = 100


class Greeting(NamedTuple):
    """A call, or the answer to one. Its numbers are random, and are used for one session."""

    own: int
    answers: int = 0


class ArqFrame(NamedTuple):
    """Counts come off the air without their high bits; see `nearest`."""

    serial: int
    """Counts frames from 1. A packet that is sent again has a new one."""
    clock: int
    """The sender's, in milliseconds from any start, as it gave the frame to its transmitter."""
    echo: int
    """The highest serial heard."""
    expected: int
    """The sequence number of the next packet to deliver."""
    held: int = 0
    """Bit i says that packet `expected` + 1 + i has come."""
    margin_db: float | None = None
    poll: bool = False
    rest: float | None = None
    """When taking turns: the seconds left of this turn after this frame."""
    sequence: int = 0
    packet: bytes = b""


def nearest(low_bits: int, near: int, bits: int = 16) -> int:
    """The number with these low bits that is closest to `near`."""
    half = 1 << bits - 1
    return near + (low_bits - near + half) % (2 * half) - half


class FrameCodec:
    """The checksum covers the link's name and the session too, though neither is sent."""

    def __init__(self, name: str) -> None:
        self._seed = zlib.crc32(name.encode())

    def pack_greeting(self, greeting: Greeting) -> bytes:
        body = _GREETING.pack(VERSION << 4 | _GREETING_KIND, *greeting)
        return body + self._check(body, 0, 0)

    def unpack_greeting(self, data: bytes) -> Greeting | None:
        if len(data) != _GREETING.size + _CHECK_BYTES:
            return None
        greeting = Greeting(*_GREETING.unpack_from(data)[1:])
        return greeting if greeting.own and self.pack_greeting(greeting) == data else None

    def pack(self, frame: ArqFrame, sender: int, receiver: int) -> bytes:
        flags = _POLL * frame.poll | _DATA * bool(frame.packet) | _TURNS * (frame.rest is not None)
        margin = _NO_MARGIN
        if frame.margin_db is not None:
            margin = round(min(max(frame.margin_db * _STEPS_PER_DB, -127), 127))
        held = frame.held.to_bytes(-(-frame.held.bit_length() // 8), "little")
        long = frame.serial & 0xFFFFFFFF, frame.clock & 0xFFFFFFFF
        short = frame.echo & 0xFFFF, frame.expected & 0xFFFF
        body = _HEAD.pack(VERSION << 4 | flags, *long, *short, margin, len(held)) + held
        if frame.rest is not None:
            body += _SHORT.pack(min(math.ceil(frame.rest * _STEPS_PER_SECOND), 0xFFFF))
        if frame.packet:
            body += _SHORT.pack(frame.sequence & 0xFFFF) + frame.packet
        return body + self._check(body, sender, receiver)

    def unpack(self, data: bytes, sender: int, receiver: int) -> ArqFrame | None:
        """None unless it is a whole frame of this session, going this way."""
        body = data[:-_CHECK_BYTES]
        if len(body) < _HEAD.size or self._check(body, sender, receiver) != data[-_CHECK_BYTES:]:
            return None
        first, serial, clock, echo, expected, margin, map_bytes = _HEAD.unpack_from(body)
        rest_at = _HEAD.size + map_bytes
        sequence_at = rest_at + _SHORT.size * bool(first & _TURNS)
        packet_at = sequence_at + _SHORT.size * bool(first & _DATA)
        sizes = range(1, LONGEST_PACKET + 1) if first & _DATA else range(1)
        if first >> 3 != VERSION << 1 or len(body) - packet_at not in sizes:
            return None
        rest = int.from_bytes(body[rest_at:sequence_at], "big") / _STEPS_PER_SECOND
        return ArqFrame(
            serial,
            clock,
            echo,
            expected,
            held=int.from_bytes(body[_HEAD.size : rest_at], "little"),
            margin_db=None if margin == _NO_MARGIN else margin / _STEPS_PER_DB,
            poll=bool(first & _POLL),
            rest=rest if first & _TURNS else None,
            sequence=int.from_bytes(body[sequence_at:packet_at], "big"),
            packet=body[packet_at:],
        )

    def _check(self, body: bytes, sender: int, receiver: int) -> bytes:
        start = zlib.crc32(_PAIR.pack(sender, receiver), self._seed)
        return zlib.crc32(body, start).to_bytes(_CHECK_BYTES, "big")
