# SPDX-License-Identifier: GPL-3.0-or-later
"""POCSAG paging: batches of a sync word and sixteen BCH words. Each word is a frame.

The code is weak. A quarter of all random words pass it, and so do most that are shifted by a
bit, and all that are inverted. So a word is delivered only if the likeliest account of the
whole batch, with its slips and noise, clearly includes it.
"""

from __future__ import annotations

from itertools import groupby
from typing import NamedTuple

import numpy as np

from ..core.codes import Code
from ..core.items import Array
from .framing.bits import as_soft, bits_of, finite, signs_of
from .framing.formats import Synchronised
from .framing.markers import SyncWord
from .framing.odds import Judge, bit_syndromes
from .framing.standard import Finder, Frame, Sender, Setting, Standard, distrusted, require_size
from .framing.synchroniser import Reading, Synchroniser, Window
from .pocsag_alignment import Alignment
from .signals import SingleCarrier

CODE = "bch(n=32, k=21, extended=true)"
WORD, WORDS, INFORMATION, DISTANCE = 32, 16, 21, 6
PREAMBLE = bits_of("10" * 288)
SYNC = bits_of("0x7cd215d8")
IDLE = bytes.fromhex("7a89c197")
# The most bits that may be lost or gained within a batch.
SLIP = 8
SHIFTS = 2 * SLIP + 1
# The strength of a sync word with two errors.
NEW_BATCH = 4.9

# Evidence is in bits, against noise. A word gives this much with 0, 1, 2 and more errors.
WORD_EVIDENCE = np.array([11, 6, 2, -6])
# All zeros or all ones is a word, but more often a dead channel.
STEADY_EVIDENCE = -5
FAILED = 3
# To go from signal to noise, or back.
CHANGE_COST = 4
TO_TRUST_A_WORD = 3
# Beside noise, a corrected word or two may be noise as well.
TO_TRUST_IN_TROUBLE = 7
# At a shift that no sync word bears out, one good word may be chance.
TO_TRUST_A_SHIFT = 12
# The search of ten minutes makes some 2^26 tries, so noise is far from passing.
TO_TRUST_A_BATCH = 48
IDLE_SHARE = 1 / 16


class Batch(NamedTuple):
    """By shift and word, with the sync word at either end: values, nearest words, and errors."""

    values: Array
    words: Array
    errors: Array

    def frame(self, index: int, state: int, trusted: bool = True) -> Frame:
        """Its position counts from the start of the batch."""
        inverted, shift = divmod(int(state), SHIFTS) if trusted else (0, SLIP)
        wrong = int(self.errors[shift, index + 1]) if trusted else FAILED
        status = ("clean", "corrected", "corrected", "failed")[wrong]
        data = np.packbits(self.words[shift, index + 1] ^ inverted).tobytes()
        details = {"word": index, "corrected_bits": wrong % FAILED}
        return Frame(WORD * (index + 1) + shift - SLIP, status, data, details)


