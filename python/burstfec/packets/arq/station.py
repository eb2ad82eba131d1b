# SPDX-License-Identifier: GPL-3.0-or-later
"""One end of link_arq: finds the far end, and notices when it goes or restarts.

A session is named by a random number from each end. It starts only on hearing our own unused
number come back, so nothing that was recorded or delayed can start one.
"""

from __future__ import annotations

import math
import random
from collections import deque
from typing import Any, NamedTuple

from .frames import LONGEST_PACKET, ArqFrame, FrameCodec, Greeting
from .modes import ROBUST
from .path import FIRST_TIMEOUT
from .session import POLLS_IN_A_TIMEOUT, ArqSettings, Session
from .windows import SendWindow

# Calls that were answered. Several, so that a stale one cannot push out the real one.
_CALLERS = 4
# A caller may take the far end's place after this share of the timeout, which is time for a poll
# and its answer. Otherwise a third station could break in.
_VACANT_AFTER = 1 / 2


class Transmission(NamedTuple):
    data: bytes
    mode: str | None


class ArqStation:
    """Call `transmissions` after `send` and `receive`, and at `wake_time`. Times are in seconds."""

    def __init__(self, settings: ArqSettings, chance: random.Random, now: float) -> None:
        if not 0 < settings.timeout < math.inf:
            raise ValueError(f"the timeout must be above 0 seconds, not {settings.timeout:g}")
        self.outgoing = SendWindow()
        self.session: Session | None = None
        self.is_gone = False
        self.foreign = 0
        """Frames that were damaged, or of another session."""
        self._settings, self._chance, self._started = settings, chance, now
        self._codec = FrameCodec(settings.name)
        self._offer = self._new_number()
        self._own = self._far = 0
        self._callers: deque[int] = deque(maxlen=_CALLERS)
        self._answer: Greeting | None = None
        self._call_time = now + settings.half_duplex * chance.uniform(0, FIRST_TIMEOUT)
        self._events: list[dict[str, Any]] = []

    def send(self, packet: bytes) -> None:
        """Raises ValueError if the packet is refused."""
        if not 1 <= len(packet) <= LONGEST_PACKET:
            raise ValueError(f"a packet must have 1 to {LONGEST_PACKET} bytes, not {len(packet)}")
        self.outgoing.queue.add(packet)

    def receive(
        self, data: bytes, now: float, mode: str | None = None, margin_db: float | None = None
    ) -> list[bytes]:
        """Takes a frame, with what link_rx says of it. Returns the packets now in order."""
        if greeting := self._codec.unpack_greeting(data):
            self._take_greeting(greeting, now)
            return []
        frame = self._frame_of_the_far_end(data, now)
        if frame is None or self.session is None:
            self.foreign += 1
            return []
        packets = self.session.receive(frame, now, mode, margin_db)
        if self.is_gone and self.session.last_heard == now:
            self.is_gone = False
            self._tell("back")
        return packets

    def transmissions(self, now: float) -> list[Transmission]:
        if now >= self._gone_time():
            self.is_gone = True
            self._tell("gone")
        if greeting := self._greeting_due(now):
            mode = ROBUST if self._settings.adapt else None
            return [Transmission(self._codec.pack_greeting(greeting), mode)]
        return [
            Transmission(self._codec.pack(frame, self._own, self._far), mode)
            for frame, mode, _ in (self.session.frames_due(now) if self.session else ())
        ]

    def wake_time(self) -> float:
        return min(self.session.wake_time() if self.session else self._call_time, self._gone_time())

    def take_events(self) -> list[dict[str, Any]]:
        events, self._events = self._events, []
        return events

    def _tell(self, status: str, **details: int) -> None:
        self._events.append({"status": status, "waiting": len(self.outgoing), **details})

    def _new_number(self) -> int:
        return self._chance.randrange(1, 1 << 32)

    def _gone_time(self) -> float:
        if self.is_gone:
            return math.inf
        if self.session is None:
            return self._started + self._settings.timeout
        return self.session.last_heard + self.session.patience

    def _greeting_due(self, now: float) -> Greeting | None:
        greeting, self._answer = self._answer, None
        if greeting is None and self.session is None and now >= self._call_time:
            greeting = Greeting(self._offer)
        if greeting:
            pause = self._settings.timeout / POLLS_IN_A_TIMEOUT if self.is_gone else 0
            self._call_time = now + max(pause, FIRST_TIMEOUT) * self._chance.uniform(0.5, 1.5)
        return greeting

    def _take_greeting(self, greeting: Greeting, now: float) -> None:
        # On one frequency, a station hears itself.
        if greeting.own in (self._offer, self._own):
            return
        if greeting.answers == self._offer:
            # With a session, we have not called. Only the caller's first frame may end it.
            if self.session is None:
                self._start(greeting.own, now)
        elif greeting.answers:
            self.foreign += 1
        elif greeting.own == self._far:
            self._answer = Greeting(self._own, self._far)
        elif self._is_vacant(now):
            if greeting.own not in self._callers:
                self._callers.append(greeting.own)
            self._answer = Greeting(self._offer, greeting.own)

    def _is_vacant(self, now: float) -> bool:
        session = self.session
        return session is None or now - session.last_heard > _VACANT_AFTER * session.patience

    def _frame_of_the_far_end(self, data: bytes, now: float) -> ArqFrame | None:
        if self.session and (frame := self._codec.unpack(data, self._far, self._own)):
            return frame
        for caller in self._callers:
            if frame := self._codec.unpack(data, caller, self._offer):
                self._start(caller, now)
                return frame
        return None

    def _start(self, far: int, now: float) -> None:
        if self.session is None:
            self._tell("connected")
        else:
            abandoned = len(self.session.incoming)
            self._tell("restarted", resent=self.outgoing.restart(), abandoned=abandoned)
        self._own, self._far, self._offer = self._offer, far, self._new_number()
        self._callers.clear()
        self.session = Session(
            self._settings, self.outgoing, self._chance, now, leads=self._own > far
        )
        self.is_gone = False
