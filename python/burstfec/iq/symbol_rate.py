# SPDX-License-Identifier: GPL-3.0-or-later
"""Estimates an unknown symbol rate.

A modulated signal's power pulses at the symbol rate, which shows as a line in the spectrum of its
square. The signal is whitened first, so that neither a tone nor coloured noise can outweigh that.
"""

from __future__ import annotations

import math

import numpy as np

from ..core.items import Array

# Noise passes so many times its median in one bin of 2^40.
_LINE_OVER_MEDIAN = 40
# A line is judged against the median of so many bins around it.
_NEIGHBOURS = 128
# A filter at 0.5 to 2 symbol rates shows the line, so each octave of bandwidth is tried.
_OCTAVES = 7
# Sharp pulses have lines at multiples of the rate too, which may be this much stronger.
_HARMONIC_LEAD = 4
_MOST_HARMONIC = 4


def _whitened(spectrum: Array) -> Array:
    phases: Array = np.exp(1j * np.angle(spectrum))
    return phases


def _lines(power: Array, low: int, high: int) -> dict[int, float]:
    """The strength of each line in the spectrum of `power`, by its bin, from `low` to `high`."""
    spectrum = np.abs(np.fft.rfft(power)[low:high]) ** 2
    groups = spectrum[: len(spectrum) // _NEIGHBOURS * _NEIGHBOURS].reshape(-1, _NEIGHBOURS)
    ratios = (groups / (np.median(groups, axis=1, keepdims=True) + 1e-30)).ravel()
    return {low + int(at): float(ratios[at]) for at in np.flatnonzero(ratios > _LINE_OVER_MEDIAN)}


def _fundamental(lines: dict[int, float]) -> int | None:
    if not lines:
        return None
    best = max(lines, key=lambda at: lines[at])
    for harmonic in range(_MOST_HARMONIC, 1, -1):
        nearest = round(best / harmonic)
        if max(lines.get(nearest + step, 0) for step in (-1, 0, 1)) > lines[best] / _HARMONIC_LEAD:
            return nearest
    return best


def _audio_lines(audio: Array) -> dict[int, float]:
    spectrum, lines = _whitened(np.fft.rfft(audio)), dict[int, float]()
    for octave in range(_OCTAVES):
        if (cut := len(spectrum) >> octave) < _NEIGHBOURS:
            break
        filtered = np.fft.irfft(spectrum[:cut], 4 * cut)
        for at, strength in _lines(filtered**2, cut // 4, 2 * cut).items():
            lines[at] = max(strength, lines.get(at, 0))
    return lines


def baud_of_discriminator(stretches: list[Array], rate: float) -> float | None:
    """From the stretch of audio that shows it best."""
    found = [(_audio_lines(audio), len(audio)) for audio in stretches]
    lines, length = max(found, key=lambda each: max(each[0].values(), default=0))
    line = _fundamental(lines)
    return None if line is None else line * rate / length


def baud_of_band(samples: Array, rate: float, centre: float, width: float) -> float | None:
    """Of the signal `width` wide around `centre`, whether its phase or its frequency is keyed."""
    step = rate / len(samples)
    # The line comes from the band's skirts, so a quarter more is taken at each side.
    half = min(round(0.75 * width / step), len(samples) // 2)
    band = np.fft.fft(samples).take(round(centre / step) + np.arange(-half, half), mode="wrap")
    envelope = np.abs(np.fft.ifft(_whitened(band), 4 * half)) ** 2
    line = _fundamental(_lines(envelope, half // 2, 2 * half))
    signal = np.fft.ifft(np.fft.ifftshift(band))
    keyed = baud_of_discriminator([np.angle(signal * np.roll(signal, 1).conj())], 2 * half * step)
    if line is None:
        return keyed
    # The envelope of wide FSK may show only a multiple of its rate.
    is_multiple = keyed and abs(math.remainder(line * step, keyed)) <= _MOST_HARMONIC * step
    return keyed if is_multiple else line * step
