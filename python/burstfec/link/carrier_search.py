# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the link further off tune than its receiver reaches.

The two edges of a signal's spectrum, one symbol rate apart, are copies of each other. That holds
for neither noise, nor a tone, nor a neighbour of another speed.
"""

from __future__ import annotations

from contextlib import closing

import numpy as np
from scipy import fft

from ..core.items import Array
from ..iq.source import Chunks

REACH = 0.2
"""How far off tune, in symbol rates, the receiver needs no help."""
# Over more symbols than this, a clock error of 200 ppm would blur the likeness.
_WINDOW_SYMBOLS = 1024
# The edges overlap over the roll-off, which is about this many of a window's bins.
_EDGE_BINS = 300
# Noise passes this once in e^20 places.
_THRESHOLD = 20
# An impulse makes the whole band alike, so a signal must also stand out from the rest of it.
_OVER_MEDIAN = 3
# Windows kept from before the one that shows the signal, so that its first frame is whole.
_HISTORY = 4
# Those windows then take some 200 MB.
_MOST_SPS = 4096


def _carrier(window: Array, rate: float, offset: float, search: float) -> float | None:
    clean = np.where(np.isfinite(window), window, 0).astype(np.complex128)
    spectrum = fft.fftshift(fft.fft(clean * np.hanning(len(clean))))
    powers = np.abs(spectrum) ** 2
    spectrum /= np.sqrt(powers + powers.mean() + 1e-300)
    pairs = (
        np.roll(spectrum, -_WINDOW_SYMBOLS // 2) * np.roll(spectrum, _WINDOW_SYMBOLS // 2).conj()
    )

    def summed(values: Array) -> Array:
        sums = np.cumsum(np.pad(values, _EDGE_BINS // 2, "wrap"))
        sizes: Array = np.abs(sums[_EDGE_BINS:] - sums[:-_EDGE_BINS])
        return sizes

    likeness, places = summed(pairs), fft.fftshift(fft.fftfreq(len(window), 1 / rate))
    best = np.argmax(likeness * (np.abs(places - offset) <= search))
    significant = likeness[best] ** 2 > _THRESHOLD * summed(np.abs(pairs) ** 2)[best]
    stands_out = likeness[best] > _OVER_MEDIAN * np.median(likeness)
    return float(places[best]) if significant and stands_out else None


def _after(held: list[Array], chunks: Chunks) -> Chunks:
    with closing(chunks):
        yield from held
        yield from chunks


def find_carrier(
    chunks: Chunks, rate: float, baud: float, offset: float, search: float
) -> tuple[float, Chunks]:
    """Waits for a signal within `search` of `offset`. Gives its place, and its samples."""
    if rate > _MOST_SPS * baud:
        raise ValueError(f"--search takes at most {_MOST_SPS:,} samples per symbol; lower the rate")
    size = round(_WINDOW_SYMBOLS * rate / baud)
    held: list[Array] = []
    fresh = 0
    for chunk in chunks:
        held.append(chunk)
        if (fresh := fresh + len(chunk)) < size:
            continue
        samples = np.concatenate(held)
        for end in range(len(samples) - fresh + size, len(samples) + size, size):
            if (found := _carrier(samples[:end][-size:], rate, offset, search)) is not None:
                return found, _after([samples], chunks)
        held, fresh = [samples[-_HISTORY * size :]], 0
    return offset, _after(held, chunks)
