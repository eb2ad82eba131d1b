# SPDX-License-Identifier: GPL-3.0-or-later
"""The exchange between two stations, from their greeting until one of them restarts."""

from __future__ import annotations

import math
import random
from typing import NamedTuple

from .frames import WINDOW, ArqFrame, nearest
from .modes import ROBUST, ModeChoice
from .path import PathEstimate, cost_of
from .windows import ReceiveWindow, SendWindow

# Round trips and frames to keep under way. They bridge late and lost acknowledgements.
_TRIPS_UNDER_WAY, _FRAMES_UNDER_WAY = 3, 5
# With turns this long, the pauses between them take about a tenth of the time.
_TRIPS_IN_A_TURN, _FRAMES_IN_A_TURN = 10, 4
# An acknowledgement waits this share of a round trip for data to ride on, or for more to cover.
_ACKNOWLEDGEMENT_DELAY = 1 / 4
# Polls thin out as a silence lasts, yet its end is noticed within this share of its length.
_POLL_BACKOFF = 1 / 8
# So many polls fit in the timeout at the least, so that one lost poll does not end in "gone".
POLLS_IN_A_TIMEOUT = 4
# The far end is not given up within so many of the round trip's own timeouts.
_LEAST_TRIES = 8
# The header of a frame with a packet, when nothing is missing.
_USUAL_HEADER = 21


class ArqSettings(NamedTuple):
    half_duplex: bool = False
    adapt: bool = True
    timeout: float = 10
    name: str = ""


class Planned(NamedTuple):
    frame: ArqFrame
    mode: str | None
    cost: float


