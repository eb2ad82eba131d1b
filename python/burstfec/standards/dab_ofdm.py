# SPDX-License-Identifier: GPL-3.0-or-later
"""From the samples of DAB's transmission mode I to the soft values of its FIC (EN 300 401, 14).

Each transmission frame is found by its null symbol, and timed and tuned by its cyclic prefixes.
What those leave open, the FIC's own checks settle.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cache
from itertools import accumulate

import numpy as np

from ..core.items import Array

RATE = 2_048_000
FFT, PREFIX, NULL, FRAME = 2048, 504, 2656, 196_608
SYMBOL = PREFIX + FFT
CARRIERS = 1536
SYMBOLS = 4
"""The phase reference, and the three of the FIC."""
# In carriers of 1 kHz: a receiver that is 150 ppm out at the top of band III.
MOST_OFFSET = 36
MOST_CLOCK_ERROR = 200e-6
# How far the prefixes may move a start that the null symbol, or the frame before, has given.
TIMING_SEARCH = 256
# Of prefixes with the ends of their symbols: noise gives 0.02 on average, and 0 dB gives 0.5.
LEAST_CORRELATION = 0.15
# A notch at the edge of the band can mislead its power by a few carriers.
OFFSETS_TRIED = 5
# A null symbol's amplitude, against the next symbol's, is 0.7 at a signal-to-noise ratio of 0 dB.
NULL_LEVEL = 0.8
# The end of a fade, or the start of an impulse, looks like the end of a null symbol.
RISES_TRIED = 3
_NEEDED = TIMING_SEARCH + SYMBOLS * SYMBOL


@cache
def _carrier_order() -> Array:
    """The frequency interleaver: which carrier has each pair of bits."""
    turns = accumulate(range(FFT - 1), lambda place, _: (13 * place + 511) % FFT, initial=0)
    carriers = np.array(list(turns)) - FFT // 2
    order: Array = carriers[(carriers != 0) & (np.abs(carriers) <= CARRIERS // 2)]
    return order


class FicDemodulator:
    """Gives 9,216 values for each transmission frame. `decodes` says whether such are right."""

    def __init__(self, decodes: Callable[[Array], bool]) -> None:
        self._decodes = decodes
        self._restart()

    def _restart(self) -> None:
        self._pieces: list[Array] = [np.zeros(TIMING_SEARCH, np.complex64)]
        self._count = TIMING_SEARCH
        self._expected: int | None = None
        self._mirrored = False

    def process(self, samples: Array) -> Array:
        self._pieces.append(np.where(np.isfinite(samples), samples, np.complex64(0)))
        self._count += len(samples)
        return self._frames(at_least=2 * TIMING_SEARCH + FRAME + NULL + _NEEDED)

    def finish(self) -> Array:
        soft = self._frames(at_least=TIMING_SEARCH + NULL + SYMBOLS * SYMBOL)
        self._restart()
        return soft

    def _frames(self, at_least: int) -> Array:
        found = [np.empty(0, np.float32)]
        while self._count >= at_least:
            samples = self._pieces[0] if len(self._pieces) == 1 else np.concatenate(self._pieces)
            start, soft = self._best_reading(samples[: 2 * TIMING_SEARCH + FRAME + NULL + _NEEDED])
            found.append(soft)
            # The next search starts behind the FIC, so it ends just behind the next null symbol.
            spent = FRAME if start is None else start + SYMBOLS * SYMBOL
            self._expected = None if start is None else start + FRAME - spent
            self._pieces = [samples[spent:]]
            self._count = len(self._pieces[0])
        return np.concatenate(found)

    def _best_reading(self, samples: Array) -> tuple[int | None, Array]:
        """The first symbol's start, and the values that decode, or else the likeliest."""
        likeliest: tuple[int | None, Array] = None, np.empty(0, np.float32)
        for guess in self._starts(samples):
            stretch = samples[guess - TIMING_SEARCH : guess + _NEEDED].astype(np.complex128)
            stretch = np.pad(stretch - stretch.mean(), (0, TIMING_SEARCH + _NEEDED - len(stretch)))
            late, correlation = _prefix_correlation(stretch)
            if abs(correlation) < LEAST_CORRELATION:
                continue
            start, spectra = guess - TIMING_SEARCH + late, _spectra(stretch[late:], correlation)
            for offset in _likely_offsets(spectra):
                for mirrored in (self._mirrored, not self._mirrored):
                    soft = _soft_values(spectra, offset, mirrored)
                    if self._decodes(soft):
                        self._mirrored = mirrored
                        return start, soft
                    if likeliest[0] is None:
                        likeliest = start, soft
        return likeliest

    def _starts(self, samples: Array) -> Iterator[int]:
        """A frame after the last one, and then where the level rises, as after a null symbol."""
        last = len(samples) - SYMBOLS * SYMBOL
        if self._expected is not None and self._expected <= last:
            yield self._expected
        searched = samples[TIMING_SEARCH : min(last, TIMING_SEARCH + FRAME + NULL) + NULL]
        sums = np.concatenate([[0], np.cumsum(np.abs(searched), dtype=np.float64)])
        levels = sums[NULL:] - sums[:-NULL]
        before, after = levels[:-NULL], levels[NULL:]
        rise = (after - before) * (before < NULL_LEVEL * after)
        for _ in range(RISES_TRIED):
            if rise[steepest := int(rise.argmax())] > 0:
                yield TIMING_SEARCH + NULL + steepest
            rise[max(0, steepest - NULL) : steepest + NULL] = 0


