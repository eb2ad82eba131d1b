# SPDX-License-Identifier: GPL-3.0-or-later
"""The recent part of an endless stream of bits."""

from __future__ import annotations

import numpy as np

from ..core.items import Array


class BitHistory:
    """Holds bits `start` to `end` of a stream, packed."""

    def __init__(self) -> None:
        self.start = self.end = 0
        self._bytes = bytearray()

    def append(self, items: Array, packed: bool) -> None:
        spare = self.end % 8
        self.end += len(items) * (8 if packed else 1)
        if spare:
            last = np.unpackbits(np.array([self._bytes.pop()], np.uint8), count=spare)
            items = np.concatenate([last, items])
        self._bytes += (items if packed else np.packbits(items)).tobytes()

    def read(self, start: int, end: int) -> Array:
        first, last = start - self.start, end - self.start
        held = np.frombuffer(self._bytes[first // 8 : -(-last // 8)], np.uint8)
        return np.unpackbits(held)[first % 8 :][: end - start]

    def forget(self, before: int) -> None:
        count = max(0, min(before, self.end) - self.start) // 8
        del self._bytes[:count]
        self.start += 8 * count
