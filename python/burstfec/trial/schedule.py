# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the place of each frame in its trial, and so the frames that were not heard."""

from __future__ import annotations

from collections import deque

from ..burstfec_python.trial import ROUNDS_IN_A_HEADER
from .plan import AIRTIME_PER_PLAN, Plan
from .scores import Scoreboard

# After dropped samples, a frame can be reported behind the next one or two, or twice.
_MOST_LATE = 2
# In the usual frames of a trial, which are half as long as the longest of `robust`.
_LONGEST_PLAN = 2


class Schedule:
    """A position counts the frames of all rounds, in the order of the air. Times are in symbols.

    It tells `board` to expect the frames from the first that was heard to the last.
    """

    def __init__(self, plan: Plan, board: Scoreboard, rounds_sent: int, time: float) -> None:
        """A plan that came at `time` said that `rounds_sent` had gone before it."""
        self._plan, self._board, self._entries = plan, board, len(plan.names)
        self._anchor = rounds_sent, time
        # At its longest, so that an outage is never taken for more rounds than it held.
        self._round_symbols = sum(plan.symbols) * (1 + 1 / AIRTIME_PER_PLAN)
        self._heard: deque[int] = deque(maxlen=2 * _MOST_LATE)
        self._run_start = 0
        self.first: int | None = None
        self.next = 0
        self.restarts = 0

    def position_of(self, turn: int, time: float) -> int | None:
        """Of the frame with this header, or None if the trial has no such frame."""
        entry, low = divmod(turn, ROUNDS_IN_A_HEADER)
        due = self._anchor[0] + (time - self._anchor[1]) / self._round_symbols
        laps = round((due - low) / ROUNDS_IN_A_HEADER)
        if self._plan.rounds:
            if low >= self._plan.rounds:
                return None
            laps = min(laps, (self._plan.rounds - 1 - low) // ROUNDS_IN_A_HEADER)
        round_ = low + max(laps, 0) * ROUNDS_IN_A_HEADER
        return round_ * self._entries + self._plan.order(round_).index(entry)

    def is_due(self, position: int, time: float) -> bool:
        """Whether the time since the last frame or plan that was heard fits this position."""
        frames = position - self.next + 1
        timed = (time - self._anchor[1]) * self._entries / sum(self._plan.symbols)
        slack = _LONGEST_PLAN + frames / AIRTIME_PER_PLAN
        return self.first is not None and frames > 0 and abs(timed - frames) < slack

    def take_plan(self, rounds_sent: int, time: float) -> int:
        """Returns the number of frames just before it that were not heard."""
        position = rounds_sent * self._entries
        return self._advance(position, position, time, may_be_late=False)

    def take_frame(self, position: int, time: float) -> int | None:
        """The same, or None if this frame has been counted."""
        # A frame that comes again long after is one of a recording that is played in a loop.
        is_recent = abs(time - self._anchor[1]) < _MOST_LATE * max(self._plan.symbols)
        if is_recent and position in self._heard:
            return None
        missed = self._advance(position, position + 1, time, may_be_late=is_recent)
        self._heard.append(position)
        return missed

    def _advance(self, position: int, stop: int, time: float, *, may_be_late: bool) -> int:
        if self.first is not None and position < self.next:
            if may_be_late and position >= max(self.next - 1 - _MOST_LATE, self._run_start):
                return 0
            self.restarts += 1
        if self.first is None or position < self.next:
            self.first = position if self.first is None else min(self.first, position)
            self._run_start = self.next = position
            self._heard.clear()
            self._board.restart(position)
        missed = position - self.next
        self._board.expect(self.next, stop)
        self.next, self._anchor = stop, (position // self._entries, time)
        return missed
