# SPDX-License-Identifier: GPL-3.0-or-later
"""Codes that a generator polynomial defines."""

from __future__ import annotations

import numpy as np

from ...core.codes import Code
from ...core.items import Array
from ...core.structure import Stage
from ..claims import Attempt, Claim
from ..distance import powers_of_x

MOST_OPERATIONS = 3e8


def prove(stage: Stage, claim: Claim) -> Attempt:
    own = stage.describe()
    n, depth = own.n, own.depth
    stated = Code(stage.spec).guarantee
    if stated is None or claim.burst > stated.burst or claim.guard < (n - 1) * depth:
        return Attempt()
    generator, corrects = int(own.generator, 0), stated.burst // depth
    for other in dict.fromkeys([stated.detects // depth, corrects]):
        if tells_apart(generator, n, corrects, other):
            return Attempt(f"a rank test on every pair of bursts of {corrects} and {other} bits")
    return Attempt()


def tells_apart(generator: int, n: int, first: int, second: int, step: int = 1) -> bool | None:
    """Whether no codeword is the sum of two bursts of these lengths; None if too dear to say.

    The bursts start at multiples of `step`.
    """
    checks = generator.bit_length() - 1
    if n * max(first, second) ** 2 * (1 if checks <= 64 else 30) > MOST_OPERATIONS:
        return None
    table = np.array(powers_of_x(generator, n), np.uint64 if checks <= 64 else object)
    return all(
        _independent_beyond(table, low, high, step)
        for low, high in {(first, second), (second, first)}
    )


def _independent_beyond(table: Array, low: int, high: int, step: int) -> bool:
    """Shifting keeps a codeword one, so the lower burst may start at 0, where columns are units."""
    reduced = table[low:] >> table.dtype.type(low)
    if len(reduced) == 0:
        return True
    high = min(high, len(reduced))
    starts = np.arange(0, len(reduced) - high + 1, step)
    basis: list[Array] = []
    for offset in range(high):
        column = reduced[starts + offset]
        for known in basis:
            column = np.minimum(column, column ^ known)
        if not column.all():
            return False
        basis.append(column)
    return True


PROVERS = {"cyclic": prove, "fire": prove}
