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

    def add(self, wrong: Array) -> None:
        """Takes the next bits, with 1 for each error."""
        while self.bits + len(wrong) > 2 * BATCHES * self._batch:
            self._batch *= 2
            self._marks = self._marks[::2]
        self._marks += self._marks_in(wrong, self._batch)
        self._recent_marks += self._marks_in(wrong, self._recent_batch)
        self.bits += len(wrong)
        self.errors += int(np.count_nonzero(wrong))

    def _marks_in(self, wrong: Array, batch: int) -> list[Mark]:
        marks, start, errors = [], 0, self.errors
        for end in range(batch - self.bits % batch, len(wrong) + 1, batch)[-2 * BATCHES :]:
            errors += int(np.count_nonzero(wrong[start:end]))
            marks.append((self.bits + end, errors))
            start = end
        return marks

    def overall(self) -> Estimate | None:
        return self._estimate(self._marks)

    def recent(self) -> Estimate | None:
        return self._estimate(self._recent_marks)

    def _estimate(self, marks: Iterable[Mark]) -> Estimate | None:
        if not self.bits:
            return None
        bits, errors = np.diff(sorted({*marks, (self.bits, self.errors)}), axis=0).T
        total, chances = int(errors.sum()), int(bits.sum())
        # The last batch is short, and its length must not count as spread.
        levelled = errors + total * (1 / len(bits) - bits / chances)
        count = Count(total, round(float(levelled @ levelled)), math.ceil(levelled.max()))
        return count.estimate(len(bits), chances, FEWEST_ERRORS_PER_FAILURE)
