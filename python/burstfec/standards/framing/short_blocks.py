# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks of control channels: a 16-bit CRC, a convolutional code and an interleaver.

Noise passes such a CRC once in 65,536 tries, which a search makes within minutes. So the sync
word and the channel values must bear a block out. All evidence is in bits.
"""

from __future__ import annotations

import numpy as np

from ...core.codes import Code
from ...core.items import Array
from .formats import frame_of
from .standard import Frame
from .trust import CRC_EVIDENCE, borne_out


class ShortBlock:
    """`data_bits` under `spec`, whose coded bit i is sent at `places[i]`."""

    def __init__(self, spec: str, data_bits: int, places: Array) -> None:
        self.data_bits, self.length = data_bits, len(places)
        self._code, self._places = Code(spec), places

    def encode(self, bits: Array) -> Array:
        sent = np.empty(self.length, np.uint8)
        sent[self._places] = self._code.encode(bits)
        return sent

    def decode(self, soft: Array, wanted: float, **details: object) -> Frame:
        got = self._code.decode(soft[self._places], length=self.data_bits)
        accepted = got.status != "failed" and (
            wanted <= CRC_EVIDENCE or borne_out(self.encode(got.bits), soft, self.data_bits, wanted)
        )
        return frame_of(np.packbits(got.bits).tobytes(), got, accepted=accepted, **details)
