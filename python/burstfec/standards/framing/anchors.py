# SPDX-License-Identifier: GPL-3.0-or-later
"""Whether a decoded word was read at its true place and in its true polarity.

Its code cannot say. Inverted or shifted, a word of a cyclic or quasi-cyclic code is nearly
another word, its twin, and the decoder repairs the rest. That repair lies at the seams: the ends
of the word, or of its circulants. So a word is trusted if it has no twin, or if the values at
its seams, or else the next marker, tell the two apart. The twins are found by asking the decoder.

Odds are as logarithms to base 2.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import combinations

import numpy as np

from ...core.codes import Code, Decoded
from ...core.items import Array
from ...core.structure import stages_of
from .bits import as_soft, bits_of, finite
from .markers import PLAUSIBLE, USUAL_THRESHOLD
from .synchroniser import Window
from .trust import is_silence

# The odds of a slip or a turn at one value: one in each frame, and nearly always one in a fade.
EVENT, EVENT_IN_A_FADE = -11, -3
# A fade is so many values whose mean size is below this share of the usual one.
FADE_LENGTH, FADE_DEPTH = 8, 0.35
# A value so many times the usual size is an impulse, and shows nothing.
IMPULSE = 3
# A burst that hides an event is so much rarer than the event.
HIDDEN = -3
# Below these odds for a twin, a word needs no second marker. They are less than those of a turn
# exactly at a seam, which leaves no trace.
FIRM = -13
# Above these it is not delivered. Noise takes a true word there about once in 200 times.
DOUBTFUL = -3
# The damage between an event and a seam is as plain in its first values as in all.
REACH = 128
# The values that a slip would spoil must favour the word over noise by so much. Erased, they fail.
SEAM = 1
# The slips that are tried, in bits of the word. A longer one spoils the same values, and more.
SHIFTS = (1, 2, 3, 4, 8, 16, 24, 32)
# Log-likelihood ratios of a value of the usual size, in bits, from which the best is chosen.
SLOPES = np.geomspace(1, 32, 11, dtype=np.float32)


def starts_later(window: Window, byte: int) -> bool:
    """Whether a short gap, such as a tail, has put the real marker a few bytes further on."""
    sure, span = window.marker.sure, window.marker.span
    return window.strength() < sure and any(
        window.strength(at) >= sure for at in range(byte, span + 1, byte)
    )


def _pitch(code: Code) -> int:
    """Bits from one seam to the next: a word of the first block code, or a block of AR4JA's."""
    for stage in stages_of(code):
        if stage.family == "ldpc":
            return (stage.describe().n - stage.describe().k) // 2
        if stage.protection.word:
            return stage.protection.word
    return 0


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

    def over_opposite(self, places: slice | Array) -> Array:
        """For each value, the evidence for its bit against the other bit."""
        evidence: Array = self._slope * self._scaled(self._agreed[places])
        return evidence

    def over_noise(self, places: slice | Array) -> Array:
        """For each value, the evidence for its bit against a random one."""
        evidence: Array = 1 - np.logaddexp2(0, -self.over_opposite(places))
        return evidence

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


