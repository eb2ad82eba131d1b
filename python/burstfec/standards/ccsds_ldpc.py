# SPDX-License-Identifier: GPL-3.0-or-later
"""The LDPC frames of CCSDS 131.0-B: a 64-bit marker, and one scrambled word of an AR4JA code."""

from __future__ import annotations

import numpy as np

from ..core.codes import Code, Decoded
from ..core.items import Array
from .ccsds_frames import STRICT_THRESHOLD
from .framing.bits import bits_of
from .framing.formats import Synchronised, frame_of
from .framing.markers import PLAUSIBLE, USUAL_THRESHOLD, SyncWord
from .framing.standard import FrameByFrame, Sender, require_size
from .framing.synchroniser import Reading, Window
from .framing.views import OQPSK_VIEWS

MARKER = bits_of("0x034776c7272895b0")
# A slip or a turn of phase that leads to another word hardly ever leaves so few errors.
FEW_ERRORS = 2
# How far from its place a marker is sought.
LONGEST_SLIP = 16


class LdpcFrames(Synchronised):
    def __init__(self, n: int, k: int, scrambler: str) -> None:
        self._code = Code(" | ".join(filter(None, [f"ldpc(n={n}, k={k})", scrambler])))
        self._size = k // 8
        self.length = len(MARKER) + n
        self.marker = SyncWord(MARKER, views=OQPSK_VIEWS, threshold=STRICT_THRESHOLD)

    def read(self, window: Window) -> Reading:
        soft = window.take(len(MARKER), self.length - len(MARKER))
        got = self._code.decode(soft, length=8 * self._size)
        accepted = got.status != "failed" and self._anchored(window, got)
        frame = frame_of(got.data, got, accepted=accepted, iterations=got.iterations)
        return Reading([frame], self.length)

    def sender(self) -> Sender:
        return FrameByFrame(self._encode)

    def _anchored(self, window: Window, got: Decoded) -> bool:
        """The code is quasi-cyclic: shifted, or with whole circulants inverted, it may decode."""
        own = window.strength()
        # Unscrambled zeros are also what a dead channel decodes to.
        if not any(got.data) and own < USUAL_THRESHOLD:
            return False
        if own >= STRICT_THRESHOLD and got.corrected_bits <= FEW_ERRORS:
            return True
        if self._displaced(window, 0) or self._displaced(window, self.length):
            return False
        return max(own, window.strength(self.length)) >= PLAUSIBLE

    def _displaced(self, window: Window, at: int) -> bool:
        """Whether the marker that belongs here is a little aside, or in another view."""
        if window.strength(at) >= STRICT_THRESHOLD:
            return False
        around = window.take(at - LONGEST_SLIP, self.marker.span + 2 * LONGEST_SLIP)
        return bool(self.marker.search(around, 0))

    def _encode(self, payload: bytes) -> Array:
        require_size(payload, self._size)
        return np.concatenate([MARKER, self._code.encode(bits_of(payload))])
