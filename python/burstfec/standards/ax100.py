# SPDX-License-Identifier: GPL-3.0-or-later
"""The GomSpace AX100 radio: a sync word, a length and a Reed-Solomon block.

In the "ASM+Golay" mode the length has a Golay code, and the block the CCSDS scrambler. In the
"Reed-Solomon" mode the length is a plain byte, and all goes through a G3RUH scrambler.
"""

from __future__ import annotations

from dataclasses import replace
from functools import cache

import numpy as np

from ..core.codes import Code, Decoded
from ..core.items import Array
from .framing.bits import bits_of, count_wrong, evidence_of
from .framing.formats import Synchronised, frame_of
from .framing.g3ruh import G3ruhDescrambler, G3ruhScrambler
from .framing.markers import SyncWord
from .framing.outer_code import CHECKS, LONGEST, SCRAMBLER, OuterCode, is_idle
from .framing.standard import (
    Finder,
    FrameByFrame,
    Hexadecimal,
    Sender,
    Setting,
    Standard,
    require_size,
)
from .framing.synchroniser import Reading, Window
from .signals import SingleCarrier

PREAMBLE = bits_of(b"\xaa" * 8)
SYNC_BITS = 32
# A quarter of the checks is kept, to tell a faded packet from noise.
ERASURES = 24


@cache
def _block_code(size: int, scrambler: str) -> Code:
    return OuterCode(size, scrambler=scrambler, erasures=ERASURES).code


class Ax100(Synchronised):
    """The ASM+Golay mode."""

    flywheel = 0
    signal = SingleCarrier("fsk")
    header_bits = 24
    sizes = range(1, LONGEST + 1)

    def __init__(self, sync: int, scrambler: str) -> None:
        self._sync, self._scrambler = bits_of(f"{sync:0{SYNC_BITS}b}"), scrambler
        self._golay = Code("golay(form=matrix)")
        self._body = SYNC_BITS + self.header_bits
        self.marker = SyncWord(self._sync)
        self.length = self._length(self.sizes[-1])

    def read(self, window: Window) -> Reading:
        header = window.take(SYNC_BITS, self.header_bits)
        stated, certain = self._stated_size(header)
        blocks = {stated: self._block(window, stated)} if stated in self.sizes else {}
        if not (certain or (blocks and self._ends_at(window, blocks[stated]))) and window.marked():
            # A length a little too long also decodes, so the one that fits best must be sought.
            # The longest is left out: not being shortened, it also decodes shifted or inverted.
            blocks |= {size: self._block(window, size) for size in range(1, LONGEST)}
        costs = {size: got.corrected_bits for size, got in blocks.items() if got.status != "failed"}
        best = [size for size in costs if costs[size] == min(costs.values())]
        size = best[0] if len(best) == 1 else stated
        if size not in best:
            data = blocks[size].data if size in blocks else b""
            return Reading([frame_of(data, accepted=False)], self._length(len(data)))
        got = blocks[size]
        # Unscrambled zeros look like silence too, so all that leads them must be perfect.
        lead = evidence_of(self._lead(size), window.take(0, self._body))
        idle = is_idle(_block_code(size, self._scrambler).encode(got.data))
        accepted = not idle or (not self._scrambler and lead == self._body)
        frame = frame_of(got.data, got, accepted=accepted)
        if accepted and not (certain and size == stated):
            wrong = got.corrected_bits + self._header_errors(header, size)
            status = "corrected" if wrong or not header.all() else frame.status
            frame = replace(frame, status=status, details={"corrected_bits": wrong})
        return Reading([frame], self._length(size))

    def sender(self) -> Sender:
        return FrameByFrame(self._encode)

    def _length(self, size: int) -> int:
        return self._body + 8 * (size + CHECKS)

    def _header(self, size: int) -> Array:
        header: Array = self._golay.encode(bits_of(f"{size + CHECKS:012b}"))
        return header

    def _stated_size(self, header: Array) -> tuple[int, bool]:
        """And whether the header's own code vouches for it."""
        got = self._golay.decode(header)
        return int(np.packbits(got.bits[4:])[0]) - CHECKS, got.status == "clean"

    def _header_errors(self, header: Array, size: int) -> int:
        """Its four flags are not known, so the Golay code must say."""
        got = self._golay.decode(header)
        return max(got.corrected_bits, int(self._stated_size(header)[0] != size))

    def _lead(self, size: int) -> Array:
        return np.concatenate([self._sync, self._header(size)])

    def _block(self, window: Window, size: int) -> Decoded:
        return _block_code(size, self._scrambler).decode(
            window.take(self._body, 8 * (size + CHECKS))
        )

    def _ends_at(self, window: Window, got: Decoded) -> bool:
        """Whether a block has decoded without the repair at its end that a wrong length needs."""
        if got.status == "failed":
            return False
        size = len(got.data)
        last = bits_of(_block_code(size, self._scrambler).encode(got.data)[-1:])
        return evidence_of(last, window.take(self._length(size) - 8, 8)) == 8

    def _encode(self, payload: bytes) -> Array:
        require_size(payload, self.sizes)
        block = bits_of(_block_code(len(payload), self._scrambler).encode(payload))
        return np.concatenate([PREAMBLE, self._lead(len(payload)), block])


class Ax100ReedSolomon(Ax100):
    """The length byte counts itself too."""

    header_bits = 8
    sizes = range(1, LONGEST)

    def __init__(self, sync: int, scrambled: bool) -> None:
        super().__init__(sync, "")
        self._scrambled = scrambled

    def finder(self) -> Finder:
        return G3ruhDescrambler(super().finder()) if self._scrambled else super().finder()

    def sender(self) -> Sender:
        return G3ruhScrambler(super().sender()) if self._scrambled else super().sender()

    def _header(self, size: int) -> Array:
        return bits_of(bytes([1 + size + CHECKS]))

    def _stated_size(self, header: Array) -> tuple[int, bool]:
        return int(np.packbits(header > 0)[0]) - 1 - CHECKS, False

    def _header_errors(self, header: Array, size: int) -> int:
        return count_wrong(self._header(size), header)


def describe(sync: int = 0x930B51DE, scramble: bool = True, mode: str = "golay") -> Ax100:
    if mode == "rs":
        return Ax100ReedSolomon(sync, scramble)
    return Ax100(sync, SCRAMBLER if scramble else "")


STANDARD = Standard(
    "ax100",
    "GomSpace AX100: a length and a Reed-Solomon block",
    describe,
    {
        "sync": Setting(Hexadecimal(0x930B51DE), "The 32-bit sync word.", range(1 << SYNC_BITS)),
        "scramble": Setting(True, "The mode's scrambler is on."),
        "mode": Setting("golay", "The radio's ASM+Golay or Reed-Solomon mode.", ("golay", "rs")),
    },
)
