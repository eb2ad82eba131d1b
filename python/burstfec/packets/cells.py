# SPDX-License-Identifier: GPL-3.0-or-later
"""Packets through a convolutional code, so that lost ones can be rebuilt.

A packet is cut into k shares, and each bit position of the shares is a stream of its own. A cell
holds one block of every stream, so a lost cell costs each stream one block, at a known place.
Shares are kept as little-endian integers, whose sums need no padding.
"""

from __future__ import annotations

import secrets
import struct
import zlib
from collections.abc import Iterator
from typing import NamedTuple

from ..burstfec_python import conv
from ..core.items import spec_text

VERSION = 1
HEADER = struct.Struct(">BII")  # version, stream, sequence
CHECK_BYTES = 4
LENGTH_BYTES = 2
MAX_PACKET = 65535
HORIZON = 128
"""Cells after which a packet that is still missing counts as lost."""


class Packet(NamedTuple):
    sequence: int
    data: bytes
    rebuilt: bool
    """Whether its own cell never came."""


def _bytes_of(number: int, size: int = 0) -> bytes:
    return number.to_bytes(size or (number.bit_length() + 7) // 8, "little")


class _CellCode:
    def __init__(self, spec: object) -> None:
        code = conv.Inspection(spec_text(spec))
        self._k, self._length, self._masks = code.k, code.length, code.masks
        self._tail = -(-(code.length - code.k) // code.k)
        # The code is part of the check, so that cells of another one are refused.
        self._seed = zlib.crc32(struct.pack(f">B{len(code.masks)}H", code.k, *code.masks))

    def _check(self, body: bytes) -> bytes:
        return zlib.crc32(body, self._seed).to_bytes(CHECK_BYTES, "big")

    def _shares_in(self, mask: int, sequence: int) -> list[int]:
        """The numbers of the shares that a mask adds up. Those before the first are zero."""
        newest = (sequence + 1) * self._k - 1
        return [newest - age for age in range(min(self._length, newest + 1)) if mask >> age & 1]


class CellEncoder(_CellCode):
    """Makes one cell of each packet."""

    def __init__(self, spec: object) -> None:
        super().__init__(spec)
        self._restart()

    def _restart(self) -> None:
        # A new number tells the decoder that the sender has started again.
        self._stream = secrets.randbits(32)
        self._sequence = 0
        self._shares: dict[int, int] = {}

    def encode(self, packet: bytes) -> bytes:
        if not 1 <= len(packet) <= MAX_PACKET:
            raise ValueError(f"a packet must have 1 to {MAX_PACKET} bytes, not {len(packet)}")
        if self._sequence >= (1 << 32) - HORIZON:
            self._restart()
        return self._cell(packet)

    def flush(self) -> list[bytes]:
        """Cells with no packet of their own, which give the last packets their full protection."""
        window = -(-(self._length - self._k) // (len(self._masks) - self._k))
        count = self._tail + window if any(self._shares.values()) else 0
        return [self._cell(b"") for _ in range(count)]

    def _cell(self, packet: bytes) -> bytes:
        framed = len(packet).to_bytes(LENGTH_BYTES, "little") + packet
        for part in range(self._k):
            number = self._sequence * self._k + part
            self._shares[number] = int.from_bytes(framed[part :: self._k], "little")
        sums = [0] * len(self._masks)
        for output, mask in enumerate(self._masks):
            for number in self._shares_in(mask, self._sequence):
                sums[output] ^= self._shares[number]
        size = len(_bytes_of(max(sums)))
        body = HEADER.pack(VERSION, self._stream, self._sequence)
        body += b"".join(_bytes_of(each, size) for each in sums)
        self._sequence += 1
        oldest = (self._sequence + 1) * self._k - self._length
        self._shares = {key: share for key, share in self._shares.items() if key >= oldest}
        return body + self._check(body)


class CellDecoder(_CellCode):
    """Gives each packet once, as soon as the cells so far determine it, in any order."""

    def __init__(self, spec: object) -> None:
        super().__init__(spec)
        self.lost = 0
        self._stream: int | None = None
        self._former_stream: int | None = None
        self._first = self._end = 0
        """The packets that are still of interest."""
        self._seen: set[int] = set()
        self._done: set[int] = set()
        self._known: dict[int, int] = {}
        self._rows: dict[int, tuple[set[int], int]] = {}
        """Equations by their oldest unknown share, which is in no other."""

    @property
    def missing(self) -> int:
        """Packets, up to the newest cell, that later cells may yet rebuild."""
        return self._end - self._first - len(self._done)

    def decode(self, cell: bytes) -> tuple[int, list[Packet]]:
        """The sequence number of a cell, and the packets that it completes."""
        stream, sequence, sums = self._unpack(cell)
        if stream == self._former_stream:
            return sequence, []
        if stream != self._stream:
            self._join(stream, sequence)
        if sequence < self._first:
            return sequence, []
        self._end = max(self._end, sequence + 1)
        self._forget_before(self._end - HORIZON)
        self._seen.add(sequence)
        solved = set()
        for mask, value in zip(self._masks, sums, strict=True):
            solved.update(self._add_equation(self._shares_in(mask, sequence), value))
        return sequence, list(self._packets({number // self._k for number in solved}))

    def _unpack(self, cell: bytes) -> tuple[int, int, list[int]]:
        n = len(self._masks)
        size, rest = divmod(len(cell) - HEADER.size - CHECK_BYTES, n)
        if not 0 <= size <= MAX_PACKET + LENGTH_BYTES or rest:
            raise ValueError(f"no cell of this code has {len(cell)} bytes")
        if self._check(cell[:-CHECK_BYTES]) != cell[-CHECK_BYTES:]:
            raise ValueError("the cell is damaged, or was made with another code")
        version, stream, sequence = HEADER.unpack_from(cell)
        if version != VERSION:
            raise ValueError(f"the cell has format {version}, and this release reads {VERSION}")
        starts = (HEADER.size + output * size for output in range(n))
        return stream, sequence, [int.from_bytes(cell[at : at + size], "little") for at in starts]

    def _join(self, stream: int, sequence: int) -> None:
        self._forget_before(self._end)
        self._known, self._rows = {}, {}
        self._former_stream, self._stream = self._stream, stream
        # What was sent long before a receiver began to listen is not counted as lost.
        late = sequence >= HORIZON and self._former_stream is None
        self._first = self._end = sequence - self._tail if late else 0

    def _forget_before(self, first: int) -> None:
        if first <= self._first:
            return
        self.lost += first - self._first - sum(number < first for number in self._done)
        self._first = first
        self._seen = {number for number in self._seen if number >= first}
        self._done = {number for number in self._done if number >= first}
        oldest = first * self._k - self._length
        self._known = {key: share for key, share in self._known.items() if key >= oldest}
        self._rows = {key: row for key, row in self._rows.items() if key >= oldest}

    def _add_equation(self, numbers: list[int], value: int) -> list[int]:
        """One step of Gauss-Jordan elimination. Returns the shares that it settles."""
        unknowns: set[int] = set()
        for number in numbers:
            if number in self._known:
                value ^= self._known[number]
                continue
            others, known_sum = self._rows.get(number, (set(), 0))
            unknowns ^= others ^ {number}
            value ^= known_sum
        if not unknowns:
            return []
        pivot = min(unknowns)
        for key, (others, known_sum) in self._rows.items():
            if pivot in others:
                self._rows[key] = others ^ unknowns, known_sum ^ value
        self._rows[pivot] = unknowns, value
        solved = [key for key, (others, _) in self._rows.items() if len(others) == 1]
        for key in solved:
            self._known[key] = self._rows.pop(key)[1]
        return solved

    def _packets(self, sequences: set[int]) -> Iterator[Packet]:
        k = self._k
        for sequence in sorted(sequences):
            numbers = range(sequence * k, (sequence + 1) * k)
            if sequence < self._first or any(number not in self._known for number in numbers):
                continue
            self._done.add(sequence)
            shares = [_bytes_of(self._known[number]) for number in numbers]
            size = max(map(len, shares))
            framed = bytearray(k * size)
            for part, share in enumerate(shares):
                framed[part::k] = share.ljust(size, b"\0")
            if length := int.from_bytes(framed[:LENGTH_BYTES], "little"):
                data = bytes(framed[LENGTH_BYTES:][:length]).ljust(length, b"\0")
                yield Packet(sequence, data, sequence not in self._seen)
