# SPDX-License-Identifier: GPL-3.0-or-later
"""Reed-Solomon, the scrambler and K=7, as CCSDS chains them and other satellites copy."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core.codes import Code, Decoded
from ...core.items import Array
from .bits import as_soft, bits_of, count_wrong, differences, finite, signs_of
from .formats import frame_of
from .outer_code import OuterCode
from .second_pass import SecondPass
from .standard import Frame

MEMORY = 6


class OuterBlock(NamedTuple):
    """A frame, and unless that failed, what lay behind it."""

    frame: Frame
    word: Array | None = None
    """Its bits, as the outer code made them."""
    decided: Array = np.empty(0, np.uint8)
    """The bits that the outer code was given, behind those that lead them."""


class Concatenated:
    """Decodes a block of the outer code from a stretch of the convolutional code.

    With `differential`, a 1 is a change in the bits that enter that code.
    """

    def __init__(
        self,
        outer: OuterCode,
        polys: Sequence[int],
        termination: str,
        *,
        differential: bool = False,
    ) -> None:
        self.outer = outer
        self.inner = Code(f"conv(polys={list(polys)}, termination={termination})")
        self._differential = differential
        self._second_pass = (
            SecondPass(outer, polys, termination, differential=differential)
            if outer.checks
            else None
        )

    def decode(self, soft: Array, start: int, *, persist: bool, unsent: int = 0) -> OuterBlock:
        """The block that begins `start` steps in, of whose values `unsent` were punctured.

        With `persist`, one that fails gets the slow second pass.
        """
        path = self.inner.decode(soft).bits
        span = slice(start, start + self.outer.coded_bits)
        decided = differences(path) if self._differential else path.copy()
        first, values = decided[span], slice(2 * span.start, 2 * span.stop)
        got, word = self._outer(np.packbits(first).tobytes(), soft[values])
        second_pass = self._second_pass if word is None and persist else None
        if second_pass and (mended := second_pass.mend(finite(soft), path, start)):
            got, word = self._outer(mended, soft[values])
        if word is None:
            return OuterBlock(frame_of(got.data, accepted=False, second_pass=False))

        repaired = int(np.count_nonzero(word != first))
        if self._differential:
            # A wrong bit inverts all that follows, so the path cannot simply be patched.
            wrong = repaired
        else:
            path[span], wrong = word, 0
        signs = signs_of(soft[values])
        wrong += count_wrong(self.inner.encode(path)[values], signs)
        erased = len(signs) - np.count_nonzero(signs) > unsent
        status = "corrected" if wrong or erased or repaired else "clean"
        details = {"corrected_bits": wrong, "second_pass": second_pass is not None}
        return OuterBlock(Frame(0, status, got.data, details), word, decided[: span.stop])

    def _outer(self, decided: bytes, soft: Array) -> tuple[Decoded, Array | None]:
        got = self.outer.code.decode(decided)
        if got.status == "failed":
            return got, None
        # Where nothing arrived, Viterbi's path is zeros, which may well be part of a word.
        arrived = np.packbits(np.abs(soft) > 0).view(np.uint16).repeat(8) > 0
        return got, self.outer.confirmed(got, as_soft(bits_of(decided)) * arrived)