def _prefix_correlation(samples: Array) -> tuple[int, complex]:
    """The start at which the prefixes best match the ends of their symbols, and how well."""
    starts = np.arange(2 * TIMING_SEARCH + 1)[:, None] + SYMBOL * np.arange(SYMBOLS)

    def over_prefixes(values: Array) -> Array:
        sums = np.concatenate([[0], np.cumsum(values)])
        totals: Array = (sums[starts + PREFIX] - sums[starts]).sum(axis=1)
        return totals

    power = np.abs(samples) ** 2
    products = over_prefixes(samples[FFT:] * samples[:-FFT].conj())
    coefficients = products / (over_prefixes(power[FFT:] + power[:-FFT]) / 2 + np.finfo(float).tiny)
    best = int(np.abs(coefficients).argmax())
    return best, complex(coefficients[best])


def _spectra(samples: Array, correlation: complex) -> Array:
    """The correlation's angle is the offset, but for whole carriers."""
    count = SYMBOLS * SYMBOL
    tuned = samples[:count] * np.exp(-1j * np.angle(correlation) / FFT * np.arange(count))
    # From the middle of the prefix, there is room for echoes both early and late.
    return np.fft.fft(tuned.reshape(SYMBOLS, SYMBOL)[:, PREFIX // 2 :][:, :FFT])


def _likely_offsets(spectra: Array) -> list[int]:
    """In whole carriers, by how much of the spectrum they take in."""
    level, offsets = np.abs(spectra).sum(axis=0), np.arange(-MOST_OFFSET, MOST_OFFSET + 1)
    within = level[offsets[:, None] + _carrier_order()].sum(axis=1)
    best: list[int] = offsets[np.argsort(-within)[:OFFSETS_TRIED]].tolist()
    return best


def _soft_values(spectra: Array, offset: int, mirrored: bool) -> Array:
    """Each is weighted by its carrier's power, so those in an echo's notch count for little."""
    carriers = -_carrier_order() if mirrored else _carrier_order()
    points = spectra[:, offset + carriers]
    steps = points[1:] * points[:-1].conj() * np.exp(-2j * np.pi * offset * SYMBOL / FFT)
    steps /= np.abs(steps).mean() + np.finfo(float).tiny
    steps *= np.exp(-1j * _phase_errors(steps, carriers))
    soft: Array = np.hstack([-steps.real, steps.imag if mirrored else -steps.imag])
    return soft.astype(np.float32).ravel()


def _phase_errors(steps: Array, carriers: Array) -> Array:
    """A wrong sample clock turns each carrier's step in proportion to its frequency.

    The fourth power removes the data, and leaves that slope as a tone across the carriers.
    """
    size = 32 * FFT
    most = int(4 * MOST_CLOCK_ERROR * SYMBOL / FFT * size)
    fourth = np.zeros(size, complex)
    fourth[carriers] = -(np.abs(steps) * np.exp(4j * np.angle(steps))).sum(axis=0)
    tones = np.arange(-most, most + 1)
    sums = np.fft.fft(fourth)[tones]
    best = np.abs(sums).argmax()
    errors: Array = (np.angle(sums[best]) + 2 * np.pi * tones[best] / size * carriers) / 4
    return errors
