# SPDX-License-Identifier: GPL-3.0-or-later
"""The longest burst of erasures that an LDPC code always fills.

Where no bit is wrong, the decoder solves each check that has one unknown bit, until none is
left. Whether that ends with every bit known depends only on which bits were erased, and it does
for any part of a set for which it does. So one trial proves every burst that lies within it.
"""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..burstfec_python import spec_values
from ..core.codes import Code
from ..core.items import Array
from ..core.structure import Stage, stages_of
from .spreading import period, wire_positions

MOST_BITS = 1 << 19
"""In one repetition of the words and the interleavers. A proof then takes up to a minute."""


@dataclass(frozen=True)
class FilledErasures:
    """A run of `burst` erased channel bits is filled if `guard` bits each side of it are right."""

    burst: int
    guard: int
    unfilled_at: int
    """The channel bit at which a burst of one bit more loses a word."""


def ends_in_ldpc(code: Code) -> bool:
    """Whether the last code of a chain is an LDPC code, with only interleavers after it."""
    return bool(_from_ldpc(code))


def filled_erasures(code: Code) -> FilledErasures:
    """For a code that `ends_in_ldpc`. What that fills never reaches the codes before it."""
    ldpc, *interleavers = _from_ldpc(code)
    alone = Code(ldpc.spec)
    words = _air_times(interleavers, ldpc.describe().n)
    shortest, start = int(words.max()) + 2, 0
    for times in words:
        if found := _Word(alone, times).shortest_unfilled(shortest):
            shortest, start = found
    return FilledErasures(shortest - 1, int(np.ptp(words, axis=1).max()), start)


def _from_ldpc(code: Code) -> list[Stage]:
    stages = [stage for stage in stages_of(code) if not stage.describe().keeps_errors]
    last = max((i for i, stage in enumerate(stages) if _period(stage) is None), default=None)
    return stages[last:] if last is not None and stages[last].family == "ldpc" else []


def _period(stage: Stage) -> int | None:
    return int(spec_values(stage.spec)["size"]) if stage.family == "shuffle" else period(stage)


def _air_times(interleavers: Sequence[Stage], n: int) -> Array:
    """When each bit is sent: a row for each word, until the order repeats."""
    length = math.lcm(n, *(_period(stage) or 1 for stage in interleavers))
    if not interleavers:
        return np.arange(n).reshape(1, n)
    spec = " | ".join(stage.spec for stage in interleavers)
    if max(length, Code(spec).latency // 2) > MOST_BITS:
        raise ValueError(
            f"the proof covers interleavers that line up with the words within {MOST_BITS:,} bits; "
            "use a smaller one, whose size is a multiple of n"
        )
    return wire_positions(spec, length).reshape(-1, n)


class _Word:
    """One word, with its bits numbered in their order on the air."""

    def __init__(self, code: Code, times: Array) -> None:
        self._code = code
        self._order = np.argsort(times)
        self._times = times[self._order]

    def shortest_unfilled(self, limit: int) -> tuple[int, int] | None:
        """The length and start of the shortest burst that loses it, if that is below `limit`."""
        found = None
        first, starts = 0, 1
        while first < len(self._times):
            last = min(first + starts, len(self._times)) - 1
            end = int(np.searchsorted(self._times, self._times[last] + limit - 1))
            if self._fills(first, end):
                first, starts = last + 1, 2 * starts
            elif starts > 1:
                starts = max(1, starts // 4)
            else:
                limit = self._shortest_from(first, end)
                found = limit, int(self._times[first])
        return found

    def _shortest_from(self, first: int, end: int) -> int:
        last = bisect_left(range(end), True, first, key=lambda at: not self._fills(first, at + 1))
        return int(self._times[last] - self._times[first]) + 1

    def _fills(self, first: int, end: int) -> bool:
        values = np.full(len(self._times), -1, np.float32)
        values[self._order[first:end]] = 0
        return self._code.decode(values).status != "failed"
