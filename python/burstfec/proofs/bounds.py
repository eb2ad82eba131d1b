# SPDX-License-Identifier: GPL-3.0-or-later
"""The limits on any burst-correcting code, and how near a code comes."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction

from ..core.codes import Code
from ..core.structure import stages_of


def reiger_checks(burst: int) -> int:
    """The fewest check bits in a word that corrects every burst."""
    return 2 * burst


def wyner_ash_window(n: int, k: int, burst: int) -> int:
    """The fewest syndrome bits from which a burst of whole blocks can be corrected."""
    return 2 * burst - (burst // n - 1) * (n - k)


def gallager_guard(rate: float | Fraction, burst: float) -> int:
    """The least guard space with which every burst can be corrected."""
    return math.ceil(burst * (1 + rate) / (1 - rate))


def massey_guard(rate: float | Fraction, burst: float) -> int:
    """The least guard space with which almost every burst can be corrected."""
    return math.ceil(burst * rate / (1 - rate))


@dataclass(frozen=True)
class Bound:
    name: str
    quantity: str
    least: int
    actual: int


def bounds(code: Code) -> list[Bound]:
    """Those that apply to the code's guarantee."""
    stated = code.guarantee
    if stated is None or stated.burst == 0 or code.rate >= 1:
        return []
    found = []
    if len(stages_of(code)) == 1:
        stage = stages_of(code)[0]
        if word := stage.protection.word:
            checks = round(word * (1 - code.rate))
            found.append(Bound("Reiger", "check bits", reiger_checks(stated.burst), checks))
        elif (own := stage.describe()).syndrome:
            n, k = own.n, own.k
            if whole := stated.burst // n * n:
                window = (code.latency // n + 1) * (n - k)
                found.append(
                    Bound("Wyner-Ash", "syndrome bits", wyner_ash_window(n, k, whole), window)
                )
    rate = Fraction(code.rate).limit_denominator(10**7)
    for name, least in (("Gallager", gallager_guard), ("Massey", massey_guard)):
        found.append(Bound(name, "guard bits", least(rate, stated.burst), stated.guard))
    return found
