# SPDX-License-Identifier: GPL-3.0-or-later
"""The G3RUH scrambler, x^17 + x^12 + 1. It feeds on its own output, so it needs no sync word."""

from __future__ import annotations

import numpy as np

from ...core.items import Array
from .bits import finite, soft_xor
from .standard import Finder, Frame, Sender

NEAR, FAR = 12, 17


class G3ruhScrambler:
    def __init__(self, inner: Sender) -> None:
        self._inner = inner
        self._last: Array = np.zeros(FAR, np.uint8)

    def process(self, payload: bytes) -> Array:
        return self._scramble(self._inner.process(payload))

    def finish(self) -> Array:
        tail = self._scramble(self._inner.finish())
        self._last = np.zeros(FAR, np.uint8)
        return tail

    def _scramble(self, plain: Array) -> Array:
        bits: Array = np.concatenate([self._last, plain])
        for at in range(FAR, len(bits), NEAR):
            piece = bits[at : at + NEAR]
            piece ^= bits[at - NEAR :][: len(piece)] ^ bits[at - FAR :][: len(piece)]
        self._last = bits[-FAR:]
        return bits[FAR:]


class G3ruhDescrambler:
    def __init__(self, inner: Finder) -> None:
        self._inner = inner
        self._last: Array = np.zeros(FAR, np.float32)

    def process(self, soft: Array) -> list[Frame]:
        values = np.concatenate([self._last, finite(soft)])
        self._last = values[-FAR:]
        earlier = soft_xor(values[FAR - NEAR : -NEAR], values[:-FAR])
        return self._inner.process(soft_xor(values[FAR:], earlier))

    def finish(self) -> list[Frame]:
        self._last = np.zeros(FAR, np.float32)
        return self._inner.finish()
