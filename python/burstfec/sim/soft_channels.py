# SPDX-License-Identifier: GPL-3.0-or-later
"""Noise, fades and bursts on antipodal values, as the table-decoding literature has them."""

from __future__ import annotations

import numpy as np

from ..core.items import Array


def gaussian(decibels: float, rng: np.random.Generator, sent: Array, rate: float = 0.5) -> Array:
    """`decibels` is Eb/N0."""
    sigma = np.float32((2 * rate * 10 ** (decibels / 10)) ** -0.5)
    noise: Array = sigma * rng.standard_normal(len(sent), np.float32)
    return sent + noise


def in_burst(rng: np.random.Generator, count: int) -> Array:
    """Gilbert and Elliott's two states: 1000 good values on average, then 20 bad ones."""
    runs = rng.geometric([0.001, 0.05], (count // 500 + 50, 2))
    return np.repeat(np.tile([False, True], len(runs)), runs.ravel())[:count]


def fades(rng: np.random.Generator, sent: Array) -> Array:
    return gaussian(10, rng, np.where(in_burst(rng, len(sent)), sent * 10**-0.5, sent))


def hard_bursts(rng: np.random.Generator, sent: Array) -> Array:
    wrong = rng.random(len(sent)) < np.where(in_burst(rng, len(sent)), 0.1, 1e-4)
    return np.where(wrong, -sent, sent)
