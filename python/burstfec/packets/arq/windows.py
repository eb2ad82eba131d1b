# SPDX-License-Identifier: GPL-3.0-or-later
"""Selective repeat: which packet to send next, and which to deliver."""

from __future__ import annotations

import heapq
from collections import deque

from ...runtime.pdus import PduQueue
from .frames import WINDOW


class SendWindow:
    """A packet is sent again only when a later frame has arrived without it, never on a timer."""

    def __init__(self) -> None:
        self.queue: PduQueue[bytes] = PduQueue()
        self.acknowledged = 0
        self.repeated = 0
        self._first = 0
        self._packets: dict[int, bytes] = {}
        """From `_first` on. Those that the far end only holds stay too, in case it restarts."""
        self._held = 0
        self._flying: deque[tuple[int, int, str | None]] = deque()
        """Serial, sequence number and mode."""
        self._due: list[int] = []

    def __len__(self) -> int:
        return len(self.queue) + len(self._packets)

    @property
    def first(self) -> int:
        """The oldest packet that is not known to be delivered."""
        return self._first

    @property
    def ready(self) -> bool:
        while self._due and self._has_arrived(self._due[0]):
            heapq.heappop(self._due)
        return bool(self._due) or (len(self.queue) > 0 and len(self._packets) < WINDOW)

    def take(self, serial: int, mode: str | None) -> tuple[int, bytes]:
        """The sequence number and the packet for the frame `serial`, if `ready`."""
        if self._due:
            sequence = heapq.heappop(self._due)
            self.repeated += 1
        else:
            sequence = self._first + len(self._packets)
            self._packets[sequence] = self.queue.pop()
        self._flying.append((serial, sequence, mode))
        return sequence, self._packets[sequence]

    def acknowledge(self, echo: int, expected: int, held: int) -> list[tuple[str | None, bool]]:
        """Returns the mode of each frame whose fate this shows, and whether it was lost."""
        while self._packets and self._first < expected:
            del self._packets[self._first]
            self._first += 1
            self.acknowledged += 1
        self._held = held << 1 if expected == self._first else 0
        fates = []
        while self._flying and self._flying[0][0] <= echo:
            _, sequence, mode = self._flying.popleft()
            if lost := not self._has_arrived(sequence):
                heapq.heappush(self._due, sequence)
            fates.append((mode, lost))
        return fates

    def restart(self) -> int:
        """Numbers the packets that were under way from 0 again. Returns how many they are."""
        self._packets = dict(enumerate(self._packets.values()))
        self._first = self._held = 0
        self._flying.clear()
        self._due = list(self._packets)
        return len(self._packets)

    def _has_arrived(self, sequence: int) -> bool:
        return sequence < self._first or bool(self._held >> sequence - self._first & 1)


class ReceiveWindow:
    def __init__(self) -> None:
        self.expected = 0
        self.held = 0
        """Bit i says that packet `expected` + 1 + i waits for an earlier one."""
        self._packets: dict[int, bytes] = {}

    def __len__(self) -> int:
        return len(self._packets)

    def add(self, sequence: int, packet: bytes) -> list[bytes]:
        """Returns those that are now in order."""
        ahead = sequence - self.expected
        if not 0 <= ahead < WINDOW:
            return []
        self._packets[sequence] = packet
        if ahead:
            self.held |= 1 << ahead - 1
        ready = []
        while self.expected in self._packets:
            ready.append(self._packets.pop(self.expected))
            self.expected += 1
            self.held >>= 1
        return ready
