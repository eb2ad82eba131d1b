# SPDX-License-Identifier: GPL-3.0-or-later
"""Bursts and the gaps between them, in a trace."""

from __future__ import annotations

from array import array
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ..core.items import Array
from ..files.traces import Trace

CHUNK = 1 << 16


@dataclass(frozen=True, eq=False)
class Bursts:
    """For each burst, its first bit, the bits that it spans and its number of errors."""

    starts: Array
    lengths: Array
    weights: Array

    @classmethod
    def starting_at(cls, positions: Array, firsts: Array) -> Bursts:
        weights = np.diff(firsts, append=len(positions))
        starts = positions[firsts]
        return cls(starts, positions[firsts + weights - 1] - starts + 1, weights)

    @property
    def gaps(self) -> Array:
        """The bits between each burst and the next."""
        gaps: Array = np.diff(self.starts) - self.lengths[:-1]
        return gaps

    def at_least(self, weight: int) -> Bursts:
        kept = self.weights >= weight
        return Bursts(self.starts[kept], self.lengths[kept], self.weights[kept])

    def __len__(self) -> int:
        return len(self.starts)


def by_density(trace: Trace, density: float) -> Bursts:
    """Rezayat's rule: a cluster takes the next error as long as it stays this dense."""
    if not 1e-9 <= density <= 1:
        raise ValueError(f"the density must be from 1e-9 to 1, not {density}")
    # In floating point, 3 errors in 30 bits would fall short of 0.1.
    least, per = Fraction(density).limit_denominator(10**9).as_integer_ratio()
    firsts = array("q")
    start = weight = 0
    for offset in range(0, len(trace.positions), CHUNK):
        for index, at in enumerate(trace.positions[offset : offset + CHUNK].tolist(), offset):
            weight += 1
            if index == 0 or weight * per < least * (at - start + 1):
                firsts.append(index)
                start, weight = at, 1
    return Bursts.starting_at(trace.positions, np.array(firsts, np.int64))


def by_gap(trace: Trace, longest: float) -> Bursts:
    """Clusters of errors that are at most `longest` bits apart."""
    firsts = np.flatnonzero(np.diff(trace.positions, prepend=-np.inf) > longest)
    return Bursts.starting_at(trace.positions, firsts)
