# SPDX-License-Identifier: GPL-3.0-or-later
"""GSM's control channels: a Fire code and K=5, spread over four bursts (3GPP TS 45.003)."""

from __future__ import annotations

import numpy as np

from ..core.codes import Code
from ..core.items import Array
from .framing.bits import bits_of
from .framing.formats import Aligned, frame_of
from .framing.standard import Frame, Setting, Standard, require_size
from .framing.trust import above_capacity
from .signals import BitsOnly

SPEC = "fire(c=23, p=x^17+x^3+1, n=224, burst={}, invert_parity=true) | conv(polys=[25, 27])"
SIZE = 23
BURST = 148
TRAINING = (0x0970897, 0x0B778B7, 0x10EE90E, 0x11ED11E, 0x06B906B, 0x13AC13A, 0x29F629F, 0x3BC4BBC)


def _places() -> Array:
    """Where each coded bit lies in the four bursts."""
    k = np.arange(456)
    j = 2 * (49 * k % 57) + k % 8 // 4
    places: Array = k % 4 * BURST + np.where(j < 57, j + 3, j + 31)
    return places


class GsmBcch(Aligned):
    length = 4 * BURST
    signal = BitsOnly("demodulated bursts of 148 bits, in groups of four")

    def __init__(self, burst: int, training: int) -> None:
        self._code = Code(SPEC.format(burst))
        self._places = _places()
        # On a control channel, the flags on either side of the training sequence are set.
        self._empty = bits_of(f"{'0' * 60}1{TRAINING[training]:026b}1{'0' * 60}" * 4)

    def decode(self, soft: Array) -> list[Frame]:
        coded = soft[self._places].astype(np.float32)
        got = self._code.decode(coded)
        # A ruined block is repaired by chance now and then, but its values do not bear that out.
        ruined = got.status == "corrected" and above_capacity(
            self._code.encode(got.bits), coded, 8 * SIZE
        )
        return [
            frame_of(np.packbits(got.bits, bitorder="little").tobytes(), got, accepted=not ruined)
        ]

    def encode(self, payload: bytes) -> Array:
        require_size(payload, SIZE)
        bursts = self._empty.copy()
        bits = np.unpackbits(np.frombuffer(payload, np.uint8), bitorder="little")
        bursts[self._places] = self._code.encode(bits)
        return bursts


STANDARD = Standard(
    "gsm_bcch",
    "GSM broadcast control channel, from aligned groups of four 148-bit bursts",
    GsmBcch,
    {
        "burst": Setting(12, "Longest burst that the Fire code corrects.", range(13)),
        "training": Setting(
            0, "The training sequence that the framer sends.", range(8), framer_only=True
        ),
    },
)
