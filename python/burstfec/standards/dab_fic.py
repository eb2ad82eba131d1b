# SPDX-License-Identifier: GPL-3.0-or-later
"""DAB's fast information channel: three checked units in a punctured K=7 code (EN 300 401)."""

from __future__ import annotations

import numpy as np

from ..core.codes import Code
from ..core.items import Array
from .framing.bits import bits_of
from .framing.formats import Aligned, frame_of
from .framing.standard import Frame, Standard, require_size

CRC = "crc(name=crc16_dab, block=240)"
PATTERN = "1110^672+11101110111011101110111011101100^12+1100^6"
SPEC = f"{CRC} | scramble(name=dab) | conv(polys=[109, 79, 83, 109]) | puncture(pattern={PATTERN})"


class DabFic(Aligned):
    """A payload is the three units of 32 bytes, each with its CRC."""

    length = 2304

    def __init__(self) -> None:
        self._code, self._crc = Code(SPEC), Code(CRC)

    def decode(self, soft: Array) -> Frame:
        got = self._code.decode(soft, length=720)
        return frame_of(self._crc.encode(got.data), got)

    def encode(self, payload: bytes) -> Array:
        require_size(payload, 96)
        return np.asarray(self._code.encode(bits_of(payload).reshape(3, 256)[:, :240].ravel()))


STANDARD = Standard(
    "dab_fic", "DAB fast information channel, from aligned blocks of 2304 values", DabFic
)
