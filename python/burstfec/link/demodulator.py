# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns the samples of one slot into soft values.

Gain, carrier and clock are each fitted to the slot as a whole. A loop would have to guess
during a fade and could slip; a fit just draws its line through the fade from both sides.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import fft

from ..core.items import Array
from . import slots
from .front_end import (
    BLOCK,
    LIMIT,
    SLOT_SAMPLES,
    SPS,
    directions,
    levelled,
    matched_response,
    power,
    quantile,
)

MARGIN = 64
"""Samples before the slot's expected start."""
SPAN = -(-(SLOT_SAMPLES + 2 * MARGIN) // BLOCK) * BLOCK
_FFT_SIZE = 36_000
_DOUBT = 4
"""The expected start may be wrong by this many symbols."""
_CLOCK_ERRORS = np.arange(-300, 301, 5) * 1e-6
_BLOCK_MIDDLES = (np.arange(SPAN // BLOCK) + 0.5) * BLOCK - SPAN / 2
_CLOCK_TRIALS = np.exp(2j * np.pi / SPS * np.outer(_CLOCK_ERRORS, _BLOCK_MIDDLES))
_NEIGHBOURS = 12
"""The steps over which the signal's quality is judged."""


@dataclass(frozen=True, eq=False)
class Slot:
    header: slots.Header
    soft: Array
    """Of the coded bits, with 0 where a burst hid them."""
    hard: Array
    """The same bits sliced, with none erased."""
    steps: Array
    """Each symbol times the conjugate of the one before, at a usual size of 1."""
    late: int
    """Samples by which the slot began after it was expected."""
    offset: float
    clock_ppm: float
    snr_db: float
    swapped: bool


def demodulate(window: Array, offset: float) -> Slot | None:
    """The slot that starts about `MARGIN` samples into `SPAN`, if there is one."""
    samples = levelled(window)
    if samples is None:
        return None
    rails = samples.view(np.float32)
    blanked = np.abs(rails) > LIMIT
    rails[blanked] = 0
    shift = round(offset / SPS * _FFT_SIZE)
    spectrum = np.roll(fft.fft(samples, _FFT_SIZE), -shift) * matched_response(_FFT_SIZE)
    filtered = fft.ifft(spectrum, overwrite_x=True)[:SPAN]

    times, clock_error = _symbol_times(filtered)
    symbols = _interpolate(filtered, times)
    steps = symbols[1:] * symbols[:-1].conj()
    first, turn = _align(directions(steps))
    steps = steps[first : first + slots.STEPS] * np.complex64(np.exp(-1j * turn))
    powers = power(symbols[first : first + slots.STEPS + 1])
    powers = (powers[1:] + powers[:-1]) / 2
    weights, usual = _weights(steps, powers)
    if blanked.any():
        # What blanking leaves of a strong carrier can look like a clean signal.
        hit = blanked.reshape(-1, 2 * SPS).any(axis=1)[round(times[first] / SPS) :][: slots.STEPS]
        weights[_nearby_mean(hit) > 0.4] = 0

    for swapped in (False, True):
        raw = slots.soft_values(steps, swapped)
        soft = raw * np.repeat(weights, 2).reshape(raw.shape)
        if header := slots.read_header(soft):
            start = times[first] - slots.PULSE_SYMBOLS // 2 * SPS
            return Slot(
                header,
                slots.coded_part(soft),
                slots.coded_part(raw > 0),
                steps / np.float32(usual),
                late=round(start) - MARGIN,
                offset=shift * SPS / _FFT_SIZE + turn / (2 * np.pi),
                clock_ppm=1e6 * clock_error,
                snr_db=_snr_db(steps, powers),
                swapped=swapped,
            )
    return None


def _symbol_times(filtered: Array) -> tuple[Array, float]:
    """The power peaks once per symbol (Oerder and Meyr, 1988). This fits a line to the peaks."""
    phases = np.einsum("bsp->bp", power(filtered).reshape(-1, BLOCK // SPS, SPS))
    totals = phases.sum(axis=1)
    tones = (phases[:, 0] - phases[:, 2]) + 1j * (phases[:, 3] - phases[:, 1])
    tones /= np.maximum(totals, quantile(totals, 0.5) + 1e-20)
    fits = np.einsum("cb,b->c", _CLOCK_TRIALS, tones)
    best = int(np.abs(fits).argmax())
    first = MARGIN + (slots.PULSE_SYMBOLS // 2 - _DOUBT) * SPS
    grid = first + SPS * np.arange(slots.STEPS + 1 + 2 * _DOUBT)
    delay = -np.angle(fits[best]) * SPS / (2 * np.pi)
    return grid + delay + _CLOCK_ERRORS[best] * (grid - SPAN / 2), float(_CLOCK_ERRORS[best])


def _interpolate(samples: Array, times: Array) -> Array:
    """By the cubic through four neighbours."""
    whole = times.astype(np.intp)
    x = (times - whole).astype(np.float32)
    before, at, after, beyond = (samples.take(whole + step) for step in (-1, 0, 1, 2))
    outer, inner = x * (x - 1) / 6, (x + 1) * (x - 2) / 2
    values: Array = (
        before * (outer * (2 - x))
        + at * (inner * (x - 1))
        - after * (inner * x)
        + beyond * (outer * (x + 1))
    )
    return values


def _align(units: Array) -> tuple[int, float]:
    """Which step is the slot's first, and the turn that the carrier adds to each."""
    places = np.arange(2 * _DOUBT + 1)[:, None] + slots.GROUP_STEPS * np.arange(slots.GROUPS)
    sums = (units[places] * slots.pilots()).sum(axis=1)
    first = int(np.abs(sums).argmax())
    rough = float(np.angle(sums[first]))
    # The fourth power removes the data, so every step can refine what the pilots gave.
    squares = units * units
    fine = float(np.angle((squares * squares).sum() * np.exp(-4j * rough))) / 4
    return first, rough + fine


def _nearby_mean(values: Array) -> Array:
    sums = np.cumsum(np.pad(values, _NEIGHBOURS // 2, "reflect"), dtype=np.float64)
    return ((sums[_NEIGHBOURS:] - sums[:-_NEIGHBOURS]) / _NEIGHBOURS).astype(np.float32)


def _weights(steps: Array, powers: Array) -> tuple[Array, float]:
    """How far to trust each step, and the usual power.

    A step's own size already tells of a fade. But noise must not count for more by being loud,
    and a decoder that takes only erasures must be told outright.
    """
    level = _nearby_mean(powers)
    # The distance from the nearest quarter turn: the noise, or 0.29 of the level if that is all.
    misfit = _nearby_mean(powers - np.maximum(np.abs(steps.real), np.abs(steps.imag)))
    heard = level > 1e-9
    usual = quantile(level[heard], 0.6) if heard.any() else 1.0
    impulse = (misfit > 3 * quantile(misfit, 0.5)) & (misfit > 0.12 * level) & (level > usual)
    fade = (level < 0.25 * usual) & (misfit > 0.15 * level) | (level < 0.01 * usual)
    loud = np.maximum(level / np.float32(3 * usual), 1)
    return ~(impulse | fade | (loud > 4)) / (loud * loud * loud), usual


def _snr_db(steps: Array, powers: Array) -> float:
    """Es/N0 outside bursts, from how far the pilots missed."""
    each = slice(None, None, slots.GROUP_STEPS)
    noise = quantile(powers[each] - steps.real[each] * slots.pilots(), 0.5) / np.log(2)
    signal = quantile(_nearby_mean(powers), 0.5) - noise
    return float(10 * np.log10(np.clip(signal / max(noise, 1e-9), 0.1, 1e6)))
