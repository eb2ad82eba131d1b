# SPDX-License-Identifier: GPL-3.0-or-later
"""What the search and the demodulator both do to raw samples."""

from __future__ import annotations

from functools import cache

import numpy as np
from scipy import fft

from ..core.items import Array
from . import slots

SPS = 4
"""The receiver's own samples per symbol."""
SLOT_SAMPLES = slots.SLOT_SYMBOLS * SPS
BLOCK = 256
"""Levels are judged over so many samples, and windows hold whole blocks."""
LIMIT = 6
"""A rail beyond this many usual sizes is an impulse."""
_HUGE = 1e30
_PROBES = np.random.default_rng(0).random(512)
"""Irregular, so that no train of spikes can hit them all."""


def quantile(values: Array, share: float) -> float:
    rank = int(share * (len(values) - 1))
    return float(np.partition(values, rank)[rank])


def _middle(values: Array) -> np.complex64:
    return np.complex64(complex(quantile(values.real, 0.5), quantile(values.imag, 0.5)))


def _plausible(samples: Array) -> Array | None:
    """Which samples are numbers of a likely size, or None if all are.

    Spikes in every block would move the blocks' means, so this judges by single samples.
    """
    probes = samples.take((_PROBES * len(samples)).astype(np.intp))
    probes = probes[(np.abs(probes.real) < _HUGE) & (np.abs(probes.imag) < _HUGE)]
    middle, reach = 0j, _HUGE
    if len(probes):
        middle = complex(_middle(probes))
        reach = 2 * LIMIT * quantile(np.abs(probes - middle), 0.75) or _HUGE
    rails, centres = samples.view(np.float32), (middle.real, middle.imag)
    if rails.max() < min(centres) + reach and rails.min() > max(centres) - reach:
        return None
    with np.errstate(over="ignore", invalid="ignore"):
        near = np.abs((samples - middle).view(np.float32)) < reach
    both: Array = near[::2] & near[1::2]
    return both


def levelled(samples: Array) -> Array | None:
    """A copy with no DC and no NaN, whose rails usually have size 1. None for silence.

    Both figures are quantiles over blocks, which neither a fade nor an impulse can move far.
    """
    heard = _plausible(samples)
    if heard is None:
        counts = np.full(len(samples) // BLOCK, BLOCK)
    else:
        samples = np.where(heard, samples, np.complex64(0))
        counts = heard.reshape(-1, BLOCK).sum(axis=1)
    used = counts > 0
    if not used.any():
        return None
    centred = samples - _middle(samples.reshape(-1, BLOCK).sum(axis=1)[used] / counts[used])
    if heard is not None:
        centred *= heard
    rails = centred.view(np.float32)
    sizes = np.abs(rails).reshape(-1, 2 * BLOCK).sum(axis=1)[used] / (2 * counts[used])
    usual = quantile(sizes, 0.75) or sizes.max()
    if usual < 1e-30:
        return None
    bound = np.float32(2 * LIMIT * usual)
    np.clip(rails, -bound, bound, out=rails)
    rails *= np.float32(1 / usual)
    result: Array = centred
    return result


@cache
def matched_response(size: int) -> Array:
    """The matched filter's spectrum, without its delay."""
    taps = slots.pulse(SPS)
    centred = np.roll(np.pad(taps, (0, size - len(taps))), -(len(taps) // 2))
    response: Array = fft.fft(centred).real.astype(np.complex64) / SPS
    return response


def power(values: Array) -> Array:
    squares: Array = values.real**2 + values.imag**2
    return squares


def directions(values: Array) -> Array:
    """The values at size 1, so that no impulse outweighs its neighbours. Zero stays zero."""
    units: Array = values * (1 / np.sqrt(power(values) + np.float32(1e-20)))
    return units
