# SPDX-License-Identifier: GPL-3.0-or-later
"""A file as pieces that each say where they belong. No name or path is ever sent."""

from __future__ import annotations

import bisect
import itertools
import math
import os
import struct
from collections.abc import Iterator
from typing import BinaryIO

from ..files.digest import digest_of

LARGEST_FILE = (1 << 32) - 1
_KIND = b"F"
_HEAD = struct.Struct(">c8sII")


class Outgoing:
    """The pieces differ by a byte at most, since a short frame needs a stronger signal."""

    def __init__(self, file: BinaryIO, packet_size: int) -> None:
        self.size = file.seek(0, os.SEEK_END)
        if self.size > LARGEST_FILE:
            raise ValueError(f"the file has {self.size:,} bytes; the limit is {LARGEST_FILE:,}")
        if (piece_size := packet_size - _HEAD.size) < 1:
            raise ValueError("this code leaves no room in a frame; choose a smaller interleaver")
        self._file = file
        self._digest = digest_of(file)
        self.count = max(math.ceil(self.size / piece_size), 1)

    def bytes_in(self, pieces: int) -> int:
        """The file's bytes in so many pieces from its start."""
        return min(pieces * self.size // self.count, self.size)

    def packets(self) -> Iterator[bytes]:
        self._file.seek(0)
        for offset, end in itertools.pairwise(map(self.bytes_in, range(self.count + 1))):
            data = self._file.read(end - offset)
            if len(data) < end - offset:
                raise ValueError("the file shrank while it was being sent")
            yield _HEAD.pack(_KIND, self._digest, self.size, offset) + data


class Incoming:
    """Collects the first file that is heard, in a seekable `target`."""

    def __init__(self, target: BinaryIO) -> None:
        self.size: int | None = None
        self.gaps: list[tuple[int, int]] = []
        """The first byte of each missing stretch, and the one after its last."""
        self.received = 0
        self.strangers = 0
        """Packets that are no part of it."""
        self._target = target
        self._digest = b""

    @property
    def complete(self) -> bool:
        return self.size is not None and not self.gaps

    def add(self, packet: bytes) -> bool:
        """Whether the packet brought anything new."""
        data = packet[_HEAD.size :]
        kind, digest, size, offset = _HEAD.unpack_from(packet.ljust(_HEAD.size))
        valid = kind == _KIND and len(packet) >= _HEAD.size and offset + len(data) <= size
        if valid and self.size is None:
            self.size, self._digest, self.gaps = size, digest, [(0, size)] * (size > 0)
            self._target.truncate(size)
        if not valid or (digest, size) != (self._digest, self.size):
            self.strangers += 1
            return False
        before, end = self.received, offset + len(data)
        first = last = bisect.bisect_right(self.gaps, offset, key=lambda gap: gap[1])
        left = []
        while data and last < len(self.gaps) and self.gaps[last][0] < end:
            start, stop = self.gaps[last]
            self._target.seek(max(start, offset))
            self.received += self._target.write(data[max(start - offset, 0) : stop - offset])
            left += [(a, b) for a, b in ((start, offset), (end, stop)) if a < b]
            last += 1
        self.gaps[first:last] = left
        return self.received > before

    def matches_its_digest(self) -> bool:
        return digest_of(self._target) == self._digest
