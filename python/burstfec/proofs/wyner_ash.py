# SPDX-License-Identifier: GPL-3.0-or-later
"""Wyner and Ash's criterion, for a convolutional code with one check.

Two bursts are confused if their columns are dependent in a way that involves the oldest block.
A lane's column has its taps as bits.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ..core.items import Array


def corrects_bursts(
    columns: Sequence[int], window: int, burst: int, *, aligned: bool = False
) -> bool:
    """Whether `window` syndrome bits settle the errors of the oldest block."""
    for places in _burst_pairs(len(columns), window, burst, aligned):
        basis: list[int] = []
        for block, lane in places:
            column = columns[lane] << block & (1 << window) - 1
            for known in basis:
                column = min(column, column ^ known)
            if column:
                basis.append(column)
            elif block == 0:
                return False
    return True


def those_that_correct(codes: Array, n: int, window: int, burst: int) -> Array:
    """The same test on many codes at once. Each row has the columns of the last few lanes."""
    missing = n - codes.shape[1]
    for places in _burst_pairs(n, window, burst, aligned=False):
        basis: list[Array] = []
        passing = np.ones(len(codes), bool)
        for block, lane in places:
            if lane >= missing:
                column = codes[:, lane - missing] << block & (1 << window) - 1
                for known in basis:
                    column = np.minimum(column, column ^ known)
                basis.append(column)
                passing &= block > 0 or column != 0
        codes = codes[passing]
    return codes


def _burst_pairs(n: int, window: int, burst: int, aligned: bool) -> Iterator[list[tuple[int, int]]]:
    """The blocks and lanes of two bursts, newest first. One starts in the oldest block."""
    step = n if aligned else 1
    for second in range(0, n * window, step):
        for first in range(0, min(n, second + 1), step):
            both = {*range(first, first + burst), *range(second, second + burst)}
            yield [divmod(at, n) for at in sorted(both, reverse=True) if at < n * window]
