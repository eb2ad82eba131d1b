# SPDX-License-Identifier: GPL-3.0-or-later
"""AO-40 and FUNcube: a block interleaver spreads the sync word and the code over the frame."""

from __future__ import annotations

import numpy as np

from ..core.interleaving import deinterleave, interleave
from ..core.items import Array
from .framing.bits import bits_of
from .framing.concatenated import Concatenated
from .framing.formats import Synchronised
from .framing.markers import SyncWord
from .framing.outer_code import OuterCode
from .framing.standard import FrameByFrame, Sender, Setting, Standard, distrusted, require_size
from .framing.synchroniser import Reading, Window
from .framing.trust import is_silence

SYNC = bits_of("11111110000111011110010110010010000001000100110001011101011011000")


class Ao40(Synchronised):
    def __init__(self, short: bool) -> None:
        rows, cols, self._start, depth = (51, 52, 80, 1) if short else (80, 65, 65, 2)
        self._size = 128 * depth
        self._sync = SYNC[:cols]
        self._matrix = f"matrix(rows={rows}, cols={cols})"
        self._code = Concatenated(OuterCode(self._size, depth), [79, -109], "tail")
        self._end = self._start + self._code.inner.encoded_length(self._code.outer.coded_bits)
        self.length = rows * cols
        self.marker = SyncWord(self._sync, rows * np.arange(cols))

    def read(self, window: Window) -> Reading:
        soft = deinterleave(self._matrix, window.take(0, self.length))[self._start : self._end]
        frame, word, _ = self._code.decode(soft, 0, persist=window.marked())
        silence = word is not None and is_silence(window, word, frame.data)
        return Reading([distrusted(frame) if silence else frame], self.length)

    def sender(self) -> Sender:
        return FrameByFrame(self._encode)

    def _encode(self, payload: bytes) -> Array:
        require_size(payload, self._size)
        bits = np.zeros(self.length, np.uint8)
        bits[: len(self._sync)] = self._sync
        word = bits_of(self._code.outer.code.encode(payload))
        bits[self._start : self._end] = self._code.inner.encode(word)
        return interleave(self._matrix, bits)


STANDARD = Standard(
    "ao40",
    "AO-40 and FUNcube telemetry: Reed-Solomon (160,128), K=7 and a block interleaver",
    Ao40,
    {"short": Setting(False, "Frames of 128 bytes, as SMOG-P sends, in place of 256.")},
)
