# SPDX-License-Identifier: GPL-3.0-or-later
"""The pieces heard so far, in a file that a later run goes on with.

Records are only ever appended, and each has its own checksum, so a crash costs the last at most.
docs/long-outages.md states the format.
"""

from __future__ import annotations

import struct
import zlib
from array import array
from typing import BinaryIO

import numpy as np

from ...core.items import Array
from .layout import Layout, NewerFormat

MAGIC, VERSION = b"BFECPCS", 1
_HEAD = struct.Struct(">7sB8sI")  # magic, version, digest, file size
_LABEL = struct.Struct(">HH")  # block, number
_CHECK_BYTES = 4


class _BlockIndex:
    """A few bytes for each piece, where a dictionary would take a hundred."""

    def __init__(self, layout: Layout, block: int) -> None:
        self.code = layout.code(block)
        self.numbers = array("H")
        self.records = array("I")
        self._held = bytearray(-(-self.code.pieces // 8))

    @property
    def complete(self) -> bool:
        return len(self.numbers) == self.code.sources

    def wants(self, number: int) -> bool:
        if self.complete or number >= self.code.pieces:
            return False
        return not self._held[number // 8] >> number % 8 & 1

    def add(self, number: int, record: int) -> None:
        self._held[number // 8] |= 1 << number % 8
        self.numbers.append(number)
        self.records.append(record)


class PieceStore:
    """Takes up what `file` holds already. It may be empty."""

    def __init__(self, file: BinaryIO, layout: Layout) -> None:
        self.layout = layout
        self.count = 0
        """Pieces that are of use. With as many as the file has, it can be rebuilt."""
        self.damaged = 0
        self._file = file
        self._head = _HEAD.pack(MAGIC, VERSION, layout.digest, layout.size)
        self._record_size = _LABEL.size + layout.piece_size + _CHECK_BYTES
        self._records = 0
        self._blocks = [_BlockIndex(layout, block) for block in range(layout.blocks)]
        self._load()

    def add(self, block: int, number: int, piece: bytes) -> bool:
        """Whether it was of use."""
        if not self._blocks[block].wants(number):
            return False
        body = _LABEL.pack(block, number) + piece
        self._file.seek(_HEAD.size + self._records * self._record_size)
        self._file.write(body + self._check(body))
        self._file.flush()
        self._note(block, number)
        self._records += 1
        return True

    def known_sources(self, block: int) -> Array:
        """For each source piece of the block, whether `read_block` has it."""
        index = self._blocks[block]
        return np.isin(np.arange(index.code.sources), index.numbers) | index.complete

    def read_block(self, block: int) -> Array:
        """Its source pieces end to end, with zeros for those that cannot be known yet."""
        index, size = self._blocks[block], self.layout.piece_size
        pieces = np.zeros((index.code.sources, size), np.uint8)
        for row, (number, record) in enumerate(zip(index.numbers, index.records, strict=True)):
            if index.complete or number < index.code.sources:
                self._file.seek(_HEAD.size + record * self._record_size + _LABEL.size)
                piece = np.frombuffer(self._file.read(size), np.uint8)
                pieces[row if index.complete else number] = piece
        return index.code.rebuild(list(index.numbers), pieces) if index.complete else pieces.ravel()

    def _check(self, body: bytes) -> bytes:
        return zlib.crc32(body, zlib.crc32(self._head)).to_bytes(_CHECK_BYTES, "big")

    def _note(self, block: int, number: int) -> None:
        self._blocks[block].add(number, self._records)
        self.count += 1

    def _load(self) -> None:
        self._file.seek(0)
        head = self._file.read(_HEAD.size)
        if not self._head.startswith(head):
            if head.startswith(MAGIC) and head[len(MAGIC)] > VERSION:
                raise NewerFormat("a newer release wrote it; upgrade gr-burstfec, or move it away")
            raise ValueError("it does not hold pieces of the file on the air; move it away")
        self._file.seek(0)
        self._file.write(self._head)
        while len(record := self._file.read(self._record_size)) == self._record_size:
            block, number = _LABEL.unpack_from(record)
            if self._check(record[:-_CHECK_BYTES]) != record[-_CHECK_BYTES:]:
                self.damaged += 1
            elif block < len(self._blocks) and self._blocks[block].wants(number):
                self._note(block, number)
            self._records += 1
