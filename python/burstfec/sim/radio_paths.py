# SPDX-License-Identifier: GPL-3.0-or-later
"""What real paths and radios do to a signal besides adding noise, and the limit that each sets.

Times are in symbols, and frequencies in symbol rates. Signals have four samples per symbol.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import fft, optimize, signal

from ..core.items import Array
from .air import SPS, over_the_air

_FADE_DB = -30
# Half the length of the filter that delays by a fraction of a sample.
_DELAY_TAPS = 12
# The next channel up, when the spacing leaves a tenth of a symbol rate between the skirts.
_NEIGHBOUR = 1.45
# A drifting carrier goes back and forth between these offsets.
_DRIFT_RANGE = 0.15
# The RMS input of an 8-bit converter, in steps: enough that peaks sometimes clip.
_CONVERTER_RMS = 50
_CAPACITY_DRAWS = 100_000


@dataclass(frozen=True)
class RadioPath:
    """All come with a carrier 1% of the symbol rate off tune, and a clock 50 ppm off."""

    rays: tuple[tuple[float, float], ...] = ((0, 0),)
    """The delay and the level in dB of each way that the signal takes."""
    doppler_spread: float = 0
    """Each ray fades by itself, with a Gaussian spectrum this wide between its deviations."""
    phase_noise_deg: float = 0
    """The RMS step of a random walk, from symbol to symbol."""
    drift: float = 0
    """The carrier's change from symbol to symbol."""
    fades: tuple[int, int] | None = None
    """Their length, and the mean time between them."""
    pulses: tuple[float, float, float] | None = None
    """Of noise: their mean length, their share of the time, and their dB above the usual noise."""
    carrier_db: float | None = None
    """An unmodulated carrier somewhere in the band, against the signal."""
    neighbour_db: float | None = None
    """Another signal in the next channel, against ours."""
    eight_bits: bool = False
    """A converter with uneven rails and a DC offset."""

    def carry(self, sent: Array, seed: int) -> Callable[[float], Array]:
        """A function from the Es/N0 in dB to what is heard. Only the noise's level varies."""
        rng = np.random.default_rng(seed)
        heard = self._spread(over_the_air(sent, np.inf, seed=seed), rng)
        count = len(heard)
        if self.phase_noise_deg or self.drift:
            heard *= np.exp(1j * self._phase(count, rng))
        if self.fades:
            length, gap = self.fades
            start = 0
            while (start := start + SPS * int(gap * rng.uniform(0.8, 1.2))) < count:
                heard[start : start + SPS * length] *= 10 ** (_FADE_DB / 20)
                start += SPS * length
        heard += self._interference(count, rng)
        noise = _noise(count, rng) * self._noise_levels(count, rng)

        def at(esn0_db: float) -> Array:
            noisy: Array = heard + noise * np.float32(np.sqrt(SPS * 10 ** (-esn0_db / 10)))
            return _converted(noisy) if self.eight_bits else noisy

        return at

    def limit_db(self, bits_per_symbol: float) -> float:
        """The Es/N0 at which Shannon's capacity is so many bits, for a receiver that knows the
        rays and the bursts. Whatever else it could in principle remove is left out.
        """
        rng, draws = np.random.default_rng(0), _CAPACITY_DRAWS
        frequencies = rng.uniform(-0.5, 0.5, draws)
        response = np.zeros(draws, complex)
        for (delay, _), size in zip(self.rays, self._ray_sizes(), strict=True):
            gain = _noise(draws, rng) if self.doppler_spread else _phasors(rng.random(draws))
            response += size * gain * _phasors(-frequencies * delay)
        gains = np.abs(response) ** 2
        if self.fades:
            gains[rng.random(draws) < self.fades[0] / sum(self.fades)] *= 10 ** (_FADE_DB / 10)
        if self.pulses:
            gains[rng.random(draws) < self.pulses[1]] /= 10 ** (self.pulses[2] / 10)

        def surplus(esn0_db: float) -> float:
            return float(np.log2(1 + gains * 10 ** (esn0_db / 10)).mean()) - bits_per_symbol

        return float(optimize.brentq(surplus, -30, 60))

    def _ray_sizes(self) -> Array:
        sizes: Array = 10 ** (np.array(self.rays)[:, 1] / 20)
        return sizes / float(np.linalg.norm(sizes))

    def _spread(self, samples: Array, rng: np.random.Generator) -> Array:
        heard = np.zeros_like(samples)
        for (delay, _), size in zip(self.rays, self._ray_sizes(), strict=True):
            ray = _delayed(samples, SPS * delay) if delay else samples
            if self.doppler_spread:
                ray = ray * _rayleigh(len(ray), self.doppler_spread / SPS, rng)
            heard += size * _phasors(rng.random()) * ray
        return heard

    def _phase(self, count: int, rng: np.random.Generator) -> Array:
        steps = rng.normal(0, np.radians(self.phase_noise_deg) / np.sqrt(SPS), count)
        if self.drift:
            cycles = np.arange(count) / SPS * self.drift / (4 * _DRIFT_RANGE) + rng.random()
            steps += 2 * np.pi / SPS * _DRIFT_RANGE * signal.sawtooth(2 * np.pi * cycles, 0.5)
        return np.cumsum(steps)

    def _interference(self, count: int, rng: np.random.Generator) -> Array:
        symbols, total = np.arange(count) / SPS, np.zeros(count, np.complex64)
        if self.carrier_db is not None:
            total += 10 ** (self.carrier_db / 20) * _phasors(rng.uniform(-0.4, 0.4) * symbols)
        if self.neighbour_db is not None:
            size = fft.next_fast_len(count)
            inside = np.abs(fft.fftfreq(size, 1 / SPS) - _NEIGHBOUR) < 0.5
            other = fft.ifft(_noise(size, rng) * inside)[:count]
            total += 10 ** (self.neighbour_db / 20) * other / other.std()
        return total

    def _noise_levels(self, count: int, rng: np.random.Generator) -> Array:
        levels = np.ones(count, np.float32)
        if self.pulses:
            length, share, level_db = self.pulses
            start = 0
            while (start := start + int(rng.exponential(SPS * length * (1 / share - 1)))) < count:
                end = start + int(rng.exponential(SPS * length))
                levels[start:end], start = 10 ** (level_db / 20), end
        return levels


