# SPDX-License-Identifier: GPL-3.0-or-later
"""DAB's fast information channel: three checked units in a punctured K=7 code (EN 300 401)."""

from __future__ import annotations

import numpy as np

from ..core.codes import Code
from ..core.items import Array
from .dab_ofdm import RATE, FicDemodulator
from .framing.bits import bits_of, count_wrong, signs_of
from .framing.formats import Aligned, frame_of
from .framing.standard import Frame, Standard, require_size
from .framing.trust import borne_out
from .signals import OwnFrontEnd

CRC = "crc(name=crc16_dab, block=240)"
PATTERN = "1110^672+11101110111011101110111011101100^12+1100^6"
INNER = f"scramble(name=dab) | conv(polys=[109, 79, 83, 109]) | puncture(pattern={PATTERN})"
UNITS, UNIT_BYTES, DATA_BITS = 3, 32, 240
# Noise passes one CRC twice in ten minutes. So the channel values must bear out a unit that is
# the only good one, by so many bits more than its data could have been chosen to fit.
LONE_UNIT_EVIDENCE = 36


class DabFic(Aligned):
    """A payload is the three units of 32 bytes, each with its CRC."""

    length = 2304

    def __init__(self) -> None:
        self._inner, self._crc = Code(INNER), Code(CRC)
        # Room for the carriers, and for a receiver that is off tune.
        self.signal = OwnFrontEnd(RATE, 1_620_000, lambda: FicDemodulator(self._any_good))

    def decode(self, soft: Array) -> list[Frame]:
        """The block as one frame; or, if only some of its units are good, a frame for each."""
        got = self._inner.decode(soft, length=8 * UNITS * UNIT_BYTES)
        data = got.data
        failed = {each.start // DATA_BITS for each in self._crc.decode(data).failures}
        if len(failed) == UNITS:
            return [frame_of(data, accepted=False)]
        signs = signs_of(soft)
        if not failed:
            return [_good(0, data, got.corrected_bits, signs)]
        sent = self._inner.encode(got.bits)
        frames, share = [], self.length // UNITS
        for index in range(UNITS):
            unit = data[index * UNIT_BYTES :][:UNIT_BYTES]
            part = slice(index * share, (index + 1) * share)
            if index in failed:
                frames.append(
                    Frame(part.start, "failed", unit, {"corrected_bits": 0, "unit": index})
                )
            elif len(failed) == 1 or borne_out(
                sent[part], signs[part], DATA_BITS, LONE_UNIT_EVIDENCE
            ):
                wrong = count_wrong(sent[part], signs[part])
                frames.append(_good(part.start, unit, wrong, signs[part], unit=index))
            else:
                return [frame_of(data, accepted=False)]
        return frames

    def encode(self, payload: bytes) -> Array:
        require_size(payload, UNITS * UNIT_BYTES)
        units = self._crc.encode(bits_of(payload).reshape(UNITS, -1)[:, :DATA_BITS].ravel())
        return np.asarray(self._inner.encode(units))

    def _any_good(self, soft: Array) -> bool:
        blocks = soft.reshape(-1, self.length)
        return any(frame.status != "failed" for block in blocks for frame in self.decode(block))


def _good(pos: int, data: bytes, wrong: int, signs: Array, **details: int) -> Frame:
    status = "corrected" if wrong or not signs.all() else "clean"
    return Frame(pos, status, data, {"corrected_bits": wrong, **details})


STANDARD = Standard(
    "dab_fic", "DAB fast information channel: blocks of three 32-byte units", DabFic
)
