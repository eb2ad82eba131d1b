# SPDX-License-Identifier: GPL-3.0-or-later
"""How a frame's values lie in the stream, and how to get them back in the order sent."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...core.items import Array

Take = Callable[[int, int], Array]
"""Gives so many values from a start."""


@dataclass(frozen=True, order=True)
class View:
    """What the demodulator did to each pair of values: perhaps a mirror image, then a rotation.

    A punctured frame is seen with erasures in place of the values that were never sent.
    """

    mirrored: bool = False
    rotation: int = 0
    staggered: bool = False
    """The later rail comes a whole symbol late, as in I1 Q0 I2 Q1 from offset QPSK."""
    puncturing: str = "11"
    """One period of the pattern, long enough to send whole pairs."""
    phase: int = 0
    """Where in that period the frame starts. Its position is that of the period."""

    @property
    def places(self) -> tuple[int, int]:
        """Where the two values of the first pair lie."""
        late = 3 if self.staggered else 1
        return (late, 0) if self.rotation in (90, 270) else (0, late)

    @property
    def signs(self) -> tuple[int, int]:
        first = 1 if self.rotation < 180 else -1
        return first, -first if (self.rotation in (90, 270)) != self.mirrored else first

    @property
    def opposite(self) -> View:
        return replace(self, rotation=(self.rotation + 180) % 360)

    @property
    def paired(self) -> bool:
        """Whether the two rails are treated differently."""
        return self.mirrored or self.staggered or self.rotation in (90, 270)

    def locate(self, index: int) -> int:
        """How far from the frame's position its value `index` was sent."""
        if self.puncturing == "11":
            return index
        periods, rest = divmod(self.phase + index, len(self.puncturing))
        return periods * self.puncturing.count("1") + self.puncturing.count("1", 0, rest)

    def sent(self, indices: Array) -> Array:
        """Which of the frame's values the puncturing keeps."""
        kept = np.frombuffer(self.puncturing.encode(), np.uint8) == ord("1")
        sent: Array = kept[(self.phase + indices) % len(kept)]
        return sent

    def advanced(self, count: int) -> tuple[int, View]:
        """The distance to a frame that starts `count` values further on, and its view."""
        if "0" not in self.puncturing:
            return count, self
        periods, phase = divmod(self.phase + count, len(self.puncturing))
        return periods * self.puncturing.count("1"), replace(self, phase=phase)

    def gather(self, take: Take, start: int, count: int) -> Array:
        """The frame's values from `start`. `take` counts from the frame's position."""
        if "0" not in self.puncturing:
            return self._unpaired(take, start, count)
        values, first = np.zeros(count, np.float32), self.locate(start)
        received = self._unpaired(take, first, self.locate(start + count) - first)
        values[self.sent(np.arange(start, start + count))] = received
        return values

    def details(self, *, paired: bool) -> dict[str, Any]:
        details: dict[str, Any] = {"inverted": self.rotation == 180 and not self.paired}
        if paired:
            details |= {"rotation": self.rotation, "mirrored": self.mirrored}
        return details | ({"staggered": True} if self.staggered else {})

    def _unpaired(self, take: Take, start: int, count: int) -> Array:
        if not self.paired:
            return -take(start, count) if self.rotation else take(start, count)
        odd = start % 2
        pairs = (odd + count + 1) // 2
        received = take(start - odd, 2 * (pairs + self.staggered))
        restored = np.empty(2 * pairs, received.dtype)
        for rail, (place, sign) in enumerate(zip(self.places, self.signs, strict=True)):
            restored[rail::2] = received[place::2][:pairs] * sign
        return restored[odd : odd + count]


POLARITIES = (View(), View(rotation=180))
QPSK_VIEWS = tuple(View(mirrored, turn) for mirrored in (False, True) for turn in (0, 90, 180, 270))
OQPSK_VIEWS = (*QPSK_VIEWS, *(replace(view, staggered=True) for view in QPSK_VIEWS))
