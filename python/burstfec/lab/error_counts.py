# SPDX-License-Identifier: GPL-3.0-or-later
"""The error rate of a stream, overall and lately, in flat memory."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterable

import numpy as np

from ..core.items import Array
from ..sim.tally import FEWEST_ERRORS_PER_FAILURE, Count, Estimate

# The interval comes from the spread between batches of the stream. Few and long ones hold whole
# bursts, and this many still show the spread.
BATCHES = 16

Mark = tuple[int, int]
"""The bits and the errors up to a place."""


class ErrorCounts:
    def __init__(self, window: int) -> None:
        self.bits = self.errors = 0
        self._batch, self._recent_batch = 64, window // BATCHES
        self._marks: list[Mark] = [(0, 0)]
        self._recent_marks: deque[Mark] = deque(self._marks, BATCHES + 1)

    def add(self, errors: Array, unit: int = 1) -> None:
        """Takes the next bits, as the number of errors in each `unit` of them."""
        length = len(errors) * unit
        while self.bits + length > 2 * BATCHES * self._batch:
            self._batch *= 2
            self._marks = self._marks[::2]
        sums = np.cumsum(errors, dtype=np.int64)

        def marks(batch: int) -> list[Mark]:
            ends = range(batch - self.bits % batch, length + 1, batch)[-2 * BATCHES :]
            units = (-(-end // unit) for end in ends)
            return [(self.bits + n * unit, self.errors + int(sums[n - 1])) for n in units]

        self._marks += marks(self._batch)
        self._recent_marks += marks(self._recent_batch)
        self.bits += length
        self.errors += int(sums[-1]) if length else 0

    def overall(self) -> Estimate | None:
        return self._estimate(self._marks)

    def recent(self) -> Estimate | None:
        # Until the window is full, its long batches are too few.
        return self._estimate(self._recent_marks if self._recent_marks[0][0] else self._marks)

    def _estimate(self, marks: Iterable[Mark]) -> Estimate | None:
        if not self.bits:
            return None
        bits, errors = np.diff(sorted({*marks, (self.bits, self.errors)}), axis=0).T
        total, chances = int(errors.sum()), int(bits.sum())
        # The last batch is short, and its length must not count as spread.
        levelled = errors + total * (1 / len(bits) - bits / chances)
        count = Count(total, round(float(levelled @ levelled)), math.ceil(levelled.max()))
        return count.estimate(len(bits), chances, FEWEST_ERRORS_PER_FAILURE)
