# SPDX-License-Identifier: GPL-3.0-or-later
"""Where received values bear a decoded frame out, and where not. Odds are logarithms to base 2."""

from __future__ import annotations

import numpy as np

from ...core.items import Array
from .bits import as_soft, finite
from .markers import USUAL_THRESHOLD

# The odds of a slip or a turn at one value: one in each frame, and nearly always one in a fade.
EVENT, EVENT_IN_A_FADE = -11, -3
# A fade is so many values whose mean size is below this share of the usual one.
FADE_LENGTH, FADE_DEPTH = 8, 0.35
# A value so many times the usual size is an impulse, and shows nothing.
IMPULSE = 3
# A burst that hides an event is so much rarer than the event.
HIDDEN = -3
# The damage between an event and a seam is as plain in its first values as in all.
REACH = 128
# Log-likelihood ratios of a value of the usual size, in bits, from which the best is chosen.
SLOPES = np.geomspace(1, 32, 11, dtype=np.float32)


def _over_noise(over_opposite: Array) -> Array:
    evidence: Array = 1 - np.logaddexp2(0, -over_opposite)
    return evidence


class Fit:
    """How received values agree with the bits that a decoded frame would have sent."""

    def __init__(self, sent: Array, received: Array) -> None:
        self._agreed = as_soft(sent) * finite(received)
        # A few hundred values tell the scale and the noise.
        arrived = self._agreed[self._agreed != 0]
        sample = arrived[:: len(arrived) // 512 | 1]
        self._usual = np.sort(np.abs(sample))[len(sample) // 2] if len(sample) else np.float32(1)
        losses = np.logaddexp2(0, -SLOPES[:, None] * self._scaled(sample)).sum(axis=1)
        self._slope = SLOPES[np.argmin(losses)]

    def __len__(self) -> int:
        return len(self._agreed)

    def over_opposite(self, places: slice | Array) -> Array:
        """For each value, the evidence for its bit against the other bit."""
        evidence: Array = self._slope * self._scaled(self._agreed[places])
        return evidence

    def over_noise(self, places: slice | Array) -> Array:
        """For each value, the evidence for its bit against a random one."""
        return _over_noise(self.over_opposite(places))

    def evidence(self, agreed: Array) -> float:
        """Against noise, of values from outside the frame, each times the sign that is expected."""
        return float(_over_noise(self._slope * self._scaled(finite(agreed))).sum())

    def is_inverted(self, start: int, run: int) -> bool:
        """Whether one of the runs of this length from `start` is wrong far beyond chance."""
        signs = np.sign(self._agreed[start:])
        sums = np.add.reduceat(signs, np.arange(0, len(signs), run))
        return bool(sums.min() < -max(run / 2, USUAL_THRESHOLD * run**0.5))

    def event_near(self, seam: int, onset: Array) -> float:
        """The odds of an event at a seam or near it, which would spoil the values between them.

        From the seam on, the twin is inverted: at first only where `onset` says so.
        """
        near = slice(max(0, seam - REACH), seam + REACH)
        values, at = self._scaled(self._agreed[near]), seam - near.start
        inverted = np.arange(len(values)) >= at
        inverted[at : at + len(onset)] = onset[: len(values) - at]
        signs = np.sign(values)
        terms = np.array([np.abs(signs), signs, self.over_opposite(near), self.over_noise(near)])
        # For each place of the event, the sums over the values that the twin would explain.
        sums = np.zeros((len(terms), len(values) + 1))
        np.cumsum(terms * (2.0 * inverted - 1), axis=1, out=sums[:, 1:])
        count, agreed, turned, spoilt = sums + (terms @ ~inverted)[:, None]
        if (agreed < -USUAL_THRESHOLD * np.sqrt(count)).any():
            return -EVENT
        sizes = np.convolve(np.abs(values), np.ones(FADE_LENGTH) / FADE_LENGTH)
        faded = np.pad(sizes[FADE_LENGTH - 1 : 1 - FADE_LENGTH] < FADE_DEPTH, FADE_LENGTH // 2)
        odds = np.where(faded, EVENT_IN_A_FADE, EVENT) + np.maximum(-turned, HIDDEN - spoilt)
        # Noise may hide an event, but does not prove one.
        return min(0.0, float(np.logaddexp2.reduce(odds)))

    def _scaled(self, values: Array) -> Array:
        scaled: Array = np.where(np.abs(values) > IMPULSE * self._usual, 0, values) / self._usual
        return scaled
