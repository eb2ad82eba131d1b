# SPDX-License-Identifier: GPL-3.0-or-later
"""What stands in a trace for a frame that was heard, but whose content is unknown."""

from __future__ import annotations

import math

import numpy as np

from ..core.items import Array

_WINDOW_AT_0_DB, _LONGEST_WINDOW = 48, 128
"""Symbols over which the signal's power is measured. The stronger it is, the fewer are needed."""
_SHORTEST_IMPULSE = 9


def likely_symbols(sizes: Array, noise: float, seed: int) -> Array:
    """The modulation changes no symbol's size, so the sizes are true. Each phase is drawn as
    the signal and noise around it would scatter it. The decoder's guess would hide the errors."""
    from scipy.ndimage import uniform_filter1d as smoothed
    from scipy.special import i0e

    # Below this, the noise is that of rounding.
    noise = max(noise, 1e-4)
    sizes = sizes.astype(float)
    usual = max(float(np.median(smoothed(sizes**2, _LONGEST_WINDOW))) - noise, noise / 100)
    window = min(math.ceil(_WINDOW_AT_0_DB * noise / usual) + 1, _LONGEST_WINDOW) | 1
    power = smoothed(sizes**2, window)
    faded = np.where(power > noise * (1 + 2 / math.sqrt(window)), power - noise, 0)
    jammed = np.maximum(power - usual, noise)

    def rice(signal: Array | float, noise: Array | float) -> tuple[Array, Array]:
        """How narrowly each phase lies, and the log-likelihood of the sizes around it."""
        narrowness = 2 * sizes * np.sqrt(signal) / noise
        fit = np.log(i0e(narrowness) / noise) - (sizes - np.sqrt(signal)) ** 2 / noise
        return narrowness, smoothed(fit, max(window, _SHORTEST_IMPULSE))

    (in_fade, fade_fit), (in_impulse, impulse_fit) = rice(faded, noise), rice(usual, jammed)
    narrowness = np.where(impulse_fit > fade_fit, in_impulse, in_fade)
    symbols: Array = sizes * np.exp(1j * np.random.RandomState(seed).vonmises(0, narrowness))
    return symbols.astype(np.complex64)


def wrong_bits(symbols: Array) -> Array:
    """Where differential detection errs on symbols that should all be alike."""
    steps = symbols[1:] * symbols[:-1].conj() * np.complex64(1 + 1j)
    return np.flatnonzero(steps.view(np.float32) < 0)
