# SPDX-License-Identifier: GPL-3.0-or-later
"""The LDPC frames of CCSDS 131.0-B: a 64-bit marker, and one scrambled word of an AR4JA code."""

from __future__ import annotations

import numpy as np

from ..core.codes import Code
from ..core.items import Array
from .ccsds_frames import STRICT_THRESHOLD
from .framing.anchors import Anchors
from .framing.bits import bits_of
from .framing.formats import Synchronised, frame_of
from .framing.markers import SyncWord
from .framing.standard import FrameByFrame, Sender, require_size
from .framing.synchroniser import Reading, Window
from .framing.views import OQPSK_VIEWS

MARKER = bits_of("0x034776c7272895b0")


class LdpcFrames(Synchronised):
    def __init__(self, n: int, k: int, scrambler: str) -> None:
        self._code = Code(" | ".join(filter(None, [f"ldpc(n={n}, k={k})", scrambler])))
        self._size = k // 8
        self.length = len(MARKER) + n
        self.marker = SyncWord(MARKER, views=OQPSK_VIEWS, threshold=STRICT_THRESHOLD)
        self._anchors = Anchors(self._code, self._size, self.marker, MARKER)

    def read(self, window: Window) -> Reading:
        soft = window.take(0, self.length)
        got = self._code.decode(soft[len(MARKER) :], length=8 * self._size)
        accepted = got.status != "failed" and self._anchors.admit(window, got, soft)
        frame = frame_of(got.data, got, accepted=accepted, iterations=got.iterations)
        return Reading([frame], self.length)

    def sender(self) -> Sender:
        return FrameByFrame(self._encode)

    def _encode(self, payload: bytes) -> Array:
        require_size(payload, self._size)
        return np.concatenate([MARKER, self._code.encode(bits_of(payload))])