class Session:
    def __init__(
        self,
        settings: ArqSettings,
        outgoing: SendWindow,
        chance: random.Random,
        now: float,
        *,
        leads: bool,
    ) -> None:
        """One of the two stations `leads`."""
        self._leads = leads
        self.incoming, self.path, self.modes = ReceiveWindow(), PathEstimate(), ModeChoice()
        self.last_heard = now
        self._settings, self._outgoing, self._chance = settings, outgoing, chance
        self._takes_turns = settings.half_duplex
        self._serial = self._highest_heard = self._unanswered_polls = 0
        self._answer_due = math.inf
        self._was_polled = False
        self._has_turn = True
        self._quiet_until = now
        """When taking turns, the far end may be sending until then."""
        self._turn_serial, self._turn_end = 0, now
        """The first frame of our last turn, and when its last has left."""
        self._idle_share = 1.0

    @property
    def patience(self) -> float:
        """The silence after which the far end counts as gone."""
        return max(self._settings.timeout, _LEAST_TRIES * self.path.timeout)

    @property
    def mode(self) -> str | None:
        return self.modes.best if self._settings.adapt else None

    def receive(
        self, frame: ArqFrame, now: float, mode: str | None, margin_db: float | None
    ) -> list[bytes]:
        """Returns the packets that are now in order."""
        serial = nearest(frame.serial, self._highest_heard, 32)
        # In an older frame, the 16 bits of the sequence number could mean another packet.
        if serial <= self._highest_heard - WINDOW:
            return []
        if serial > self._highest_heard:
            self._highest_heard, self.last_heard = serial, now
            self.modes.measure(mode, margin_db)
            self.path.note_frame(cost_of(_USUAL_HEADER + len(frame.packet), mode))
            self._take_report(frame, now)
        if frame.poll:
            self._answer_due, self._was_polled = now, True
        if not frame.packet:
            return []
        delay = _ACKNOWLEDGEMENT_DELAY * self.path.shortest_trip * (not self._takes_turns)
        self._answer_due = min(self._answer_due, now + delay)
        return self.incoming.add(nearest(frame.sequence, self.incoming.expected), frame.packet)

    def wake_time(self) -> float:
        """When `frames_due` will have something, unless a frame comes first."""
        due = -math.inf if self._may_send_data() else min(self._answer_due, self._poll_time())
        return max(due, self._quiet_until) if self._takes_turns else due

    def frames_due(self, now: float) -> list[Planned]:
        if now < self.wake_time():
            return []
        poll = now >= self._poll_time()
        if self._takes_turns and self._has_turn:
            self.path.start_afresh(now)
            # The last frames of the turn before can only be shown lost by a later one.
            poll |= self.path.awaits_answer
        planned = []
        while self._may_send_data():
            planned.append(self._plan(now, data=True))
        planned = planned or [self._plan(now, poll=poll)]
        self._answer_due, self._was_polled = math.inf, False
        self._idle_share = self._chance.uniform(0.5, 1)
        return self._as_a_turn(planned, now) if self._takes_turns else planned

    def _take_report(self, frame: ArqFrame, now: float) -> None:
        # An echo is never ahead of what was sent.
        echo = self._serial - (self._serial - frame.echo) % (1 << 16)
        expected = nearest(frame.expected, self._outgoing.first)
        self.path.note_echo(echo, frame.clock, now)
        fates = self._outgoing.acknowledge(echo, expected, frame.held)
        # If polls were lost too, it was an outage, which says nothing of the mode.
        self.modes.report(frame.margin_db, fates if self._unanswered_polls <= 1 else [])
        self._unanswered_polls = 0
        if frame.rest is not None:
            self._takes_turns = self._has_turn = True
            # Its last frame hands over at once. The wait is for when that one is lost.
            free = now + (frame.rest and frame.rest + self.path.shortest_trip)
            # If the two turns crossed, only one station may take the next.
            crossed = echo < self._turn_serial and now < self._turn_end + self.path.shortest_trip
            self._quiet_until = (
                max(free, self._quiet_until) if crossed and not self._leads else free
            )

    def _may_send_data(self) -> bool:
        if not self._outgoing.ready:
            return False
        if not self._takes_turns:
            return self.path.room(_TRIPS_UNDER_WAY, _FRAMES_UNDER_WAY) > 0
        frames = _FRAMES_IN_A_TURN * self.path.knows_speed
        return self._has_turn and self.path.room(_TRIPS_IN_A_TURN, frames) > 0

    def _poll_time(self) -> float:
        path, longest = self.path, self.patience / POLLS_IN_A_TIMEOUT
        if path.awaits_answer:
            backoff = min(_POLL_BACKOFF * (path.last_progress - self.last_heard), longest)
            return path.last_progress + max(backoff, 0 if self._takes_turns else path.timeout)
        if path.round_trip is None:
            return -math.inf
        # By chance, so that two idle stations do not poll at the same moment.
        return self.last_heard + longest * self._idle_share

    def _plan(self, now: float, *, data: bool = False, poll: bool = False) -> Planned:
        self._serial += 1
        self._unanswered_polls += poll
        sequence, packet = self._outgoing.take(self._serial, self.mode) if data else (0, b"")
        incoming = self.incoming
        report = self._highest_heard, incoming.expected, incoming.held, self.modes.measured_db
        frame = ArqFrame(self._serial, round(1000 * now), *report, poll, None, sequence, packet)
        # A poll may mean that the signal has fallen, and that the last report is out of date.
        mode = ROBUST if self.mode and not data and (poll or self._was_polled) else self.mode
        cost = cost_of(_USUAL_HEADER + incoming.held.bit_length() // 8 + len(packet), mode)
        self.path.note_frame(cost)
        if data or poll:
            self.path.note_sent(self._serial, cost, now, has_data=data)
        return Planned(frame, mode, cost)

    def _as_a_turn(self, planned: list[Planned], now: float) -> list[Planned]:
        path, rest, turn = self.path, 0.0, []
        for frame, mode, cost in reversed(planned):
            turn.append(Planned(frame._replace(rest=path.seconds(rest)), mode, cost))
            rest += cost
        # Nothing is heard of an answer until its first frame has ended. After that the channel is
        # free, and chance keeps the two stations from taking it together.
        own, answer = path.seconds(rest), path.shortest_trip + path.seconds(path.longest_frame)
        if path.awaits_answer and not path.knows_speed:
            # Reckoned from polls alone, these times can be a hundred times too long.
            most = max(self._settings.timeout / _LEAST_TRIES, path.shortest_trip)
            own, answer = min(own, most), min(answer, most)
        self._turn_serial, self._turn_end = planned[0].frame.serial, now + own
        self._quiet_until = self._turn_end + answer * self._chance.uniform(1, 2)
        self._has_turn = not path.awaits_answer
        return turn[::-1]
