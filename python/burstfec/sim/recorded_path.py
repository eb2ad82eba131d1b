# SPDX-License-Identifier: GPL-3.0-or-later
"""Does to new symbols what a path did to the frames of a trace."""

from __future__ import annotations

import functools
import math
from typing import NamedTuple

import numpy as np

from ..burstfec_python.link import ROLL_OFF
from ..core.items import Array
from ..files.link_trace import GAIN_SYMBOLS, LONGEST_DELAY, MOST_ECHOES, HeardFrame, Seen

SEAM_SYMBOLS = 16
"""On each side of a seam, from which the phase is matched. Few, since it may be moving."""
SAME_PATH = 0.45
"""Delays closer than this are one path to the receiver."""
LEAST_NOISE = 1 / 300
"""Of the signal. Less is the link's own distortion, and says nothing of a frame's level."""


class Piece(NamedTuple):
    """Part of a recorded frame, or of a time in which nothing was heard."""

    frame: HeardFrame | None
    first: int
    symbols: int


@functools.lru_cache(maxsize=8)
def _levelled(frame: HeardFrame) -> Seen:
    """The receiver scales each frame by itself. Its noise stays the same, so that is set to 1."""
    symbols, delays, gains = frame.seen()
    noise = np.median(abs(np.diff(symbols)) ** 2) / (2 * math.log(2))
    scale = 1 / math.sqrt(max(noise, LEAST_NOISE * np.mean(abs(symbols) ** 2), 1e-9))
    return Seen(symbols * scale, delays, gains * scale)


def usual_snr_db(frame: HeardFrame) -> float:
    """Es/N0 outside bursts."""
    return 10 * math.log10(max(np.median(abs(_levelled(frame).symbols) ** 2) - 0.5, 0.01))


def _joined(pieces: list[Piece], length: int) -> tuple[Array, list[tuple[float, Array]]]:
    """The strongest path, with no jump of phase at the seams; and each echo's delay and gains."""
    main, echoes, at = np.zeros(length, np.complex64), [], 0
    for frame, first, count in pieces:
        if frame is not None:
            symbols, delays, gains = _levelled(frame)
            own = symbols[first : first + count]
            jump = main[max(0, at - SEAM_SYMBOLS) : at].sum() * own[:SEAM_SYMBOLS].sum().conj()
            turn = np.exp(1j * np.angle(jump))
            main[at : at + count] = own * turn
            for delay, row in zip(delays, gains, strict=True):
                echo = np.zeros(length, np.complex64)
                echo[at : at + count] = row.repeat(GAIN_SYMBOLS)[first : first + count] * turn
                echoes.append((float(delay), echo))
        at += count
    return main, echoes


def through(
    sent: Array, pieces: list[Piece], more_noise: float, random: np.random.Generator
) -> tuple[list[float], list[Array]]:
    """The delays of the paths, and the matched filter's output at each.

    `more_noise` is added, as a share of the noise that was recorded.
    """
    main, echoes = _joined(pieces, len(sent))
    if more_noise:
        rails = random.standard_normal(2 * len(sent), np.float32)
        main += math.sqrt(more_noise / 2) * rails.view(np.complex64)
    # The receiver works at a power near 1.
    scale = 1 / math.sqrt(np.mean(abs(main) ** 2) + 1e-9)
    if not echoes:
        return [0], [main * sent * scale]
    delays = [0.0]
    for delay, _ in sorted(echoes, key=lambda echo: -np.linalg.norm(echo[1])):
        if len(delays) <= MOST_ECHOES and all(abs(delay - d) >= SAME_PATH for d in delays):
            delays.append(delay)
    # One sample of each symbol misses part of the noise in the roll-off, which the other delays
    # see. The same noise at random phases stands for that, so its impulses stay in place.
    unseen = np.diff(main, prepend=main[0]) * 1j ** random.integers(4, size=len(sent)) / 2**0.5
    paths = [(delay, gains * sent) for delay, gains in [(0.0, main), *echoes]]
    return delays, [scale * row for row in _sampled(paths, unseen, delays)]


def _sampled(paths: list[tuple[float, Array]], unseen: Array, delays: list[float]) -> list[Array]:
    """Each frequency has two aliases in the raised cosine, which a delay turns differently."""
    from scipy import fft

    size = fft.next_fast_len(len(unseen) + 4 * LONGEST_DELAY)
    frequency = np.arange(size, dtype=np.float32) / size
    edge = np.clip((frequency - (1 - ROLL_OFF) / 2) / ROLL_OFF, 0, 1)
    share = (1 + np.cos(np.pi * edge)) / 2

    def aliases(delay: float) -> Array:
        angles = 2 * math.pi * delay * np.array([frequency, frequency - 1])
        turns: Array = np.cos(angles) + np.complex64(1j) * np.sin(angles)
        return turns

    noise = fft.fft(unseen.astype(np.complex64), size) * np.sqrt(share * (1 - share))
    signal = sum(fft.fft(values, size) * aliases(-delay) for delay, values in paths)
    both = signal * np.array([share, 1 - share]) + np.array([noise, -noise])
    return [fft.ifft((both * aliases(delay)).sum(axis=0))[: len(unseen)] for delay in delays]
