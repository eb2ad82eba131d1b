# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures the round trip and the speed of the link, and from them how much to have under way.

A transmitter cannot hold its sender back. What is sent beyond the link's speed waits in its queue,
and delays acknowledgements and changes of mode. Losses on a radio say nothing of that queue, so
the limit comes from the speed and the shortest round trip, as in BBR (Cardwell and others, 2016).
The far end's queue must not count against us, so its clock is read to take that wait out.
"""

from __future__ import annotations

from collections import deque
from typing import NamedTuple

from .frames import WINDOW, nearest
from .modes import MODES

# What a frame's markers and checksum take on the air, in bytes of content.
_FRAME_OVERHEAD = 32
# The first timeout and the gains of the two means are TCP's (RFC 6298).
FIRST_TIMEOUT = 1.0
_MEAN_GAIN, _SPREAD_GAIN, _SPREADS = 1 / 8, 1 / 4, 4
# Below this many seconds, a timer would measure the scheduler.
_LEAST_TIMEOUT = 0.03
# Enough to outlast the low readings that follow an outage.
_READINGS = 64
# Two computers' clocks keep closer than this.
_CLOCK_DRIFT = 200e-6


def cost_of(size: int, mode: str | None) -> float:
    """A frame's airtime, in the time of one byte, so that a change of mode keeps the speed."""
    return (size + _FRAME_OVERHEAD) * (MODES[mode].airtime if mode and mode in MODES else 1)


class _Mark(NamedTuple):
    """How far the far end had been heard to get."""

    total: float
    sent_at: float
    echoed_at: float


class _Sent(NamedTuple):
    serial: int
    total: float
    """The cost of all frames up to this one."""
    time: float
    before: _Mark
    has_data: bool


class FarQueue:
    """How much longer than the quickest a frame took to come. The clocks need not agree."""

    def __init__(self) -> None:
        self._clock: int | None = None
        self._least_lag = self._time = 0.0

    def wait_of(self, clock: int, now: float) -> float:
        is_first = self._clock is None
        self._clock = nearest(clock, clock if self._clock is None else self._clock, 32)
        lag = now - self._clock / 1000
        drifted = self._least_lag + _CLOCK_DRIFT * (now - self._time)
        self._least_lag, self._time = lag if is_first else min(lag, drifted), now
        return lag - self._least_lag


class PathEstimate:
    """It follows the frames that ask for an answer. A lost one counts as carried: it took time."""

    def __init__(self) -> None:
        self.round_trip: float | None = None
        self.shortest_trip = FIRST_TIMEOUT
        self.last_progress = 0.0
        """When a frame was last sent or echoed."""
        self.knows_speed = False
        """Whether data has been timed. A poll is so short that it shows only a lower bound."""
        self._spread = self._far_wait = 0.0
        self._far_queue = FarQueue()
        self._speeds: deque[float] = deque(maxlen=_READINGS)
        self._costs: deque[float] = deque([0.0], maxlen=_READINGS)
        # Only the polls of a long outage can fill it, and they need no record.
        self._flying: deque[_Sent] = deque(maxlen=2 * WINDOW)
        self._total = 0.0
        self._mark = _Mark(0, 0, 0)

    @property
    def awaits_answer(self) -> bool:
        return bool(self._flying)

    @property
    def timeout(self) -> float:
        if self.round_trip is None:
            return FIRST_TIMEOUT
        # On a steady link the spread falls to nothing.
        return max(
            self.round_trip + max(_SPREADS * self._spread, self.round_trip / 4), _LEAST_TIMEOUT
        )

    @property
    def longest_frame(self) -> float:
        """The highest cost of late, either way."""
        return max(self._costs)

    def seconds(self, cost: float) -> float:
        """It errs on the long side, since each reading of the speed includes some waiting."""
        return cost / max(self._speeds) if self._speeds else 0

    def room(self, trips: float, frames: int) -> float:
        """What may still be sent, to keep so many round trips and so many frames under way."""
        if not self._speeds:
            return 0
        seconds = trips * self.shortest_trip + self._far_wait
        limit = seconds * max(self._speeds) + frames * self.longest_frame
        return limit - (self._total - self._mark.total)

    def start_afresh(self, now: float) -> None:
        """Nothing that was sent so far is on the air any more."""
        self._mark, self._far_wait = _Mark(self._total, now, now), 0

    def note_frame(self, cost: float) -> None:
        self._costs.append(cost)

    def note_sent(self, serial: int, cost: float, now: float, *, has_data: bool) -> None:
        if not self._flying:
            self.start_afresh(now)
        self._total += cost
        self._flying.append(_Sent(serial, self._total, now, self._mark, has_data))
        self.last_progress = now

    def note_echo(self, echo: int, clock: int, now: float) -> None:
        self._far_wait, sent = self._far_queue.wait_of(clock, now), None
        while self._flying and self._flying[0].serial <= echo:
            sent = self._flying.popleft()
        if sent is None:
            return
        self.last_progress = now
        echoed_at = now - self._far_wait
        self._mark = max(self._mark, _Mark(sent.total, sent.time, echoed_at))
        if sent.serial == echo and now > sent.time:
            self._measure_trip(now - sent.time)
            # Answers may come in a bunch, but not faster than the frames were sent.
            before = sent.before
            interval = max(
                echoed_at - before.echoed_at, sent.time - before.sent_at, self.shortest_trip
            )
            if sent.has_data or not self.knows_speed:
                self._speeds.append((sent.total - before.total) / interval)
            self.knows_speed |= sent.has_data

    def _measure_trip(self, trip: float) -> None:
        if self.round_trip is None:
            self.round_trip, self._spread, self.shortest_trip = trip, trip / 2, trip
        self._spread += _SPREAD_GAIN * (abs(trip - self.round_trip) - self._spread)
        self.round_trip += _MEAN_GAIN * (trip - self.round_trip)
        self.shortest_trip = min(self.shortest_trip, trip)
