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

from ...burstfec_python.framing import Fit
from ...core.codes import Code, Decoded
from ...core.items import Array
from ...core.structure import stages_of
from .bits import as_soft, bits_of
from .markers import USUAL_THRESHOLD, SyncWord
from .synchroniser import Window
from .trust import is_silence, is_steady

# Below these odds for a twin, a word needs no second marker. They are less than those of a turn
# exactly at a seam, which leaves no trace.
FIRM = -13
# Above these it is not delivered. They suppose a slip or a turn in every frame, so they are safe.
DOUBTFUL = -1
# The values that a slip would spoil must favour the word over noise by so much. Erased, they fail.
SEAM = 1
# Against noise, the values that a twin would reverse fall so low only if they are noise.
SPOILT = -11
# The slips that are tried, in bits of the word. A longer one spoils the same values, and more.
SHIFTS = (1, 2, 3, 4, 8, 16, 24, 32)
# A scrambled run of zeros can resemble a marker, but then has more errors than the channel makes.
MARKER_EVIDENCE = 12
# Enough of a frame's own marker, beside the rest: noise passes once in 100 times.
MARKER_SEEN = 4
# How far aside a missing marker is sought, in symbols: as many as a word can repair.
LONGEST_SLIP = 16
# In a block of an AR4JA word.
CIRCULANTS = 4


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


class Anchors:
    """For the words of `code` that hold `size` bytes, each behind the bits `lead`.

    `inner` is an inner code that takes both the known bits and the word. Unless frames are
    `continuous`, no marker is expected behind one. With `differential`, a turn inverts nothing.
    """

    def __init__(
        self,
        code: Code,
        size: int,
        marker: SyncWord,
        lead: Array,
        *,
        inner: Callable[[Array], Array] = lambda bits: bits,
        continuous: bool = True,
        differential: bool = False,
    ) -> None:
        self._code, self._size, self._lead, self._inner = code, size, lead, inner
        self._marker = marker
        self._continuous, self._differential = continuous, differential
        self._length = code.encoded_length(8 * size)
        self._seams = [*range(0, self._length, _pitch(code) or self._length), self._length]
        self._onset = (inner(np.ones(8, np.uint8)) ^ inner(np.zeros(8, np.uint8))).tolist()
        self._byte = len(self._onset)
        self._start = len(lead) * self._byte // 8
        self._inversions: dict[tuple[int, int], bool] = {}

    def admit(self, window: Window, got: Decoded, received: Array) -> bool:
        """For a frame with no inner code, all of whose values are `received`."""
        word = self._code.encode(got.bits)
        return self.hold(window, word, got.data, received, len(received))

    def hold(self, window: Window, word: Array, data: bytes, received: Array, length: int) -> bool:
        """For a `word` in bits, and the values `received` for it and for what leads it.

        A marker is awaited, `length` values on, only if the word's own values leave a doubt.
        """
        if is_silence(window, word, data):
            return False
        agreed = as_soft(self._inner(np.concatenate([self._lead, word]))) * received
        fit = Fit(agreed)
        front = fit.event_near(agreed, self._start, self._onset)
        if fit.over_noise(agreed[: self._start]) < MARKER_SEEN:
            front = max(front, 0)
        # Where a signal dies, the zeros that follow decode, with what came before as their errors.
        if front > DOUBTFUL and is_steady(word):
            return False
        ends = agreed[self._start :][: self._byte], agreed[-self._byte :]
        worse, better = sorted(map(fit.over_noise, ends))
        # However it is coded, a byte matches by chance once in 256 times.
        in_place = not self._shifts_by_bits and worse >= SEAM and front - min(worse, 8) <= FIRM
        upright = not self._invertible or (len(self._seams) == 2 and front <= FIRM)
        if upright and (in_place or next(self._shifted_twins(word), None) is None):
            return True

        byte = length * 8 // (len(self._lead) + len(word))
        led = self._polarity(window, fit, 0) > 0
        if not led and starts_later(window, byte):
            return False
        following = self._polarity(window, fit, length) if self._continuous else 0
        if following > 0 and not in_place:
            # Between two markers it would take two slips that cancel, and those spoil both ends.
            in_place = better >= SEAM if led else self._reaches(window, fit, agreed, byte)
        if not (in_place or self._refutes_slips(fit, agreed, word, front)):
            # A burst may have taken the word's end and the next marker, but a slip moves all after.
            hopeful = led and self._continuous and front <= DOUBTFUL
            if not (hopeful and self._polarity(window, fit, 2 * length)):
                return False
        return upright or self._refutes_turns(fit, agreed, front, following)

    def _polarity(self, window: Window, fit: Fit, at: int) -> int:
        """Of the marker so many values on. 0 unless it is about as clear as the word."""
        if self._differential:
            return window.strength(at) >= USUAL_THRESHOLD
        agreed = self._marker.agreement(window.take(at, self._marker.span))
        clear = (sign for sign in (1, -1) if fit.over_noise(sign * agreed) >= MARKER_EVIDENCE)
        return next(clear, 0)

    def _reaches(self, window: Window, fit: Fit, agreed: Array, byte: int) -> bool:
        """Whether a word that has lost its marker runs up to the next, with no slip between."""
        step = 1 if self._shifts_by_bits else byte
        aside = (step * count for count in range(-LONGEST_SLIP, LONGEST_SLIP + 1) if count)
        return fit.event_near(agreed, len(agreed), self._onset) <= DOUBTFUL and not any(
            self._polarity(window, fit, at) for at in aside
        )

    def _refutes_slips(self, fit: Fit, agreed: Array, word: Array, front: float) -> bool:
        """A slip must come early to leave a word that decodes, and it spoils what wraps round."""
        for changed, lost in self._shifted_twins(word):
            # One wrong value there is far likelier than a slip that matches all the others.
            wrapped = np.sort(agreed[lost])[len(lost) >= 8 :]
            evidence = fit.over_opposite(agreed[changed]) + fit.over_noise(wrapped)
            if front > DOUBTFUL or evidence < SEAM or fit.over_noise(agreed[changed]) < SPOILT:
                return False
        return True

    def _refutes_turns(self, fit: Fit, agreed: Array, front: float, following: int) -> bool:
        """A twin is inverted between two seams. The second may be the end, and need no turn."""
        places = [self._start + seam * self._byte // 8 for seam in self._seams]
        if len(places) > 2:
            # A twin may also be a few circulants away, which the decoder has then inverted back.
            run = (places[1] - places[0]) // CIRCULANTS
            sums = np.add.reduceat(np.sign(agreed), np.arange(places[0], len(agreed), run))
            if sums.min() < -max(run / 2, USUAL_THRESHOLD * run**0.5):
                return False
        odds = [front, *(fit.event_near(agreed, place, self._onset) for place in places[1:])]
        odds[-1] *= following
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
