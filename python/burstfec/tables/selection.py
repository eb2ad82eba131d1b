# SPDX-License-Identifier: GPL-3.0-or-later
"""Choosing a code for a table decoder, by counting the error patterns that it gets wrong."""

from __future__ import annotations

import itertools
import math
import random
from collections.abc import Iterator
from dataclasses import dataclass

from ..burstfec_python import SpecError
from ..core.codes import Code
from ..core.structure import stages_of
from ..runtime.workers import Workers
from .correction import CorrectionTable

DECODERS = ("fractional", "full")
DEFAULT_TRIES = 10_000
MAX_TRIES = 1_000_000


@dataclass(frozen=True)
class Selected:
    """A code, and for 0, 1, 2... errors the patterns that its table corrects wrongly."""

    spec: str
    failures: tuple[int, ...]
    free_distance: int

    @property
    def corrects(self) -> int:
        """The most errors in the table's window that never mislead it."""
        return len(list(itertools.takewhile(lambda count: count == 0, self.failures))) - 1


def _mask_sets(length: int, n: int, tries: int, seed: int) -> Iterator[tuple[int, ...]]:
    masks = range(1, 1 << length)
    if math.comb(len(masks), n) <= tries:
        yield from itertools.combinations(masks, n)
        return
    chance = random.Random(seed)
    drawn: set[tuple[int, ...]] = set()
    while len(drawn) < tries:
        choice = tuple(sorted(chance.sample(masks, n)))
        if choice not in drawn:
            drawn.add(choice)
            yield choice


def candidates(
    length: int,
    n: int,
    k: int,
    decoder: str,
    symbols: int | None,
    errors: int | None,
    tries: int,
    seed: int,
) -> list[str]:
    """The specs, among those tried, that have an inverse."""
    if decoder not in DECODERS:
        raise ValueError(f"decoder must be {' or '.join(DECODERS)}, not {decoder!r}")
    if not 1 <= k < n <= 8 or not k < length <= 16:
        raise ValueError("a code needs 1 <= k < n <= 8 and k < length <= 16")
    if (length - k) % (n - k):
        raise ValueError(f"no code has an inverse unless length-k is a multiple of n-k={n - k}")
    if not 1 <= tries <= MAX_TRIES:
        raise ValueError(f"tries must be from 1 to {MAX_TRIES}, not {tries}")
    sizes = {"symbols": symbols, "errors": errors}
    table = "".join(f", {key}={value}" for key, value in sizes.items() if value is not None)
    specs = []
    for masks in _mask_sets(length, n, tries, seed):
        start = f"conv(polys={list(masks)}, length={length}, k={k}, decoder={decoder}"
        try:
            Code(f"{start}, symbols=1, errors=1)")
        except SpecError:
            continue
        specs.append(Code(f"{start}{table})").spec)
    if not specs:
        raise ValueError("none of the codes that were tried has an inverse")
    return specs


def score(spec: str) -> Selected:
    distance = stages_of(spec)[0].describe().free_distance
    return Selected(spec, tuple(CorrectionTable(spec).failures()), distance)


def ranked(scores: list[Selected]) -> list[Selected]:
    return sorted(scores, key=lambda each: (each.failures, -each.free_distance))


def search_conv(
    length: int,
    n: int = 2,
    k: int = 1,
    *,
    decoder: str = "fractional",
    symbols: int | None = None,
    errors: int | None = None,
    tries: int = DEFAULT_TRIES,
    seed: int = 0,
    workers: Workers | None = None,
) -> list[Selected]:
    """Codes of rate k/n that have an inverse, the best for a table decoder first.

    The best code is the one that first fails at the most errors, and there the least often.
    All sets of polynomials are tried if they are at most `tries`; otherwise so many at random.

    >>> best = search_conv(3, symbols=6, errors=3)[0]
    >>> best.spec.split(", length")[0], best.corrects
    ('conv(polys=[5, 7]', 2)
    """
    specs = candidates(length, n, k, decoder, symbols, errors, tries, seed)
    return ranked(list(workers.map(score, specs) if workers else map(score, specs)))
