# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds slots by their pilots, at any gain, phase and carrier offset."""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import fft

from ..core.items import Array
from . import slots
from .front_end import SLOT_SAMPLES, SPS, directions, levelled, matched_response, power

WINDOW = 1 << 16
HOP = WINDOW - SLOT_SAMPLES
"""A window holds the whole of any slot that starts within this many samples."""
THRESHOLD = 13
"""Noise alone passes it at one place in e to this power. The header's checksum stops those."""
_MOST_GUESSES = 2


class Guess(NamedTuple):
    start: int
    offset: float
    """Of the carrier, as a fraction of the symbol rate."""


@cache
def _template() -> Array:
    """The pilots' places, at two samples per symbol."""
    template = np.zeros(WINDOW // 2, np.float32)
    first = slots.PULSE_SYMBOLS // 2
    template[2 * (first + slots.GROUP_STEPS * np.arange(slots.GROUPS))] = slots.pilots()
    spectrum: Array = fft.fft(template).conj()
    return spectrum


def search(window: Array) -> list[Guess]:
    """Where in the first `HOP` samples a slot may start, likeliest first."""
    samples = levelled(window)
    if samples is None:
        return []
    spectrum = fft.fft(samples, overwrite_x=True) * matched_response(WINDOW)
    halved = directions(fft.ifft(spectrum[: WINDOW // 2] + spectrum[WINDOW // 2 :]))
    steps = halved[2:] * halved[:-2].conj()
    sums = fft.ifft(fft.fft(steps, WINDOW // 2) * _template(), overwrite_x=True)[: HOP // 2]
    scores = power(sums) / slots.GROUPS
    guesses: list[Guess] = []
    while len(guesses) < _MOST_GUESSES and scores[best := int(scores.argmax())] > THRESHOLD:
        guesses.append(Guess(best * SPS // 2, float(np.angle(sums[best])) / (2 * np.pi)))
        scores[max(best - 6, 0) : best + 7] = 0
    return guesses
