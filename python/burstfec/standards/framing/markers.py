# SPDX-License-Identifier: GPL-3.0-or-later
"""Known bits that mark a frame, and the ways in which a receiver may have turned them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from ...core.items import Array
from .bits import as_soft, signs_of

# A marker's strength is its agreement in standard deviations of noise. At this strength noise
# passes about once in 20,000 places, and the frame's own code sorts that out.
USUAL_THRESHOLD = 3.85
# Enough where a neighbouring frame says that the marker should be.
PLAUSIBLE = 2.3


@dataclass(frozen=True, order=True)
class View:
    """What the demodulator did to each pair of values: perhaps a mirror image, then a turn."""

    mirrored: bool = False
    rotation: int = 0

    @property
    def swaps(self) -> bool:
        return self.rotation in (90, 270)

    @property
    def signs(self) -> tuple[int, int]:
        first = 1 if self.rotation < 180 else -1
        return first, -first if self.swaps != self.mirrored else first

    @property
    def opposite(self) -> View:
        return View(self.mirrored, (self.rotation + 180) % 360)

    def undo(self, soft: Array) -> Array:
        """Unless the view is one of POLARITIES, the values must be whole pairs."""
        if self in POLARITIES:
            return -soft if self.rotation else soft
        pairs = soft.reshape(-1, 2)
        restored = np.empty_like(pairs)
        for rail, sign in enumerate(self.signs):
            restored[:, rail] = pairs[:, rail ^ self.swaps] * sign
        return restored.ravel()

    def details(self, *, paired: bool) -> dict[str, Any]:
        turned = {"rotation": self.rotation, "mirrored": self.mirrored} if paired else {}
        return {"inverted": self == POLARITIES[1], **turned}


POLARITIES = (View(), View(rotation=180))
QPSK_VIEWS = tuple(View(mirrored, turn) for mirrored in (False, True) for turn in (0, 90, 180, 270))


class Marker(Protocol):
    span: int
    """Values from the start of a frame to the end of its marker."""
    views: Sequence[View]
    sure: float
    """A strength that noise hardly ever reaches."""

    def search(self, soft: Array, start: int) -> list[tuple[int, View]]:
        """Where frames may begin, in order. `soft` is the stream from position `start`."""

    def strength(self, soft: Array) -> float:
        """How well the first `span` values agree with the marker."""


class SyncWord:
    """Bits at fixed `offsets` in a frame. Only signs count, so no impulse can outvote the rest.

    A word that is not `signed` is sent in either polarity, as after a differential encoder.
    """

    def __init__(
        self,
        bits: Array,
        offsets: Array | None = None,
        *,
        views: Sequence[View] = POLARITIES,
        signed: bool = True,
        threshold: float = USUAL_THRESHOLD,
    ) -> None:
        self._signs = as_soft(bits)
        self._offsets = np.arange(len(bits)) if offsets is None else offsets
        self._signed = signed
        self._threshold = min(threshold, len(bits) ** 0.5 - 1e-3)
        self.span = int(self._offsets.max()) // 2 * 2 + 2
        self.views = views
        self.sure = threshold + 1.5
        # A view and its opposite share one correlation.
        self._taps = {view: self._taps_in(view) for view in views if view.rotation < 180}

    def strength(self, soft: Array) -> float:
        signs = signs_of(soft[self._offsets])
        strength = float(signs @ self._signs / max(1, np.count_nonzero(signs)) ** 0.5)
        return strength if self._signed else abs(strength)

    def search(self, soft: Array, start: int) -> list[tuple[int, View]]:
        signs = signs_of(soft)
        count = len(signs) - self.span + 1
        known = np.full(count, len(self._offsets), np.int16)
        if not signs.all():
            known = _correlate(np.abs(signs), [(at, 1) for at in self._offsets.tolist()], count)
        least = int(self._threshold * max(int(known.min()) ** 0.5, self._threshold))
        found = []
        for view, taps in self._taps.items():
            scores = _correlate(signs, taps, count)
            places = np.flatnonzero(np.abs(scores) >= least)
            places = places[np.abs(scores[places]) >= self._threshold * known[places] ** 0.5]
            for place in places.tolist():
                seen = view.opposite if scores[place] < 0 and self._signed else view
                if seen in self.views:
                    found.append((start + place, seen))
        return sorted(found)

    def _taps_in(self, view: View) -> list[tuple[int, int]]:
        pairs = zip(self._offsets.tolist(), self._signs.tolist(), strict=True)
        return [(at ^ view.swaps, int(sign) * view.signs[at % 2]) for at, sign in pairs]


def _correlate(signs: Array, taps: list[tuple[int, int]], count: int) -> Array:
    """Adding whole arrays of bytes, tap by tap, beats both np.correlate and an FFT."""
    total = np.zeros(count, np.int8 if len(taps) < 128 else np.int16)
    for at, sign in taps:
        (np.add if sign > 0 else np.subtract)(total, signs[at : at + count], out=total)
    return total
