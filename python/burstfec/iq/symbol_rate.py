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
# Sharp pulses have lines at multiples of the rate too, and repeated bytes at fractions of it. But
# only from the rate upwards has the signal's own spectrum fallen, to under this share.
_FALLEN = 0.15
# Where it does not tell, as on a subcarrier, a multiple up to this may be so much stronger.
_HARMONIC_LEAD = 4
_MOST_HARMONIC = 16


def _whitened(spectrum: Array) -> Array:
    phases: Array = np.exp(1j * np.angle(spectrum))
    return phases


def _lines(power: Array, low: int, high: int) -> dict[int, float]:
    """The strength of each line in the spectrum of `power`, by its bin, from `low` to `high`."""
    return _peaks(np.abs(np.fft.rfft(power)[low:high]) ** 2, low)


def _peaks(spectrum: Array, low: int) -> dict[int, float]:
    groups = spectrum[: len(spectrum) // _NEIGHBOURS * _NEIGHBOURS].reshape(-1, _NEIGHBOURS)
    ratios = (groups / (np.median(groups, axis=1, keepdims=True) + 1e-30)).ravel()
    return {low + int(at): float(ratios[at]) for at in np.flatnonzero(ratios > _LINE_OVER_MEDIAN)}


def _fundamental(lines: dict[int, float], sizes: Array, period: int) -> int | None:
    """`sizes` is the spectrum from its centre outwards. Aliases lie `period` bins apart."""
    if not lines:
        return None
    best, times = max(lines, key=lambda at: lines[at]), np.arange(1, _MOST_HARMONIC + 1)
    for at in sorted(at for at in lines if at < best - _NEIGHBOURS):
        aliases = np.abs((times * at + period // 2) % period - period // 2)
        misses = np.abs(aliases - min(best, period - best))
        inner, outer = sizes[at // 10 : at // 3], sizes[at * 8 // 10 : at * 11 // 10]
        fallen = len(outer) and np.median(outer) ** 2 < _FALLEN * np.median(inner) ** 2
        close = (
            lines[at] > lines[best] / _HARMONIC_LEAD
            and at * _HARMONIC_LEAD >= best - _HARMONIC_LEAD
        )
        if (misses <= times).any() and (fallen or close):
            return at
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
    found = [(_audio_lines(audio), audio) for audio in stretches]
    lines, audio = max(found, key=lambda each: max(each[0].values(), default=0))
    line = _fundamental(lines, np.abs(np.fft.rfft(audio)), len(audio))
    return None if line is None else line * rate / len(audio)


def _staggered_line(signal: Array) -> float | None:
    """The power of offset QPSK is steady, but its square has a line one symbol rate either side."""
    spectrum = np.fft.fftshift(np.abs(np.fft.fft(signal**2)) ** 2)
    lines = _peaks(spectrum, 0)
    first = max(lines, key=lambda at: lines[at], default=0)
    others = [at for at in lines if abs(at - first) > _NEIGHBOURS]
    return abs(max(others, key=lambda at: lines[at]) - first) / 2 if others else None


def baud_of_band(
    samples: Array, rate: float, centre: float, width: float, staggered: bool
) -> float | None:
    """Of the signal `width` wide around `centre`, whether its phase or its frequency is keyed."""
    step = rate / len(samples)
    # The line comes from the band's skirts, so a quarter more is taken at each side.
    half = min(round(0.75 * width / step), len(samples) // 2)
    band = np.fft.fft(samples).take(round(centre / step) + np.arange(-half, half), mode="wrap")
    signal = np.fft.ifft(np.fft.ifftshift(np.pad(band, half)))
    if staggered and (apart := _staggered_line(signal)):
        return apart * step
    envelope = np.abs(np.fft.ifft(_whitened(band), 4 * half)) ** 2
    line = _fundamental(_lines(envelope, half // 2, 2 * half), np.abs(band[half:]), len(samples))
    keyed = baud_of_discriminator([np.angle(signal * np.roll(signal, 2).conj())], 4 * half * step)
    if line is None:
        return keyed
    # The envelope of wide FSK may show only a multiple of its rate.
    is_multiple = keyed and abs(math.remainder(line * step, keyed)) <= _HARMONIC_LEAD * step
    return keyed if is_multiple else line * step
