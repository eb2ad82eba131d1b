# SPDX-License-Identifier: GPL-3.0-or-later
"""The bursts of TETRA's continuous downlink, and the blocks in them (EN 300 392-2, 8 and 9)."""

from __future__ import annotations

from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from ..core.codes import Code
from ..core.items import Array
from .framing.bits import bits_of
from .framing.markers import SyncWord
from .framing.short_blocks import ShortBlock
from .framing.views import QPSK_VIEWS

BURST = 510
HEAD, TAIL = bits_of("000110101101"), bits_of("1011011100")
FREQUENCY_CORRECTION = bits_of("1" * 8 + "0" * 64 + "1" * 8)
SPEC = "crc(name=crc16_dab) | conv(polys=[19, 29]) | puncture(pattern=1110)"
SCRAMBLER = "x^32+x^26+x^23+x^22+x^16+x^12+x^11+x^10+x^8+x^7+x^5+x^4+x^2+x+1"
CELL_BITS = 30
# The checks that each of the 14 data bits adds in the access assignment's (30,14) code.
ACCESS_CHECKS = "0x9b60 2de0 fc20 e03c 983a 5436 2c2e ffdf 8339 42b5 21ad 1273 096b 04e7"
# Three sync words in eight views would raise too many false alarms at the usual threshold.
THRESHOLD = 4.5


class LogicalChannel(NamedTuple):
    """A kind of block. Coded bit i, counted from 1, is sent at `step` times i."""

    name: str
    data_bits: int
    length: int
    step: int

    @property
    def size(self) -> int:
        return -(-self.data_bits // 8)


SYNC_BLOCK = LogicalChannel("sync", 60, 120, 11)
HALF_SLOT = LogicalChannel("half", 124, 216, 101)
FULL_SLOT = LogicalChannel("full", 268, 432, 103)


@cache
def block_code(channel: LogicalChannel) -> ShortBlock:
    places = channel.step * np.arange(1, channel.length + 1) % channel.length
    return ShortBlock(SPEC, channel.data_bits, places)


class DownlinkBurst:
    """One kind of burst: where its parts lie."""

    def __init__(
        self,
        training: str,
        at: int,
        access: Array,
        blocks: list[tuple[LogicalChannel, Array]],
        turn: int,
    ) -> None:
        self.access, self.blocks = access, blocks
        self._known = np.concatenate([HEAD, bits_of(training), TAIL])
        self._places = np.r_[: len(HEAD), at : at + len(training), BURST - len(TAIL) : BURST]
        self._turn = turn
        self.sync = SyncWord(self._known, self._places, views=QPSK_VIEWS, threshold=THRESHOLD)

    def assemble(self, access: Array, blocks: list[Array]) -> Array:
        """From scrambled parts."""
        bits = np.zeros(BURST, np.uint8)
        # A normal burst's first block overwrites this.
        bits[14:94] = FREQUENCY_CORRECTION
        bits[self._places], bits[self.access] = self._known, access
        for (_, places), block in zip(self.blocks, blocks, strict=True):
            bits[places] = block
        bits[12:14] = _phase_adjustment(bits[14 : self._turn])
        bits[498:500] = _phase_adjustment(bits[self._turn : 498])
        return bits


def _phase_adjustment(bits: Array) -> Array:
    """The symbol that undoes the phase that these add up to."""
    eighths = np.array([1, 3, 7, 5])
    wanted = -eighths[2 * bits[::2] + bits[1::2]].sum() % 8
    return bits_of(f"{eighths.tolist().index(wanted):02b}")


_FIRST, _SECOND, _AROUND_TRAINING = np.r_[14:230], np.r_[282:498], np.r_[230:244, 266:282]
SYNC_BURST = DownlinkBurst(
    "11000001100111001110100111000001100111",
    214,
    np.r_[252:282],
    [(SYNC_BLOCK, np.r_[94:214]), (HALF_SLOT, _SECOND)],
    216,
)
FULL_BURST = DownlinkBurst(
    "1101000011101001110100", 244, _AROUND_TRAINING, [(FULL_SLOT, np.r_[_FIRST, _SECOND])], 244
)
HALVES_BURST = DownlinkBurst(
    "0111101001000011011110",
    244,
    _AROUND_TRAINING,
    [(HALF_SLOT, _FIRST), (HALF_SLOT, _SECOND)],
    244,
)
BURSTS = (SYNC_BURST, FULL_BURST, HALVES_BURST)


def cell_of(sync_block: bytes) -> int:
    """The country, network and colour codes, in the order in which they seed the scrambler."""
    fields = int.from_bytes(sync_block, "big")
    return (fields >> 9 & 0xFFFFFF) << 6 | fields >> 54 & 0x3F


@lru_cache(maxsize=8)
def scrambling(cell: int) -> Array:
    """The sequence for the longest block. Sync blocks use that of cell 0."""
    start = "11" + f"{cell:0{CELL_BITS}b}"[::-1]
    length = len(start) + FULL_SLOT.length
    scrambler = Code(f"scramble(poly={SCRAMBLER}, start=0b{start}, block={length})")
    return np.asarray(scrambler.encode(np.zeros(length, np.uint8))[len(start) :])


@cache
def access_words() -> Array:
    """Every word of the access assignment's code, as a number, in the order of its data."""
    words = np.zeros(1, np.uint32)
    for shift, checks in enumerate(ACCESS_CHECKS.split()[::-1]):
        words = np.concatenate([words, words ^ np.uint32(1 << 16 + shift | int(checks, 16))])
    return words
