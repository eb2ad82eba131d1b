# SPDX-License-Identifier: GPL-3.0-or-later
"""Says what a recording holds, for when no frame was found in it."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import closing

import numpy as np

from ..core.items import Array
from .source import Chunks
from .symbol_rate import baud_of_band, baud_of_discriminator

# About a second is judged at a time, within these powers of two.
_BLOCK_BITS = (15, 18)
# A spectrum is the mean of so many, which keeps noise within 1.5 dB of its level.
_AVERAGED = 128
_FEWEST_BINS = 16
# 2.5 dB, which is seven standard deviations of such a mean.
_ABOVE_NOISE = 1.8
# Signals may fill most of the band, and a radio's filters darken its edges.
_NOISE_QUANTILE = 0.25
# Without noise, a signal's far skirts would count as signals.
_DYNAMIC_RANGE = 1e3
# Gaps of up to so many bins, as between the tones of FSK, lie within one signal.
_BRIDGED_BINS = 4
# The main lobe of the window. Nothing looks narrower.
_RESOLUTION_BINS = 4
_OCCUPIED = (0.02, 0.98)
_MOST_SIGNALS = 3
# A packet may be as short as this part of a block.
_MOMENTS = 8


class Survey:
    """Keeps the few stretches of a stream that are likeliest to hold a signal."""

    def __init__(
        self, rate: float, *, audio: bool, discriminator: bool = False, staggered: bool = False
    ) -> None:
        """Offset QPSK looks like MSK of twice its rate, so `staggered` says which is expected."""
        self._staggered = staggered
        self._rate, self._audio, self._discriminator = rate, audio, discriminator
        size = 1 << int(np.clip(np.log2(rate), *_BLOCK_BITS))
        self._block: Array = np.zeros(size, np.float32 if audio else np.complex64)
        self._filled = self._samples = 0
        self._kept: dict[str, tuple[float, Array]] = {}

    def watching(self, chunks: Chunks, needed: Callable[[], bool]) -> Chunks:
        """Passes the samples on, and looks at them for as long as that is `needed`."""
        self._filled = self._samples = 0
        with closing(chunks):
            for chunk in chunks:
                if needed():
                    self.add(chunk)
                yield chunk

    def add(self, chunk: Array) -> None:
        self._samples += len(chunk)
        while len(chunk):
            part = chunk[: len(self._block) - self._filled]
            self._block[self._filled : self._filled + len(part)] = part
            self._filled, chunk = (self._filled + len(part)) % len(self._block), chunk[len(part) :]
            if self._filled == 0:
                self._judge(self._block)

    def _judge(self, block: Array) -> None:
        block = np.where(np.isfinite(block), block, 0).astype(np.result_type(block, float))
        block -= block.mean()
        if not block.any():
            return
        spectrum = self._spectrum(block)
        self._keep("clearest", spectrum.max() / _noise_level(spectrum), block)
        if self._discriminator:
            # An FM receiver's noise falls when a signal comes, unless a squelch has hidden it.
            moments = [part for part in np.array_split(block, _MOMENTS) if np.ptp(part)]
            for stretch in (block, *moments):
                size, power = "block" if stretch is block else "moment", stretch.var()
                self._keep(f"quietest {size}", -power, stretch)
                self._keep(f"loudest {size}", power, stretch)

    def _keep(self, virtue: str, score: float, samples: Array) -> None:
        if virtue not in self._kept or score > self._kept[virtue][0]:
            self._kept[virtue] = score, samples

    def _spectrum(self, block: Array) -> Array:
        """From the lowest frequency to the highest.

        This is Welch's method. Every run needs it, and to import SciPy's takes a third of a second.
        """
        bins = len(block) // _AVERAGED // 2 * 2
        rows = block[: bins * _AVERAGED].reshape(_AVERAGED, bins) * np.hanning(bins)
        power: Array = np.fft.fftshift((np.abs(np.fft.fft(rows)) ** 2).mean(axis=0))
        return power[bins // 2 :] if self._audio else power

    def findings(self) -> str:
        """Completes "it holds ..."."""
        if self._samples < _AVERAGED * _FEWEST_BINS:
            return f"only {self._samples:,} samples, which is too few"
        whole = self._samples >= len(self._block)
        self._judge(np.roll(self._block, -self._filled) if whole else self._block[: self._filled])
        if not self._kept:
            return "only silence"
        if self._discriminator:
            baud = baud_of_discriminator([kept for _, kept in self._kept.values()], self._rate)
            return (
                f"a signal at about {_round_baud(baud):,g} Bd"
                if baud
                else "no symbols that stand out"
            )
        return "; ".join(self._signals(self._kept["clearest"][1])) or "only noise"

    def _signals(self, block: Array) -> list[str]:
        spectrum = self._spectrum(block)
        noise, step = _noise_level(spectrum), self._rate / len(spectrum) / (1 + self._audio)
        loud = np.flatnonzero(spectrum > _ABOVE_NOISE * noise)
        runs = (
            np.split(loud, np.flatnonzero(np.diff(loud) > _BRIDGED_BINS) + 1) if len(loud) else []
        )
        found = []
        for run in sorted(runs, key=lambda bins: -spectrum[bins].sum())[:_MOST_SIGNALS]:
            shares = np.cumsum(spectrum[run] - noise) / np.sum(spectrum[run] - noise)
            low, high = run[np.searchsorted(shares, _OCCUPIED)]
            centre = (low + high) / 2 * step - (0 if self._audio else self._rate / 2)
            width = (high - low + 1) * step
            strength = 10 * np.log10(spectrum[low : high + 1].mean() / noise)
            place = f"{_round(centre):{'' if self._audio else '+'},.0f} Hz"
            if width > _RESOLUTION_BINS * step:
                baud = baud_of_band(block, self._rate, centre, width, self._staggered)
                shape = f"{_round(width, 2):,.0f} Hz wide"
                shape += (
                    f", at about {_round_baud(baud):,g} Bd"
                    if baud
                    else ", with no clear symbol rate"
                )
            else:
                shape = f"a carrier or under {_round(_RESOLUTION_BINS * step, 2):,.0f} Hz wide"
            found.append(f"a signal at {place}, {strength:.0f} dB above the noise, {shape}")
        return found


def _noise_level(spectrum: Array) -> float:
    level = max(np.quantile(spectrum, _NOISE_QUANTILE), spectrum.max() / _DYNAMIC_RANGE)
    return float(level) or 1.0


def _round(value: float, digits: int = 3) -> float:
    return float(f"{value:.{digits}g}")


def _round_baud(baud: float) -> float:
    """Four digits, unless three lie within the estimate's error of a hertz or two."""
    return _round(baud, 3 if abs(_round(baud) - baud) < min(2, baud / 1000) else 4)
