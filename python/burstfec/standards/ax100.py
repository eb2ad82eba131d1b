# SPDX-License-Identifier: GPL-3.0-or-later
"""The GomSpace AX100 radio's "ASM+Golay" mode: a sync word, a length and a Reed-Solomon block."""

from __future__ import annotations

from dataclasses import replace
from functools import cache

import numpy as np

from ..core.codes import Code, Decoded
from ..core.items import Array
from .framing.bits import bits_of
from .framing.concatenated import CHECKS, LONGEST, SCRAMBLER, is_idle, reed_solomon
from .framing.formats import Synchronised, frame_of
from .framing.markers import SyncWord
from .framing.standard import FrameByFrame, Sender, Standard, require_size
from .framing.synchroniser import Reading, Window
from .signals import SingleCarrier

PREAMBLE = bits_of(b"\xaa" * 8)
SYNC = bits_of("0x930b51de")
HEADER = 24
BODY = len(SYNC) + HEADER
SIZES = range(1, LONGEST + 1)


@cache
def _block_code(size: int) -> Code:
    return Code(f"{reed_solomon(size, erasures=24)} | {SCRAMBLER}")


class Ax100(Synchronised):
    length = BODY + 8 * (LONGEST + CHECKS)
    periodic = False
    signal = SingleCarrier("fsk")

    def __init__(self) -> None:
        self.marker = SyncWord(SYNC)
        self._golay = Code("golay(form=matrix)")

    def read(self, window: Window) -> Reading:
        header = self._golay.decode(window.take(len(SYNC), HEADER))
        stated = int(np.packbits(header.bits[4:])[0]) - CHECKS
        blocks = {stated: self._block(window, stated)} if stated in SIZES else {}
        sound = header.status == "clean" or any(got.status == "clean" for got in blocks.values())
        if not sound and window.marked():
            # A length a little too long also decodes, so the one that fits best must be sought.
            # The longest is left out: not being shortened, it also decodes shifted or inverted.
            blocks |= {size: self._block(window, size) for size in SIZES[:-1]}
        costs = {size: got.corrected_bits for size, got in blocks.items() if got.status != "failed"}
        best = [size for size in costs if costs[size] == min(costs.values())]
        size = best[0] if len(best) == 1 else stated
        if size not in best:
            data = blocks[size].data if size in blocks else b""
            return Reading([frame_of(data, accepted=False)], BODY + 8 * (len(data) + CHECKS))
        got = blocks[size]
        accepted = not is_idle(_block_code(size).encode(got.data))
        frame = frame_of(got.data, got, accepted=accepted)
        if accepted and (header.status != "clean" or size != stated):
            wrong = got.corrected_bits + header.corrected_bits
            frame = replace(frame, status="corrected", details={"corrected_bits": wrong})
        return Reading([frame], BODY + 8 * (size + CHECKS))

    def sender(self) -> Sender:
        return FrameByFrame(self._encode)

    def _block(self, window: Window, size: int) -> Decoded:
        return _block_code(size).decode(window.take(BODY, 8 * (size + CHECKS)))

    def _encode(self, payload: bytes) -> Array:
        require_size(payload, SIZES)
        header = self._golay.encode(bits_of(f"{len(payload) + CHECKS:012b}"))
        block = bits_of(_block_code(len(payload)).encode(payload))
        return np.concatenate([PREAMBLE, SYNC, header, block])


STANDARD = Standard(
    "ax100", "GomSpace AX100 in its ASM+Golay mode: a Golay length and Reed-Solomon", Ax100
)
