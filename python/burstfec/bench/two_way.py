# SPDX-License-Identifier: GPL-3.0-or-later
"""Two stations of link_arq and the air between them, on a simulated clock."""

from __future__ import annotations

import heapq
import itertools
import random
from collections import deque
from collections.abc import Callable
from typing import Any, NamedTuple

from ..packets.arq.session import ArqSettings
from ..packets.arq.station import ArqStation, Transmission


class Arrival(NamedTuple):
    data: bytes
    margin_db: float | None = None
    lateness: float = 0
    """Seconds beyond the usual delay."""


Airtime = Callable[[Transmission], float]
Fate = Callable[[Transmission, float, float], list[Arrival]]
"""What arrives of a frame that is on the air from one time to another."""


class TwoWayLink:
    """Each transmitter sends its frames one after another, as link_tx does.

    With `settings.half_duplex` there is one frequency, and a station that sends hears nothing.
    """

    def __init__(
        self, settings: ArqSettings, airtime: Airtime, fate: Fate, delay: float, seed: int = 0
    ) -> None:
        self.now = 0.0
        self.delivered: list[list[bytes]] = [[], []]
        self.events: list[list[dict[str, Any]]] = [[], []]
        self.frames = self.collisions = 0
        self._settings, self._airtime, self._fate, self._delay = settings, airtime, fate, delay
        self._chance = random.Random(seed)
        self.stations = [self._new_station(), self._new_station()]
        self._on_air: list[deque[tuple[float, float]]] = [deque([(0, 0)]), deque([(0, 0)])]
        self._arrivals: list[tuple[float, int, int, float, Arrival, str | None]] = []
        self._order = itertools.count()

    def restart(self, end: int) -> None:
        self.stations[end] = self._new_station()

    def backlog(self, end: int) -> float:
        """Seconds of frames that wait in its transmitter."""
        return max(self._on_air[end][-1][1] - self.now, 0)

    def run(self, until: float, done: Callable[[], bool] = lambda: False) -> None:
        while not done():
            for end in (0, 1):
                self._transmit(end)
            times = [station.wake_time() for station in self.stations]
            times += [arrival[0] for arrival in self._arrivals[:1]]
            self.now = max(min(until, *times), self.now)
            if self.now >= until:
                return
            if self._arrivals and self._arrivals[0][0] <= self.now:
                self._receive(*heapq.heappop(self._arrivals)[2:])

    def _new_station(self) -> ArqStation:
        return ArqStation(self._settings, self._chance, self.now)

    def _transmit(self, end: int) -> None:
        on_air = self._on_air[end]
        for sent in self.stations[end].transmissions(self.now):
            start = max(self.now, on_air[-1][1])
            stop = start + self._airtime(sent)
            on_air.append((start, stop))
            self.frames += 1
            for arrival in self._fate(sent, start, stop):
                entry = next(self._order), 1 - end, start + self._delay, arrival, sent.mode
                heapq.heappush(self._arrivals, (stop + self._delay + arrival.lateness, *entry))
        self.events[end] += self.stations[end].take_events()

    def _receive(self, end: int, start: float, arrival: Arrival, mode: str | None) -> None:
        on_air = self._on_air[end]
        while len(on_air) > 1 and on_air[0][1] <= start:
            on_air.popleft()
        if self._settings.half_duplex and on_air[0][0] < self.now and on_air[0][1] > start:
            self.collisions += 1
            return
        station = self.stations[end]
        self.delivered[end] += station.receive(arrival.data, self.now, mode, arrival.margin_db)
