# SPDX-License-Identifier: GPL-3.0-or-later
"""The recent part of an endless stream of bits."""

from __future__ import annotations

import numpy as np

from ..core.items import Array

WORD = 64


def ones_by_word(packed: Array) -> Array:
    """The ones in each `WORD` bits, added up in pairs, nibbles and bytes."""
    ones, words = np.uint64(0x0101010101010101), packed.view(np.uint64)
    pairs, nibbles, low = (ones * np.uint64(mask) for mask in (0x55, 0x33, 0x0F))
    sums: Array = words - (words >> 1 & pairs)
    sums = (sums & nibbles) + (sums >> 2 & nibbles)
    sums = ((sums + (sums >> 4)) & low) * ones >> 56
    return sums.view(np.int64)


class BitHistory:
    """Holds bits `start` to `end` of a stream, packed."""

    def __init__(self) -> None:
        self.start = self.end = 0
        self._bytes = bytearray()

    def append(self, items: Array, packed: bool) -> None:
        spare = self.end % 8
        self.end += len(items) * (8 if packed else 1)
        if spare:
            self._bytes[-1] |= int(np.packbits(items[: 8 - spare]).sum()) >> spare
            items = items[8 - spare :]
        self._bytes += (items if packed else np.packbits(items)).tobytes()

    def read(self, start: int, end: int) -> Array:
        return np.unpackbits(self.packed(start, end))[: end - start]

    def packed(self, start: int, end: int) -> Array:
        """These bits, eight to a byte. Others may fill the last byte."""
        first, shift = divmod(start - self.start, 8)
        size = -((start - end) // 8)
        held = np.frombuffer(self._bytes[first : first + size + 1] + b"\0", np.uint8)
        # NumPy multiplies bytes faster than it shifts them.
        return held[:size] * (1 << shift) | held[1:][:size] >> 8 - shift if shift else held[:size]

    def forget(self, before: int) -> None:
        count = max(0, min(before, self.end) - self.start) // 8
        del self._bytes[:count]
        self.start += 8 * count