class Pocsag(Synchronised):
    length = WORD * (1 + WORDS)
    signal = SingleCarrier("fsk")

    def __init__(self, errors: int | None) -> None:
        self._errors = errors
        self._code = Code(CODE)
        self.marker = SyncWord(SYNC)

    def read(self, window: Window) -> Reading:
        soft = window.take(-SLIP, self.length + WORD + 2 * SLIP)
        shifted = np.lib.stride_tricks.sliding_window_view(soft, self.length + WORD)
        values = shifted.reshape(SHIFTS, WORDS + 2, WORD)
        seen = signs_of(values)
        batch = Batch(values, *self._decode(seen))
        words, errors = batch.words[:, 1:-1], batch.errors[:, 1:-1]
        evidence = WORD_EVIDENCE[errors]
        evidence[words.min(axis=2) == words.max(axis=2)] = STEADY_EVIDENCE

        # The states are each shift, and then each shift inverted.
        agreed = seen[:, [0, -1]] @ (2 * SYNC.astype(int) - 1)
        opening, closing = _sync_evidence(np.concatenate([agreed, -agreed])).T
        states, margins, total = _likeliest(np.tile(evidence, (2, 1)).T, opening, closing)
        anchored = opening[SLIP] > 0 or (closing[SLIP] > 0 and not opening.any())
        troubled = margins.min() < TO_TRUST_A_WORD or FAILED in errors[SLIP]
        needed = np.full(WORDS, TO_TRUST_IN_TROUBLE if troubled else TO_TRUST_A_WORD)
        needed[(states != SLIP) & (closing[states] == 0)] = TO_TRUST_A_SHIFT
        trusted = (margins >= needed) & (anchored and total >= TO_TRUST_A_BATCH)
        length = self._length(window) if troubled and trusted.any() else self.length

        sent = np.flatnonzero(seen[SLIP, 1:-1].any(axis=1)[: (length - WORD // 2) // WORD])
        frames = [batch.frame(index, states[index], trusted[index]) for index in sent.tolist()]
        for frame in frames:
            frame.details["batch"] = batch, frame.pos
        return Reading(frames, length)

    def finder(self) -> Finder:
        return PocsagFinder(Synchroniser(self), self._errors)

    def sender(self) -> Sender:
        return PocsagSender(self._code)

    def _length(self, window: Window) -> int:
        """Less than a batch, if so much was lost that the next one starts within it."""
        places = self.marker.search(window.take(WORD, self.length - SLIP), WORD)
        starts = (pos for pos, _ in places if abs(window.strength(pos)) >= NEW_BATCH)
        return next(starts, self.length)

    def _decode(self, signs: Array) -> tuple[Array, Array]:
        """The corrected words, and the errors in each. An erasure counts as half an error."""
        got = self._code.decode((signs > 0).ravel())
        words = self._code.encode(got.bits).reshape(signs.shape)
        doubled = np.abs(2 * words.astype(int) - 1 - signs).sum(axis=2)
        errors = np.minimum((doubled + 1) // 2, FAILED)
        errors.flat[[failure.start // INFORMATION for failure in got.failures]] = FAILED
        return np.where(errors[..., None] == FAILED, signs > 0, words), errors


def _sync_evidence(agreed: Array) -> Array:
    """A perfect sync word gives 32 bits, and each error takes four off."""
    evidence: Array = np.maximum(0, 2 * agreed - WORD)
    return evidence


def _likeliest(evidence: Array, opening: Array, closing: Array) -> tuple[Array, Array, int]:
    """For each word, its best state and the margin by which that wins; and the total evidence.

    To change its state, the signal must pass through noise, which wins with a margin of 0.
    """

    def sweep(rows: Array, edge: Array) -> Array:
        """The best score before each row, by state. The last state is noise."""
        before = np.empty((len(rows) + 1, len(edge) + 1), int)
        before[0] = np.append(edge, noise := edge.max() - CHANGE_COST)
        for index, row in enumerate(rows):
            signal = before[index, :-1] + row
            np.maximum(signal, noise - CHANGE_COST, out=before[index + 1, :-1])
            before[index + 1, -1] = noise = max(noise, signal.max() - CHANGE_COST)
        return before[:-1]

    through = sweep(evidence, opening) + sweep(evidence[::-1], closing)[::-1]
    through[:, :-1] += evidence
    states = through[:, :-1].argmax(axis=1)
    best = through[np.arange(len(states)), states]
    return states, best - np.sort(through)[:, -2], int(through[0].max())


class PocsagFinder:
    """Keeps those words of the synchroniser's batches that the setting or the odds allow."""

    def __init__(self, batches: Finder, errors: int | None) -> None:
        self._batches, self._errors = batches, errors
        self._restart()

    def _restart(self) -> None:
        self._judge, self._alignment = Judge(CODE, INFORMATION, DISTANCE), Alignment(SHIFTS)
        self._damaged = False

    def process(self, soft: Array) -> list[Frame]:
        return self._sift(self._batches.process(soft))

    def finish(self) -> list[Frame]:
        frames = self._sift(self._batches.finish())
        self._restart()
        return frames

    def _sift(self, frames: list[Frame]) -> list[Frame]:
        found = [(*frame.details.pop("batch"), frame) for frame in frames]
        if (most := self._errors) is not None:
            return [distrusted(f) if f.details["corrected_bits"] > most else f for f in frames]
        judged = []
        for _, group in groupby(found, lambda each: id(each[0])):
            batches, offsets, words = zip(*group, strict=True)
            judged += self._judged(batches[0], words[0].pos - offsets[0], words)
        return judged

    def _judged(self, batch: Batch, start: int, found: tuple[Frame, ...]) -> list[Frame]:
        states, astray = self._alignment.follow(*_symptoms(batch))
        if all(frame.status == "failed" for frame in found):
            return list(found)
        at = np.array([frame.details["word"] for frame in found])
        inverted, shifts = np.divmod(states[at], SHIFTS)
        frames = []
        for old, index in zip(found, at.tolist(), strict=True):
            new = batch.frame(index, states[index])
            frames.append(Frame(start + new.pos, new.status, new.data, old.details | new.details))
        values = finite(batch.values[shifts, at + 1]) * (1 - 2 * inverted[:, None])
        against = self._judge.weigh(frames, values) + astray[at]
        # Until a channel does harm, what came is a valid transmission, steady words and all.
        self._damaged |= any(frame.status != "clean" for frame in (*found, *frames))
        against[np.ptp(batch.words[shifts, at + 1], axis=1) == 0] = np.inf
        return self._judge.verdicts(frames, against if self._damaged else np.zeros(len(frames)))


def _symptoms(batch: Batch) -> tuple[Array, ...]:
    """What `Alignment.follow` takes."""
    signs, columns = signs_of(batch.values), bit_syndromes(CODE, INFORMATION)
    agreed = signs @ as_soft(bits_of(IDLE))
    agreed[:, [0, -1]] = signs[:, [0, -1]] @ as_soft(SYNC)
    known = 2.0 ** (2 * np.concatenate([agreed, -agreed]).T.astype(float) - WORD)
    known[1:-1] *= IDLE_SHARE
    turns = np.bincount(np.bitwise_xor.accumulate(columns), minlength=1 << WORD - INFORMATION)
    turned = (turns / turns.mean())[np.bitwise_xor.reduce((signs > 0) * columns, axis=2)]
    errors = np.where(np.ptp(batch.words, axis=2), batch.errors, FAILED)
    return np.tile(errors.T, 2), known, np.tile(turned.T, 2)


class PocsagSender:
    def __init__(self, code: Code) -> None:
        self._code = code
        self._sent = 0

    def process(self, payload: bytes) -> Array:
        require_size(payload, range(4, 65537, 4))
        pieces = [] if self._sent else [PREAMBLE]
        for word in bits_of(payload).reshape(-1, WORD):
            pieces += [] if self._sent % WORDS else [SYNC]
            pieces.append(self._code.encode(word[:INFORMATION]))
            self._sent += 1
        return np.concatenate(pieces)

    def finish(self) -> Array:
        fill, self._sent = -self._sent % WORDS, 0
        return bits_of(IDLE * fill)


STANDARD = Standard(
    "pocsag",
    "POCSAG paging: 32-bit BCH words, in batches of sixteen",
    Pocsag,
    {"errors": Setting(None, "Most errors to correct always; auto goes by the odds.", range(3))},
)
