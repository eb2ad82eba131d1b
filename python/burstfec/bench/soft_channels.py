# SPDX-License-Identifier: GPL-3.0-or-later
"""Noise, fades and bursts on antipodal values, as the table-decoding literature has them."""

from __future__ import annotations

import numpy as np

from ..core.channels import channel
from ..core.items import Array

_STATES = "gilbert_elliott(to_bad=0.001, to_good=0.05, p_good={}, p_bad={})"


def damaged(model: str, rng: np.random.Generator, sent: Array) -> Array:
    return np.asarray(channel(model, int(rng.integers(1 << 32))).apply(sent))


def gaussian(decibels: float, rng: np.random.Generator, sent: Array, rate: float = 0.5) -> Array:
    """`decibels` is Eb/N0."""
    model = f"awgn(snr_db={decibels + 10 * np.log10(rate)})"
    return damaged(model, rng, sent.astype(np.complex64)).real.copy()


def rayleigh(decibels: float, rng: np.random.Generator, sent: Array, rate: float = 0.5) -> Array:
    """Fast fading under noise. Each value is weighted by its gain, as a demodulator's would be."""
    gains: Array = np.abs(damaged("rayleigh(doppler=0.02)", rng, np.ones(len(sent), np.complex64)))
    return np.asarray(gains * gaussian(decibels, rng, gains * sent, rate))


def in_burst(rng: np.random.Generator, count: int) -> Array:
    """1000 good values on average, then 20 bad ones."""
    return damaged(_STATES.format(0, 1), rng, np.zeros(count, np.uint8)).view(bool)


def fades(rng: np.random.Generator, sent: Array) -> Array:
    return gaussian(10, rng, np.where(in_burst(rng, len(sent)), sent * 10**-0.5, sent))


def hard_bursts(rng: np.random.Generator, sent: Array) -> Array:
    wrong = damaged(_STATES.format(1e-4, 0.1), rng, np.zeros(len(sent), np.uint8))
    return np.where(wrong, -sent, sent)
