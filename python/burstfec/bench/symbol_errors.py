# SPDX-License-Identifier: GPL-3.0-or-later
"""Damage for the codes that correct scattered errors."""

from __future__ import annotations

import numpy as np

from ..core.items import Array
from .measure import Bench


def with_errors(bench: Bench, words: Array, count: int, width: int) -> Array:
    """So many wrong symbols of `width` bits, at random places in each row of `words`."""
    places = bench.rng.random(words.shape).argsort(axis=1)[:, :count]
    errors = np.zeros_like(words)
    np.put_along_axis(errors, places, bench.rng.integers(1, 1 << width, places.shape), axis=1)
    received: Array = words ^ errors
    return received


def case_name(count: int) -> str:
    return f"{count} errors" if count else "clean"
