# SPDX-License-Identifier: GPL-3.0-or-later
"""A file to repair packets."""

from __future__ import annotations

import math
import os
import random
import tempfile
from collections.abc import Iterator
from typing import BinaryIO

import numpy as np

from ...files.digest import digest_of
from .layout import HEAD, LEAST_PACKET_SIZE, Layout

MOST_SHARE = 100
# An outage also costs the packets that it only touches, which is much if a file has few.
_FEWEST_PACKETS = 20


class _BlockPieces:
    """The pieces of one block in the order of their numbers, and then round again."""

    def __init__(self, layout: Layout, block: int, file: BinaryIO, spool: BinaryIO) -> None:
        self._layout, self._block, self._file, self._spool = layout, block, file, spool
        self._code = layout.code(block)
        self._next = 0
        self._spooled_batch: int | None = None
        self._spool_start = block * layout.code(layout.blocks - 1).batch_size * layout.piece_size

    def packet(self, count: int) -> bytes:
        first = self._next
        numbers = range(first, min(first + count, self._code.pieces))
        self._next = numbers.stop % self._code.pieces
        return self._layout.packet(self._block, first, b"".join(map(self._piece, numbers)))

    def _piece(self, number: int) -> bytes:
        code, size = self._code, self._layout.piece_size
        if number < code.sources:
            return self._read(number, 1)
        batch, index = divmod(number - code.sources, code.batch_size)
        if batch != self._spooled_batch:
            source = np.frombuffer(self._read(0, code.sources), np.uint8)
            self._spool.seek(self._spool_start)
            self._spool.write(code.repair(source, batch, code.batch_size).data)
            self._spooled_batch = batch
        self._spool.seek(self._spool_start + index * size)
        return self._spool.read(size)

    def _read(self, first: int, count: int) -> bytes:
        layout = self._layout
        start = self._file.seek(layout.sources(self._block)[first] * layout.piece_size)
        wanted = min(count * layout.piece_size, layout.size - start)
        data = self._file.read(wanted)
        if len(data) < wanted:
            raise ValueError("the file shrank while it was being sent")
        return data.ljust(count * layout.piece_size, b"\0")


class RepairSender:
    """A pass is as long as the file and the `share` more. Each goes on where the last ended.

    Repair pieces wait in a temporary file, so that memory does not grow with the file.
    """

    def __init__(self, file: BinaryIO, packet_size: int, share: float) -> None:
        if not 0 <= share <= MOST_SHARE:
            raise ValueError(f"the share of repair must be from 0 to {MOST_SHARE}, not {share:g}")
        if packet_size < LEAST_PACKET_SIZE:
            raise ValueError(
                f"a repair packet has {LEAST_PACKET_SIZE:,} bytes or more, "
                f"but a frame of this code holds {packet_size:,}"
            )
        self.size = file.seek(0, os.SEEK_END)
        blocks = Layout(b"", self.size).blocks  # refuses a huge file before it is read
        layout = Layout(digest_of(file), self.size)
        fitting = (packet_size - HEAD.size) // layout.piece_size
        self._per_packet = max(min(fitting, layout.pieces // _FEWEST_PACKETS), 1)
        # The last block is the largest.
        source_rounds = math.ceil(len(layout.sources(blocks - 1)) / self._per_packet)
        self._rounds = source_rounds + math.ceil(round(share * source_rounds, 6))
        self.count = self._rounds * blocks
        """Packets in a pass."""
        self._piece_size = layout.piece_size
        self._spool = tempfile.TemporaryFile()  # noqa: SIM115
        self._blocks = [_BlockPieces(layout, block, file, self._spool) for block in range(blocks)]
        self._order = random.Random(0)

    def packets(self) -> Iterator[bytes]:
        """One pass. Blocks take turns, so that they share every outage."""
        for _ in range(self._rounds):
            # In a fixed order, periodic interference could hit the same block each time.
            self._order.shuffle(self._blocks)
            for block in self._blocks:
                yield block.packet(self._per_packet)

    def bytes_in(self, packets: int) -> int:
        """How much of the file the first so many packets are worth."""
        return min(packets * self._per_packet * self._piece_size, self.size)

    def close(self) -> None:
        self._spool.close()
