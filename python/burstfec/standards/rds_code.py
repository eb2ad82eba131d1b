# SPDX-License-Identifier: GPL-3.0-or-later
"""The (26,16) code of RDS, decoded from hard bits or soft values."""

from __future__ import annotations

from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ..core.codes import Code
from ..core.items import Array
from .framing import odds

SPEC = "cyclic(g=0x5b9, n=26, burst={}, soft=false)"
CODE = SPEC.format(0)
BLOCK, DATA, DISTANCE = 26, 16, 3
# The bits are coded differentially, so a wrong symbol on the air makes a burst of two.
SYMBOL_BURST = 2
MOST_ERRORS = 3
# As many as there are bursts of up to two bits, so a ruined block passes no more often.
LIKELIEST_PATTERNS = 2 * BLOCK - 1
# The sizes of neighbouring values correlate by about 0.45 if they share a symbol, and else by 0.
SHARED_SYMBOL_CORRELATION = 0.2


class RdsBlock(NamedTuple):
    status: str
    data: bytes
    corrected_bits: int = 0


def bit_syndromes() -> Array:
    return odds.bit_syndromes(CODE, DATA)


def is_clean(soft: Array) -> bool:
    return bool(soft.all() and not np.bitwise_xor.reduce(bit_syndromes()[soft > 0]))


@cache
def _patterns(in_pairs: bool) -> tuple[Array, Array, Array]:
    """Each set of wrong symbols or bits, the bits that it inverts, and their syndrome."""
    places = range(BLOCK + in_pairs)
    sets = [each for count in range(MOST_ERRORS) for each in combinations(places, count + 1)]
    wrong = np.zeros((len(sets), len(places)), bool)
    for row, each in zip(wrong, sets, strict=True):
        row[list(each)] = True
    bits = wrong[:, 1:] ^ wrong[:, :-1] if in_pairs else wrong
    return wrong.astype(np.float32), bits, np.bitwise_xor.reduce(bits * bit_syndromes(), axis=1)


def _errs_in_pairs(recent: Array) -> bool:
    """Whether these values come from a differential detector, as those of a real receiver do."""
    sizes = np.abs(recent).astype(float)
    sizes -= sizes.mean()
    return bool(sizes[1:] @ sizes[:-1] > SHARED_SYMBOL_CORRELATION * (sizes @ sizes))


class RdsBlockDecoder:
    def __init__(self, burst: int) -> None:
        self._code = Code(SPEC.format(burst))
        self._burst = burst

    def decode(self, soft: Array, recent: Array) -> RdsBlock:
        """`soft` has had its offset word removed. `recent` is the stream up to its end.

        A block with no weak value is corrected as a burst. Else the weak values are suspected.
        """
        bits = soft > 0
        if is_clean(soft):
            return RdsBlock("clean", np.packbits(bits[:DATA]).tobytes())
        got, sizes = self._code.decode(soft), np.abs(soft)
        syndrome = np.bitwise_xor.reduce(bit_syndromes()[bits])
        weak = np.count_nonzero(sizes < odds.WEAK * np.sort(sizes)[BLOCK // 2]) if syndrome else 0
        if not weak or self._burst < SYMBOL_BURST:
            return RdsBlock(got.status, got.data, got.corrected_bits)

        if in_pairs := _errs_in_pairs(recent):
            sizes = odds.symbol_sizes(sizes)
        wrong, errors, syndromes = _patterns(in_pairs)
        costs = wrong @ sizes
        limit = np.partition(costs, LIKELIEST_PATTERNS)[LIKELIEST_PATTERNS]
        fitting = np.flatnonzero((syndromes == syndrome) & (costs < limit))
        if len(fitting):
            best = errors[fitting[costs[fitting].argmin()]]
            data = np.packbits((bits ^ best)[:DATA]).tobytes()
            return RdsBlock("corrected", data, int(np.count_nonzero(soft[best])))
        # Among many weak values, a burst of strong ones is more often chance than an impulse.
        if weak <= SYMBOL_BURST or self._burst > SYMBOL_BURST:
            return RdsBlock(got.status, got.data, got.corrected_bits)
        return RdsBlock("failed", got.data)
