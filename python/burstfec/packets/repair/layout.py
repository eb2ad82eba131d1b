# SPDX-License-Identifier: GPL-3.0-or-later
"""How a file is cut into blocks and pieces, and the packets that carry them.

docs/long-outages.md states both.
"""

from __future__ import annotations

import struct
from typing import NamedTuple

from ...burstfec_python.repair import ErasureCode

KIND, VERSION = b"R", 1
HEAD = struct.Struct(">cB8sIHH")  # kind, version, digest, file size, block, first number
LARGEST_FILE = (1 << 32) - 1
PIECE_SIZE = 1014
"""Two fill a robust frame and four any other, so what was heard in different modes adds up."""
LEAST_PACKET_SIZE = HEAD.size + PIECE_SIZE
BLOCK_PIECES = 8192
"""A block is coded in memory. This many make 8 MB, and leave seven times as many for repair."""


class NewerFormat(ValueError):
    """A later release made it."""


class Layout:
    def __init__(self, digest: bytes, size: int) -> None:
        if size > LARGEST_FILE:
            raise ValueError(f"the file has {size:,} bytes; the limit is {LARGEST_FILE:,}")
        self.digest, self.size = digest, size
        self.piece_size = min(PIECE_SIZE, max(size + size % 2, 2))
        self.pieces = max(-(-size // self.piece_size), 1)
        self.blocks = -(-self.pieces // BLOCK_PIECES)

    def sources(self, block: int) -> range:
        """Where the block's source pieces lie among those of the file."""
        return range(block * self.pieces // self.blocks, (block + 1) * self.pieces // self.blocks)

    def code(self, block: int) -> ErasureCode:
        return ErasureCode(len(self.sources(block)), self.piece_size)

    def packet(self, block: int, first: int, pieces: bytes) -> bytes:
        return HEAD.pack(KIND, VERSION, self.digest, self.size, block, first) + pieces


class RepairPacket(NamedTuple):
    layout: Layout
    block: int
    pieces: dict[int, bytes]
    """By their numbers."""


def is_repair_packet(packet: bytes) -> bool:
    return packet.startswith(KIND) and len(packet) > HEAD.size


def unpack(packet: bytes) -> RepairPacket:
    if not is_repair_packet(packet):
        raise ValueError("it is no repair packet")
    _, version, digest, size, block, first = HEAD.unpack_from(packet)
    if version != VERSION:
        raise NewerFormat(f"the repair packet has version {version}; this release reads {VERSION}")
    layout = Layout(digest, size)
    step = layout.piece_size
    count, rest = divmod(len(packet) - HEAD.size, step)
    if rest or block >= layout.blocks or first + count > layout.code(block).pieces:
        raise ValueError("the repair packet does not fit the file that it names")
    starts = range(HEAD.size, len(packet), step)
    pieces = {first + index: packet[at : at + step] for index, at in enumerate(starts)}
    return RepairPacket(layout, block, pieces)