PATHS = {
    "noise": RadioPath(),
    "phase noise": RadioPath(phase_noise_deg=5),
    "drift": RadioPath(drift=1e-5),
    "echo": RadioPath(rays=((0, 0), (1.5, -1))),
    "long echoes": RadioPath(rays=((0, -3), (3.3, 0), (9.6, -4))),
    "HF": RadioPath(rays=((0, 0), (4.8, 0)), doppler_spread=1 / 2400),
    "flutter": RadioPath(doppler_spread=0.01),
    "slow fading": RadioPath(doppler_spread=0.002),
    "short fades": RadioPath(fades=(40, 3000)),
    "long fades": RadioPath(fades=(200, 3000)),
    "impulses": RadioPath(pulses=(40, 0.013, 24)),
    "pulses": RadioPath(pulses=(30, 0.2, 15)),
    "carrier": RadioPath(carrier_db=15),
    "cheap radio": RadioPath(neighbour_db=20, eight_bits=True),
}


def _phasors(cycles: Array | float) -> Array:
    phasors: Array = np.exp(2j * np.pi * cycles)
    return phasors


def _noise(count: int, rng: np.random.Generator) -> Array:
    return (rng.standard_normal(2 * count, np.float32) * np.float32(0.5**0.5)).view(np.complex64)


def _delayed(samples: Array, delay: float) -> Array:
    times = np.arange(-_DELAY_TAPS, _DELAY_TAPS + 1) - delay % 1
    taps = np.sinc(times) * np.cos(np.pi / 2 * times / (_DELAY_TAPS + 1)) ** 2
    return np.roll(signal.oaconvolve(samples, taps.astype(np.float32), "same"), int(delay))


def _rayleigh(count: int, spread: float, rng: np.random.Generator) -> Array:
    """Gains of mean power 1. `spread` is in cycles a sample."""
    # Longer than the signal, since it wraps round.
    size = fft.next_fast_len(count + int(2 / spread))
    shape = np.exp(-((fft.fftfreq(size) / spread) ** 2))
    spectrum = _noise(size, rng) * (shape / np.linalg.norm(shape)).astype(np.float32)
    gains: Array = fft.ifft(spectrum, norm="forward")[:count]
    return gains


def _converted(samples: Array) -> Array:
    skew, imbalance, offset = 0.03, 1.03, 4
    rails = (samples * np.float32(_CONVERTER_RMS / samples.std())).view(np.float32).reshape(-1, 2)
    uneven = rails @ np.array([[imbalance, skew], [0, 1]], np.float32) + offset
    converted: Array = (np.clip(np.rint(uneven), -127, 127) / 128).view(np.complex64).ravel()
    return converted
