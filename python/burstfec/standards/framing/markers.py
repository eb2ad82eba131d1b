# SPDX-License-Identifier: GPL-3.0-or-later
"""Known bits that mark a frame, and the search for them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, Protocol

import numpy as np

from ...core.items import Array
from .bits import as_soft, evidence_of, signs_of
from .views import POLARITIES, View

# A marker's strength is its agreement in standard deviations of noise. At this strength noise
# passes about once in 20,000 places, and the frame's own code sorts that out.
USUAL_THRESHOLD = 3.85
# Enough where a neighbouring frame says that the marker should be: noise passes once in 100.
PLAUSIBLE = 2.3
# So much above the usual threshold, noise passes once in 20 million places.
SURE_MARGIN = 1.5
# Staggered rails are rare, so they may raise only a quarter as many false alarms.
STAGGER_MARGIN = 0.3

Taps = list[tuple[int, int]]
"""Offsets, each with the sign that is expected there."""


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
        self._bits, self._signs = bits, as_soft(bits)
        self._offsets = np.arange(len(bits)) if offsets is None else offsets
        self._signed = signed
        self._threshold = min(threshold, len(bits) ** 0.5 - 1e-3)
        staggered = any(view.staggered for view in views)
        self.span = int(self._offsets.max()) // 2 * 2 + 2 + 2 * staggered
        self.views = views
        self.sure = threshold + SURE_MARGIN
        # Views with the same puncturing share the correlation of each rail.
        groups = defaultdict(list)
        for view in views:
            if view.rotation < 180:
                groups[view.puncturing, view.phase].append(view)
        self._groups = [(self._rails(group[0]), group) for group in groups.values()]

    def strength(self, soft: Array) -> float:
        signs = signs_of(soft[self._offsets])
        strength = float(signs @ self._signs / max(1, np.count_nonzero(signs)) ** 0.5)
        return strength if self._signed else abs(strength)

    def agreement(self, soft: Array) -> Array:
        """The values at the word's places, positive where they agree with it."""
        agreed: Array = soft[self._offsets] * self._signs
        return agreed

    def evidence(self, soft: Array) -> float:
        """The same agreement in bits, which can be added to other evidence."""
        seen = soft[self._offsets]
        upright = evidence_of(self._bits, seen)
        return upright if self._signed else max(upright, evidence_of(self._bits, -seen))

    def search(self, soft: Array, start: int) -> list[tuple[int, View]]:
        signs, count = signs_of(soft), len(soft) - self.span + 1
        found = [hit for group in self._groups for hit in self._hits(signs, count, *group)]
        return [(start + place, view) for place, _, view in sorted(found)]

    def _hits(
        self, signs: Array, count: int, rails: list[Taps], views: list[View]
    ) -> Iterator[tuple[int, float, View]]:
        """Places, each with its strength negated, so that the best at a place sorts first."""
        reach = count + max(max(view.places) for view in views)
        dtype = np.int8 if len(self._offsets) < 128 else np.int16
        sums = [_correlate(signs, taps, reach, dtype) for taps in rails]
        unerased, fewest = None, sum(map(len, rails))
        if not signs.all():
            ones = ([(at, 1) for at, _ in taps] for taps in rails)
            unerased = [_correlate(np.abs(signs), taps, reach, dtype) for taps in ones]
            fewest = sum(int(each.min()) for each in unerased)
        least = int(self._threshold * max(fewest**0.5, self._threshold))
        for view in views:
            first, second = view.places
            combine = np.add if view.signs[1] > 0 else np.subtract
            scores = combine(sums[0][first : first + count], sums[1][second : second + count])
            places = np.flatnonzero(np.abs(scores) >= least)
            known = np.full(len(places), float(fewest))
            if unerased:
                known[:] = unerased[0][places + first] + unerased[1][places + second]
            strengths = scores[places] / known**0.5
            passed = np.abs(strengths) >= self._threshold + STAGGER_MARGIN * view.staggered
            for place, strength in zip(
                places[passed].tolist(), strengths[passed].tolist(), strict=True
            ):
                seen = view.opposite if strength < 0 and self._signed else view
                if seen in self.views:
                    yield place, -abs(strength), seen

    def _rails(self, view: View) -> list[Taps]:
        """The bits that are sent on each rail, by the start of their pair."""
        rails: list[Taps] = [[], []]
        sent = view.sent(self._offsets)
        for offset, sign in zip(self._offsets[sent], self._signs[sent], strict=True):
            pair, rail = divmod(view.locate(int(offset)), 2)
            rails[rail].append((2 * pair, int(sign)))
        return rails


class AnyOf:
    """The marker of frames that have one of several sync words."""

    def __init__(self, words: Sequence[SyncWord]) -> None:
        self._words = words
        self.span = max(word.span for word in words)
        self.views = words[0].views
        self.sure = max(word.sure for word in words)

    def strength(self, soft: Array) -> float:
        return max(word.strength(soft) for word in self._words)

    def search(self, soft: Array, start: int) -> list[tuple[int, View]]:
        parts = ((word, soft[: len(soft) - self.span + word.span]) for word in self._words)
        return sorted({hit for word, part in parts for hit in word.search(part, start)})


def _correlate(signs: Array, taps: Taps, count: int, dtype: type[np.integer[Any]]) -> Array:
    """Adding whole arrays of bytes, tap by tap, beats both np.correlate and an FFT."""
    total = np.zeros(count, dtype)
    for at, sign in taps:
        (np.add if sign > 0 else np.subtract)(total, signs[at : at + count], out=total)
    return total
