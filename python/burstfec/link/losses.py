# SPDX-License-Identifier: GPL-3.0-or-later
"""Says why parts of a file did not arrive."""

from __future__ import annotations

import math

from .pieces import Incoming
from .receiver import ReceivedFrame

_LISTED_GAPS = 20
# Format 1 needs an Es/N0 of about 13 dB times the code's rate: 5 dB by default, 11 dB when fast.
_DB_PER_RATE = 13
_MARGIN_DB = 1.5
# A source that goes on for this many slots after the last one heard did not end in a frame.
_SLOTS_TO_THE_END = 2


class Losses:
    def __init__(self, code_rate: float, piece_size: int) -> None:
        self.quiet_slots = 0.0
        """How long the source went on after the last slot that was heard."""
        self._piece_size = piece_size
        self._needed_db = _DB_PER_RATE * code_rate + _MARGIN_DB
        self._damaged = self._damaged_at_the_end = 0
        self._damaged_at_the_start: int | None = None
        self._sum_db = 0.0
        self._best_db = -math.inf

    def add(self, frame: ReceivedFrame) -> None:
        if frame.intact:
            self._best_db = max(self._best_db, frame.last_slot.snr_db)
            if self._damaged_at_the_start is None:
                self._damaged_at_the_start = self._damaged
            self._damaged_at_the_end = 0
            return
        self._damaged += 1
        self._damaged_at_the_end += 1
        self._sum_db += frame.last_slot.snr_db

    def likely_cause(self) -> str:
        """Of the frames that were heard but could not be decoded."""
        snr_db = self._sum_db / self._damaged
        if snr_db < self._needed_db < self._best_db - _MARGIN_DB:
            return f"the Es/N0 fell from {self._best_db:.1f} to {snr_db:.1f} dB, as in a long fade"
        if snr_db < self._needed_db:
            return (
                f"at an Es/N0 of {snr_db:.1f} dB, the signal is too weak or distorted for this code"
            )
        return (
            f"their Es/N0 of {snr_db:.1f} dB would do, so the likely cause is a fade, "
            "interference or dropped samples that outlasted the code"
        )

    def explain(self, incoming: Incoming, unheard: int) -> str:
        """`unheard` counts the frames that only the sequence numbers show."""
        gaps, size = incoming.gaps, incoming.size or 0
        listed = [f"{start}-{stop - 1}" for start, stop in gaps[:_LISTED_GAPS]]
        if more := len(gaps) - len(listed):
            listed.append(f"and {more} more gaps, which --json lists")
        parts = [
            f"{size - incoming.received:,} of {size:,} bytes are missing: bytes {', '.join(listed)}"
        ]
        if self._damaged:
            parts.append(f"{_frames(self._damaged)} damaged: {self.likely_cause()}")
        if unheard:
            parts.append(f"{_frames(unheard)} not heard at all, as in a deep fade or an overflow")
        if gaps[0][0] == 0 and gaps[0][1] > (self._damaged_at_the_start or 0) * self._piece_size:
            parts.append("the start of the file was not heard")
        if gaps[-1][1] == size and size - gaps[-1][0] > self._damaged_at_the_end * self._piece_size:
            cut = self.quiet_slots < _SLOTS_TO_THE_END
            parts.append(
                f"the {'input ended' if cut else 'signal faded or stopped'} before the file did"
            )
        return "; ".join(parts)


def _frames(count: int) -> str:
    return "1 frame was" if count == 1 else f"{count:,} frames were"
