# SPDX-License-Identifier: GPL-3.0-or-later
"""Counts lost frames from sequence numbers, when several senders may take turns.

Format 1 does not name the sender, so each is known only by the number that it should send next.
"""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass

from .frames import SEQUENCES

LONGEST_OUTAGE = 1 << 24
"""A sequence number further ahead than this, or behind, is a new transmission."""
_REMEMBERED = 8
# As a share of the symbol rate. One sender's carrier drifts far less from frame to frame.
_OTHER_CARRIER = 0.01


@dataclass(eq=False)
class _Station:
    expected: int
    time: float
    carrier: float


class SequenceCounter:
    def __init__(self) -> None:
        self._senders: deque[_Station] = deque(maxlen=_REMEMBERED)
        """The one heard last comes first."""
        self._jumps: deque[tuple[int, int]] = deque(maxlen=_REMEMBERED)
        """The number that was expected at each recent jump, and the frames counted as lost."""

    def missed_before(self, sequence: int, time: float, carrier: float) -> int:
        """Frames lost just before this one. `time` is in frames.

        It is negative when a sender goes on where it seemed to break off: that jump was another
        sender's turn, and no loss.
        """
        heard = _Station((sequence + 1) % SEQUENCES, time, carrier)
        sender = min(self._senders, key=lambda each: _ahead(sequence, each), default=None)
        missed = 0 if sender is None else _ahead(sequence, sender)
        jump = next((each for each in self._jumps if each[0] == sequence), None)
        if missed and jump:
            self._jumps.remove(jump)
            missed = -jump[1]
        elif sender is None or missed > LONGEST_OUTAGE or _is_another(heard, sender, missed):
            # A sender that has started again will pass through the numbers of its old jumps.
            self._jumps.clear()
            missed = 0
        else:
            self._senders.remove(sender)
            if missed:
                self._jumps.append((sender.expected, missed))
        self._senders.appendleft(heard)
        return missed


def _ahead(sequence: int, sender: _Station) -> int:
    return (sequence - sender.expected) % SEQUENCES


def _is_another(heard: _Station, known: _Station, missed: int) -> bool:
    """Dropped samples also leave no time for the missing frames, but they keep the carrier."""
    too_soon = missed > heard.time - known.time
    return too_soon and abs(heard.carrier - known.carrier) > _OTHER_CARRIER