class Anchors:
    """For the words of `code` that hold `size` bytes, each behind `lead` known bits.

    `inner` is an inner code that takes both the known bits and the word. Unless frames are
    `continuous`, no marker is expected behind one. With `differential`, a turn inverts nothing.
    """

    def __init__(
        self,
        code: Code,
        size: int,
        lead: Array,
        *,
        inner: Callable[[Array], Array] = lambda bits: bits,
        continuous: bool = True,
        differential: bool = False,
    ) -> None:
        self._code, self._size, self._lead, self._inner = code, size, lead, inner
        self._continuous, self._differential = continuous, differential
        self._length = code.encoded_length(8 * size)
        self._seams = [*range(0, self._length, _pitch(code) or self._length), self._length]
        self._onset = inner(np.ones(8, np.uint8)) != inner(np.zeros(8, np.uint8))
        self._byte = len(self._onset)
        self._start = len(lead) * self._byte // 8
        self._inversions: dict[tuple[int, int], bool] = {}

    def admit(self, window: Window, got: Decoded, received: Array) -> bool:
        """For a frame with no inner code, all of whose values are `received`."""
        word = self._code.encode(got.bits)
        return not is_silence(window, word, got.data) and self.hold(
            window, word, received, len(received)
        )

    def hold(self, window: Window, word: Array, received: Array, length: int) -> bool:
        """For a `word` in bits, and the values `received` for it and for what leads it.

        A marker is awaited, `length` values on, only if the word's own values leave a doubt.
        """
        sent = self._inner(np.concatenate([self._lead, word]))
        ends = slice(self._start, self._start + self._byte), slice(-self._byte, None)
        marked = window.strength() >= PLAUSIBLE
        plain = marked and not self._invertible and not self._shifts_by_bits
        if plain and all((as_soft(sent[end]) * received[end] > 0).all() for end in ends):
            return True
        fit = Fit(sent, received)
        front = max(fit.event_near(self._start, self._onset), -np.inf if marked else 0)
        upright = not self._invertible or (len(self._seams) == 2 and front <= FIRM)
        wrapped = min(fit.over_noise(end).sum() for end in ends)
        in_place = not self._shifts_by_bits and wrapped >= SEAM and front - wrapped <= FIRM
        if upright and (in_place or next(self._shifted_twins(word), None) is None):
            return True
        if starts_later(window, length * 8 // (len(self._lead) + len(word))):
            return False
        following = window.strength(length) if self._continuous else 0.0
        if not (in_place or following >= USUAL_THRESHOLD or self._in_place(fit, word, front)):
            return False
        return upright or self._upright(fit, front, following)

    def _in_place(self, fit: Fit, word: Array, front: float) -> bool:
        """A slip must come early to leave a word that decodes, and it spoils what wraps round."""
        for changed, lost in self._shifted_twins(word):
            wrapped = fit.over_opposite(changed).sum() + fit.over_noise(lost).sum()
            if front > DOUBTFUL or wrapped < SEAM or fit.over_noise(changed).sum() < EVENT:
                return False
        return True

    def _upright(self, fit: Fit, front: float, following: float) -> bool:
        """A twin is inverted between two seams. The second may be the end, and need no turn."""
        places = [self._start + seam * self._byte // 8 for seam in self._seams]
        odds = [front, *(fit.event_near(place, self._onset) for place in places[1:])]
        odds[-1] *= np.sign(following) * (abs(following) >= USUAL_THRESHOLD)
        return not any(
            first + second > DOUBTFUL and self._inverts(start, end)
            for (start, first), (end, second) in combinations(
                zip(self._seams, odds, strict=True), 2
            )
        )

    @cached_property
    def _specimen(self) -> Array:
        word: Array = self._code.encode(bits_of(np.random.default_rng(0).bytes(self._size)))
        return word

    @cached_property
    def _invertible(self) -> bool:
        # A code with more seams than any LDPC code here repeats itself.
        pairs = combinations(self._seams[:12], 2)
        return not self._differential and any(self._inverts(*pair) for pair in pairs)

    @cached_property
    def _shifts_by_bits(self) -> bool:
        return any(self._twin(self._specimen, np.roll(self._specimen, s)).size for s in (1, 2))

    def _inverts(self, start: int, end: int) -> bool:
        if (start, end) not in self._inversions:
            turned = self._specimen.copy()
            turned[start:end] ^= 1
            self._inversions[start, end] = self._twin(self._specimen, turned).size > 0
        return self._inversions[start, end]

    def _twin(self, word: Array, disturbed: Array) -> Array:
        """The word that `disturbed` decodes to. Empty if there is none, or if it is `word`."""
        got = self._code.decode(disturbed, length=8 * self._size)
        twin: Array = word if got.status == "failed" else self._code.encode(got.bits)
        return word[:0] if np.array_equal(twin, word) else twin

    def _shifted_twins(self, word: Array) -> Iterator[tuple[Array, Array]]:
        """Of each, the places of the values that it would have reversed, and of those it lacks."""
        for shift in (each for each in SHIFTS if self._shifts_by_bits or each % 8 == 0):
            for way, lost in ((shift, np.s_[-shift:]), (-shift, np.s_[:shift])):
                if (twin := self._twin(word, np.roll(word, way))).size:
                    marks = np.zeros((2, len(word)), bool)
                    marks[0], marks[:, lost] = np.roll(twin, -way) != word, [[False], [True]]
                    changed, lacked = marks.repeat(self._byte // 8, axis=1)
                    yield (
                        self._start + np.flatnonzero(changed),
                        self._start + np.flatnonzero(lacked),
                    )
