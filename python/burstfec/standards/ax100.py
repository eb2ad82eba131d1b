# SPDX-License-Identifier: GPL-3.0-or-later
"""The GomSpace AX100 radio: a sync word, a length and a Reed-Solomon block.

In the "ASM+Golay" mode the length has a Golay code, and the block the CCSDS scrambler. In the
"Reed-Solomon" mode the length is a plain byte, and all goes through a G3RUH scrambler.
"""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

import numpy as np

from ..core.codes import Code, Decoded
from ..core.items import Array
from .framing.anchors import Anchors
from .framing.bits import as_soft, bits_of, count_wrong
from .framing.formats import Synchronised, frame_of
from .framing.g3ruh import G3ruhDescrambler, G3ruhScrambler
from .framing.markers import SyncWord
from .framing.outer_code import CHECKS, LONGEST, SCRAMBLER, OuterCode
from .framing.standard import (
    Finder,
    Frame,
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
# In bytes: a buffer that drops more is unlikely to drop nothing but zeros.
LONGEST_SLIP = 8
# A Golay word that fails has at least so many errors.
GOLAY_BEYOND = 4


@cache
def _outer(size: int, scrambler: str) -> OuterCode:
    return OuterCode(size, scrambler=scrambler, erasures=ERASURES)


class Block(NamedTuple):
    got: Decoded
    word: Array | None
    """Its bits, unless it failed."""

    @property
    def size(self) -> int:
        return len(self.got.data)

    @property
    def informative(self) -> bool:
        """Zeros are a word of every length, and the zeros in any payload decode to it."""
        return self.word is not None and any(self.got.data)


class Ax100(Synchronised):
    """The ASM+Golay mode."""

    marker: SyncWord
    flywheel = 0
    signal = SingleCarrier("fsk")
    header_bits, coded_header = 24, True
    sizes = range(1, LONGEST + 1)

    def __init__(self, sync: int, scrambler: str) -> None:
        self._sync, self._scrambler = bits_of(f"{sync:0{SYNC_BITS}b}"), scrambler
        self._golay = Code("golay(form=matrix, soft=false)")
        self._body = SYNC_BITS + self.header_bits
        self._anchors: dict[int, Anchors] = {}
        self.marker = SyncWord(self._sync)
        self.length = self._length(self.sizes[-1])

    def read(self, window: Window) -> Reading:
        header = window.take(SYNC_BITS, self.header_bits)
        stated, wrong = self._stated_size(header)
        guess = self._block(window, stated) if stated in self.sizes else None
        decoded = self.coded_header and wrong < GOLAY_BEYOND
        vouched = decoded and not wrong and bool(header.all())
        block = self._of_true_length(window, guess, decoded=decoded, vouched=vouched)
        if block is None or block.word is None or not self._trusted(window, block, stated):
            data = shown.got.data if (shown := block or guess) else b""
            return Reading([frame_of(data, accepted=False)], self._length(len(data)))
        if block.size != stated and not (self.coded_header and wrong):
            wrong = count_wrong(self._header(block.size), header)
        status = "corrected" if wrong or not header.all() else block.got.status
        details = {"corrected_bits": block.got.corrected_bits + wrong}
        return Reading([Frame(0, status, block.got.data, details)], self._length(block.size))

    def sender(self) -> Sender:
        return FrameByFrame(self._encode)

    def _length(self, size: int) -> int:
        return self._body + 8 * (size + CHECKS)

    def _header(self, size: int) -> Array:
        header: Array = self._golay.encode(bits_of(f"{size + CHECKS:012b}"))
        return header

    def _stated_size(self, header: Array) -> tuple[int, int]:
        """And the errors that the header's own code has found."""
        got = self._golay.decode(header)
        wrong = GOLAY_BEYOND if got.status == "failed" else got.corrected_bits
        return int(np.packbits(got.bits[4:])[0]) - CHECKS, wrong

    def _flags(self, header: Array) -> Array:
        """The signs that take the header's four flags out of it."""
        flags = self._golay.decode(header).bits & (np.arange(12) < 4)
        return -as_soft(self._golay.encode(flags))

    def _lead(self, size: int) -> Array:
        return np.concatenate([self._sync, self._header(size)])

    def _block(self, window: Window, size: int, tries: int = 1) -> Block:
        outer, soft = _outer(size, self._scrambler), window.take(self._body, 8 * (size + CHECKS))
        got = outer.code.decode(soft)
        return Block(got, outer.confirmed(got, soft, tries))

    def _of_true_length(
        self, window: Window, stated: Block | None, *, decoded: bool, vouched: bool
    ) -> Block | None:
        """The block at its `stated` length, if that is beyond doubt, or else at one found by trial.

        A word with zeros added is a word too, so a length that is a little too long decodes.
        The header's code may have `decoded` that length, and `vouched` for it by finding no error.
        """
        if stated is None or stated.word is None:
            return None if vouched else self._by_trial(window)
        exact = stated.got.status == "clean"
        if not stated.informative:
            if vouched and exact:
                return stated
            sure = (vouched or (exact and not self.coded_header)) and self._ends(window, stated, 2)
            return self._by_trial(window) or (stated if sure else None)
        if vouched or exact:
            return stated
        if _outer(stated.size, "").code.encode(stated.got.data)[-1] == 0:
            return None if decoded else self._by_trial(window)
        return stated if self.coded_header or self._ends(window, stated, 1) else None

    def _by_trial(self, window: Window) -> Block | None:
        """The shortest, unless the next byte may be a last check that is zero."""
        if not window.marked():
            return None
        trials = (self._block(window, size, len(self.sizes)) for size in self.sizes)
        found = next((each for each in trials if each.informative), None)
        return found if found and self._ends(window, found, 2) else None

    def _ends(self, window: Window, block: Block, differences: int) -> bool:
        """Whether the byte behind the block is no zero, by so many bits; or there is none."""
        if block.size == self.sizes[-1]:
            return True
        zero = _outer(block.size + 1, self._scrambler).code.encode(bytes(block.size + 1))[-1:]
        following = window.take(self._length(block.size), 8)
        return count_wrong(bits_of(zero), following) >= differences or not following.any()

    def _trusted(self, window: Window, block: Block, stated: int) -> bool:
        assert block.word is not None
        # Unscrambled, a word is as valid with leading zeros more or less, as after a slip.
        slipped = 0 < stated - block.size <= LONGEST_SLIP or not block.got.data[0]
        if block.size != stated and slipped and not self._scrambler:
            return False
        length = self._length(block.size)
        received = window.take(0, length).copy()
        if block.size == stated and self.coded_header:
            received[SYNC_BITS : self._body] *= self._flags(received[SYNC_BITS : self._body])
        if block.size not in self._anchors:
            code, lead = _outer(block.size, self._scrambler).code, self._lead(block.size)
            self._anchors[block.size] = Anchors(
                code, block.size, self.marker, lead, continuous=False
            )
        return self._anchors[block.size].hold(window, block.word, block.got.data, received, length)

    def _encode(self, payload: bytes) -> Array:
        require_size(payload, self.sizes)
        block = bits_of(_outer(len(payload), self._scrambler).code.encode(payload))
        return np.concatenate([PREAMBLE, self._lead(len(payload)), block])


class Ax100ReedSolomon(Ax100):
    """The length byte counts itself too."""

    header_bits, coded_header = 8, False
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

    def _stated_size(self, header: Array) -> tuple[int, int]:
        return int(np.packbits(header > 0)[0]) - 1 - CHECKS, 0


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
