# SPDX-License-Identifier: GPL-3.0-or-later
"""What becomes of pairs of bits when the two ends of a PSK link label their symbols differently."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from itertools import permutations, product
from typing import NamedTuple

import numpy as np

from ...burstfec_python import framing
from ...core.items import Array

DIBITS = range(4)
# From a quadrant to its dibit, and back.
GRAY = 0, 1, 3, 2
NATURAL = 0, 1, 2, 3

# How well a sync word must agree, in standard deviations. A turn or a mirror image keeps the bits
# apart, and so serves down to the weakest signals. The other mappings are too many to try as often.
TURNED_SYNC_STRENGTH = 3.8
OTHER_SYNC_STRENGTH = 4.5

_Table = tuple[tuple[int, ...], ...]


class Anchor(NamedTuple):
    """What one marker says of a packet: where its span starts, and how its bits are to be read."""

    start: int
    inverted: bool
    mapping: framing.DibitMapping | None

    def readings(self, received: Array, first: int = 0) -> list[Array]:
        """The bits as sent, from values that begin at `first`.

        A sum of phase steps may start from any quadrant, and so gives four readings.
        """
        values = -received if self.inverted else received
        if self.mapping is None:
            return [values]
        odd = (self.start - first) % 2
        states = DIBITS if self.mapping.sums_steps else [0]
        return [np.r_[values[:odd], self.mapping.undo(values[odd:], state)] for state in states]


def _differences() -> Iterator[_Table]:
    """A differential modulator, heard by a coherent demodulator in any turn or mirror image."""
    yield tuple(
        tuple(now ^ now >> 1 ^ (last & 1) << 1 for now in DIBITS) for last in DIBITS
    )  # BPSK
    # How its points are numbered round the circle, and the dibit for each step of that number.
    coders = (NATURAL, GRAY), (NATURAL, NATURAL), (GRAY, NATURAL)
    for (numbers, dibits), way, turn in product(coders, (1, -1), DIBITS):
        point = [numbers[(way * quadrant + turn) % 4] for quadrant in GRAY]
        yield tuple(tuple(dibits[(now - last) % 4] for now in point) for last in point)


def _summed_steps(way: int) -> _Table:
    """GNU Radio's QPSK, made differential, steps through points that are numbered by Gray code.

    So the meaning of a phase step depends on the quadrant that it leaves.
    """
    return tuple(
        tuple((GRAY[way * (last + step) % 4] - GRAY[way * last % 4]) % 4 for step in GRAY)
        for last in DIBITS
    )


def _is_turn(table: _Table) -> bool:
    return len(set(table)) == 1 and table[0][0] ^ table[0][3] == 3


@cache
def hypotheses() -> list[framing.Hypothesis]:
    """Each mapping from each of its states. The search adds their inversions."""
    relabelled = [((row,) * 4, 0) for row in permutations(DIBITS) if NATURAL < row < row[::-1]]
    differential = {
        min((table, last), (tuple(row[::-1] for row in table[::-1]), 3 - last))
        for table in _differences()
        for last in DIBITS
        if table.index(table[last]) == last
    }
    summed = product(map(_summed_steps, (1, -1)), DIBITS)
    return [
        framing.Hypothesis(
            framing.DibitMapping(table, sums_steps),
            state,
            TURNED_SYNC_STRENGTH if _is_turn(table) else OTHER_SYNC_STRENGTH,
        )
        for sums_steps, tables in ((False, relabelled + sorted(differential)), (True, summed))
        for table, state in tables
    ]
