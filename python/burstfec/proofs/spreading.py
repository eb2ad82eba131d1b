# SPDX-License-Identifier: GPL-3.0-or-later
"""Carries a code's guarantee through interleavers, by checking their real permutation."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..burstfec_python import spec_values
from ..core.codes import Code
from ..core.interleaving import interleave
from ..core.items import Array
from ..core.structure import Stage
from .claims import Attempt, Claim

MOST_BITS = 1 << 23
MOST_PAIRS = 4e8


@dataclass(frozen=True)
class Tolerance:
    """What a code survives in its own order of bits."""

    claim: Claim
    word: int
    """If not 0, words of this many bits are decoded alone."""
    errors: int
    """If not 0, a word survives this many wrong symbols anywhere."""
    symbol: int


def period(stage: Stage) -> int | None:
    """After how many bits a stage that only moves bits repeats itself."""
    values = spec_values(stage.spec)
    if stage.family == "matrix":
        return int(values["rows"]) * int(values["cols"]) * int(values["unit"])
    if stage.family == "forney":
        return int(values["branches"]) * int(values["unit"])
    if stage.family == "ramsey":
        return (int(values["n1"]) + 1) * int(values["unit"])
    return None


def spreads(stages: Sequence[Stage], code: Tolerance, claim: Claim) -> Attempt:
    """Whether each pattern that `claim` allows becomes one that the code survives."""
    length = math.lcm(code.word or 1, *(period(stage) or 1 for stage in stages))
    reach = 0 if code.word else code.claim.guard + 1
    if length + reach > MOST_BITS:
        return Attempt()
    wire = wire_positions(" | ".join(stage.spec for stage in stages), length + reach)
    if code.errors:
        attempt = _symbols_stay_few(wire.reshape(-1, code.word), code, claim)
        if attempt.proof or code.claim.burst <= code.errors * code.symbol:
            return attempt
    return _pairs_stay_apart(wire, length, code, claim)


def wire_positions(spec: str, count: int) -> Array:
    """When each of the first bits is sent. The frame goes on, so no short last block has them."""
    whole = count + 2 * Code(spec).latency
    sent = interleave(spec, np.arange(1, whole + 1, dtype=np.int64))
    positions = np.empty(whole + 1, np.int64)
    positions[sent] = np.arange(len(sent))
    return positions[1 : count + 1]


def _pairs_stay_apart(wire: Array, length: int, code: Tolerance, claim: Claim) -> Attempt:
    """Two bits that fit neither one burst nor two must never be wrong together."""
    own = code.claim
    longest = code.word - 1 if code.word else own.guard
    if length * longest > MOST_PAIRS or not (code.word or own.guard >= 2 * own.burst - 2):
        return Attempt()
    rows = wire.reshape(-1, code.word) if code.word else wire[None, :]
    for distance in range(own.burst, longest + 1):
        first, second = rows[:, :-distance], rows[:, distance:]
        apart = np.abs(first - second)
        together = (apart < claim.burst) | (apart > claim.guard)
        if together.any():
            pairs = np.sort(np.stack([first[together], second[together]], axis=1)[:20])
            return Attempt(suspects=pairs.tolist())
    return Attempt("a check of every pair of bits through the interleaver")


def _symbols_stay_few(words: Array, code: Tolerance, claim: Claim) -> Attempt:
    """One burst at most reaches a word, and it never touches too many symbols."""
    if np.ptp(words, axis=1).max() > claim.guard:
        return Attempt()
    order = np.argsort(words, axis=1)
    places, symbols = np.take_along_axis(words, order, axis=1), order // code.symbol
    # A symbol that is met twice counts twice, which errs on the safe side.
    changes = np.cumsum(np.diff(symbols, axis=1, prepend=-1) != 0, axis=1)
    for row, counts in zip(places, changes, strict=True):
        ends = np.searchsorted(row, row + claim.burst) - 1
        if len(over := np.flatnonzero(counts[ends] - counts >= code.errors)):
            return Attempt(suspects=[row[over[0] : ends[over[0]] + 1].tolist()])
    return Attempt("a count of the symbols that any burst can touch through the interleaver")
