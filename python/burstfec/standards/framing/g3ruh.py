# SPDX-License-Identifier: GPL-3.0-or-later
"""A stream of frames under the G3RUH scrambler, which hides their sync words too."""

from __future__ import annotations

import numpy as np

from ...burstfec_python import Chain, ItemFormat
from ...core.codes import Code
from ...core.items import Array
from .standard import Finder, Frame, Sender

SPEC = "scramble(name=g3ruh)"


class G3ruhScrambler:
    def __init__(self, inner: Sender) -> None:
        self._inner, self._coder = inner, Code(SPEC).encoder()

    def process(self, payload: bytes) -> Array:
        return np.asarray(self._coder.process(self._inner.process(payload)))

    def finish(self) -> Array:
        return np.concatenate([self._coder.process(self._inner.finish()), self._coder.finish()])


class G3ruhDescrambler:
    def __init__(self, inner: Finder) -> None:
        self._inner, self._engine = inner, Chain(SPEC).decoder(ItemFormat.SOFT, ItemFormat.SOFT)

    def process(self, soft: Array, *, last: bool = False) -> list[Frame]:
        plain = np.empty(len(soft), np.float32)
        self._engine.pump(np.ascontiguousarray(soft, np.float32), last, plain)
        return self._inner.process(plain)

    def finish(self) -> list[Frame]:
        return self.process(np.empty(0), last=True) + self._inner.finish()
