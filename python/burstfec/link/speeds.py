# SPDX-License-Identifier: GPL-3.0-or-later
"""The sample rate, symbol rate and audio carrier of a transfer, where the user gave only some."""

from __future__ import annotations

from dataclasses import dataclass

USUAL_RATE, USUAL_SPS = 1e6, 4
AUDIO_RATE, AUDIO_BAUD = 48e3, 1200
WIDTH = 1.35
"""Of the signal, in symbol rates."""
RECEIVED_WIDTH = 1.7
"""What a receiver lets through, so that a signal may be off tune."""
# The middle of a voice channel, and its lower edge.
_AUDIO_CARRIER, _LOWEST_AUDIO = 1500, 300


@dataclass(frozen=True)
class Speeds:
    """Any of them may be unknown."""

    rate: float | None = None
    baud: float | None = None
    sps: float | None = None

    def settled(self, *, audio: bool = False) -> tuple[float, float]:
        """The sample rate and the symbol rate."""
        sps = self.sps or USUAL_SPS
        if self.rate:
            rate = self.rate
        elif self.baud and (self.sps or not audio):
            rate = self.baud * sps
        else:
            rate = AUDIO_RATE if audio else USUAL_RATE
        baud = self.baud or (AUDIO_BAUD if audio and not self.sps else rate / sps)
        if rate < 2 * baud:
            raise ValueError(f"samples per symbol must be at least 2, not {rate / baud:g}")
        return rate, baud


def audio_carrier(baud: float) -> float:
    return max(_AUDIO_CARRIER, _LOWEST_AUDIO + WIDTH * baud / 2)
