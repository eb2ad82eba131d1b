# SPDX-License-Identifier: GPL-3.0-or-later
"""What is to be proved, and what an attempt at it gives."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, NamedTuple

Result = Literal["proved", "sampled", "refuted"]

Pattern = list[int]
"""The wrong channel bits of a frame, in order."""


class Room(NamedTuple):
    """What a claim still allows, seen from one channel bit."""

    burst: int = 0
    """Bits, from this one on, that belong to the latest burst."""
    guard: int = 0
    """Bits until a new burst may start."""

    def after(self, bits: int) -> Room:
        return Room(max(0, self.burst - bits), max(0, self.guard - bits))


@dataclass(frozen=True)
class Claim:
    """Bursts of `burst` bits with `guard` clean bits between, both in blocks of `alignment`.

    Any part of an allowed pattern is allowed too. So a proof may look at a few bits alone.
    """

    burst: int
    guard: int
    alignment: int = 1

    def with_error(self, room: Room, position: int) -> Room | None:
        """The room once the bit at `position` is wrong, or None if it may not be."""
        inside = position % self.alignment
        guard = self.alignment - inside + self.guard
        if room.guard <= 0 < self.burst:
            return Room(self.burst - inside, guard)
        return Room(room.burst, guard) if room.burst > 0 else None

    def allows(self, pattern: Pattern) -> bool:
        room: Room | None = Room()
        before = 0
        for position in pattern:
            room = room and self.with_error(room.after(position - before), position)
            before = position
        return room is not None

    def unaligned(self) -> Claim:
        """What it says of bursts that may lie anywhere."""
        return Claim(self.burst - self.alignment + 1, self.guard + self.alignment - 1)

    def implies(self, other: Claim) -> bool:
        """Whether every pattern that `other` allows is allowed here."""
        size = self.alignment
        if other.alignment % size == 0:
            return other.burst <= self.burst and other.guard >= self.guard
        return other.burst + size - 1 <= self.burst and other.guard - size + 1 >= self.guard


@dataclass(frozen=True)
class Attempt:
    """Either a proof, in a few words, or patterns that may fail. It may have neither."""

    proof: str | None = None
    suspects: Iterable[Pattern] = ()
