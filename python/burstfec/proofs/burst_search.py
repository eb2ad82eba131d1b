# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds every code that corrects a burst of n bits with the shortest possible window."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..core.items import Array
from ..core.structure import stages_of
from ..runtime.workers import Workers
from .propagation import comes_to_rest
from .syndrome_model import SyndromeModel, ones
from .wyner_ash import those_that_correct

LARGEST_N = 4


@dataclass(frozen=True)
class Found:
    spec: str
    taps: list[list[int]]
    propagates: bool


def minimum_constraint_codes(n: int, workers: Workers) -> Iterator[Found]:
    if not 2 <= n <= LARGEST_N:
        raise ValueError(f"n must be from 2 to {LARGEST_N}; beyond that, use rodgers or hsu")
    # Lanes are chosen from the parity backwards, since neighbours rule each other out soonest.
    last_two = _with_another_lane(n, np.ones((1, 1), np.uint16))
    starts = [(n, part) for part in np.array_split(last_two, 4 ** (n - 2))]
    for codes in workers.map(_complete, starts):
        for columns in codes:
            taps = [list(ones(column)) for column in columns[:-1]]
            spec = f"min_constraint(n={n}, taps={taps}"
            model = SyndromeModel.of(stages_of(spec + ", allow_propagation=true)")[0])
            propagates = not (model and comes_to_rest(model))
            yield Found(spec + ", allow_propagation=true" * propagates + ")", taps, propagates)


def _complete(start: tuple[int, Array]) -> list[list[int]]:
    n, codes = start
    while codes.shape[1] < n:
        codes = _with_another_lane(n, codes)
    return list(codes.tolist())


def _with_another_lane(n: int, codes: Array) -> Array:
    columns = np.arange(1, 4**n, dtype=np.uint16)
    longer = np.column_stack([np.tile(columns, len(codes)), codes.repeat(len(columns), axis=0)])
    return those_that_correct(longer, n, 2 * n, n)
