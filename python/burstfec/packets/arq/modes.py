# SPDX-License-Identifier: GPL-3.0-or-later
"""Chooses the link's mode from the margin that the far end reports."""

from __future__ import annotations

import math
from typing import NamedTuple

from ...burstfec_python.link import NAMED_MODES


class ModeFacts(NamedTuple):
    extra_db: float
    """The signal that it needs beyond robust's."""
    airtime: float
    """Of a byte, beside robust's."""


ROBUST = "robust"
_ROBUST_RATE, _ROBUST_DB = NAMED_MODES[ROBUST]
MODES = {
    name: ModeFacts(threshold_db - _ROBUST_DB, _ROBUST_RATE / rate)
    for name, (rate, threshold_db) in NAMED_MODES.items()
}

# One frame's margin is off by some tenths of a dB. The mean follows a change within a few frames.
_SMOOTHING = 1 / 4
# At a margin of 0, about half of the frames are lost.
_SPARE_DB = 0.7
# On some channels the margin flatters, so losses count too. Over so many frames, chance alone
# hardly ever makes a loss of 10% look like the third at which a slower mode carries more.
_LOSS_FRAMES = 16
# A mode that was left is tried again after about so many, which wastes a window of frames.
_FORGETTING_FRAMES = 256


def steady_margin_db(mode: str | None, effective_snr_db: float | None) -> float | None:
    """The margin that stations exchange, from what link_rx says of a frame.

    A frame's own margin will not do. Bursts cost each mode a different amount, so it would change
    with the mode that it chose.
    """
    if mode not in NAMED_MODES or effective_snr_db is None:
        return None
    return effective_snr_db - NAMED_MODES[mode][1]


class ModeChoice:
    """All margins here are those that robust would have."""

    def __init__(self) -> None:
        self.measured_db: float | None = None
        """Of the far end's signal, for telling it."""
        self.best = ROBUST
        self._losses: dict[str, float] = {}

    def measure(self, mode: str | None, margin_db: float | None) -> None:
        """Takes a frame's mode and its steady margin."""
        if mode is None or mode not in MODES or margin_db is None or not math.isfinite(margin_db):
            return
        margin_db += MODES[mode].extra_db
        mean = margin_db if self.measured_db is None else self.measured_db
        self.measured_db = mean + _SMOOTHING * (margin_db - mean)

    def report(self, margin_db: float | None, fates: list[tuple[str | None, bool]]) -> None:
        """Takes the far end's margin, and the modes of frames with whether they were lost."""
        usable = max((margin_db or 0) - _SPARE_DB, 0)
        # Where the margin rules a mode out, it explains that mode's losses too.
        losses = {
            mode: self._losses.get(mode, 0) for mode in MODES if MODES[mode].extra_db <= usable
        }
        for used, lost in fates:
            for mode, loss in losses.items():
                losses[mode] += (
                    (lost - loss) / _LOSS_FRAMES if mode == used else -loss / _FORGETTING_FRAMES
                )
        self._losses = losses
        self.best = max(losses, key=lambda mode: (1 - losses[mode]) / MODES[mode].airtime)
