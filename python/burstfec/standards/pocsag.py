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
from .framing.bits import as_soft, bits_of, finite
from .framing.formats import Synchronised
from .framing.markers import SyncWord
from .framing.odds import Judge
from .framing.short_code import ShortCode, weight
from .framing.standard import Finder, Frame, Sender, Setting, Standard, distrusted, require_size
from .framing.synchroniser import Reading, Synchroniser, Window
from .pocsag_alignment import Alignment
from .signals import SingleCarrier

CODE = "bch(n=32, k=21, extended=true)"
WORD, WORDS, INFORMATION, DISTANCE = 32, 16, 21, 6
PREAMBLE = bits_of("10" * 288)
SYNC_WORD = 0x7CD215D8
SYNC = bits_of(hex(SYNC_WORD))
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
# The patterns of up to 0, 1 and 2 errors.
GUESSES = (1, 33, 529)

STATUSES = ("clean", "corrected", "corrected", "failed")
ONES = (1 << WORD) - 1
PLACES = np.add.outer(np.arange(SHIFTS), np.arange((WORDS + 2) * WORD).reshape(-1, WORD))


class Batch(NamedTuple):
    """By shift and word, with the sync word at either end: values, nearest words, and errors."""

    values: Array
    syndromes: Array
    words: Array
    errors: Array
    preamble: Array
    """Its words, turned as if they had been zeros."""

    def is_flawless(self) -> bool:
        """Whether clean words lie between two perfect sync words, which settles their alignment."""
        words = self.words[SLIP]
        framed = words[0] == words[-1] == SYNC_WORD
        return bool(framed and not (self.errors[SLIP].any() or _is_steady(words).any()))


def _frames(at: Array, states: Array, words: Array, errors: Array, wrong: Array) -> list[Frame]:
    """Their positions count from the start of the batch."""
    places = WORD * (at + 1) + states % SHIFTS - SLIP
    columns = (each.tolist() for each in (at, places, words, errors, wrong * (errors < FAILED)))
    return [
        Frame(pos, STATUSES[level], word.to_bytes(4, "big"), {"word": i, "corrected_bits": bits})
        for i, pos, word, level, bits in zip(*columns, strict=True)
    ]


class Pocsag(Synchronised):
    length = WORD * (1 + WORDS)
    signal = SingleCarrier("fsk")

    def __init__(self, errors: int | None) -> None:
        self._errors = errors
        self._code = ShortCode(CODE, INFORMATION)
        self.marker = SyncWord(SYNC)

    def read(self, window: Window) -> Reading:
        soft = finite(window.take(-SLIP, self.length + WORD + 2 * SLIP))
        values = soft[PLACES]
        batch = Batch(values, *self._decode(values), _preamble(window))
        states, trusted, length = np.full(WORDS, SLIP), np.ones(WORDS, bool), self.length
        if not batch.is_flawless():
            states, trusted, troubled = _align(batch)
            length = self._length(window) if troubled and trusted.any() else length

        at = np.flatnonzero(values[SLIP, 1:-1].any(axis=1)[: (length - WORD // 2) // WORD])
        inverted, shifts = np.divmod(states[at], SHIFTS)
        errors = np.where(trusted[at], batch.errors[shifts, at + 1], FAILED)
        words = batch.words[shifts, at + 1] ^ ONES * inverted
        frames = _frames(at, states[at], words, errors, errors)
        for frame in frames:
            frame.details["batch"] = batch, frame.pos
        return Reading(frames, length)

    def finder(self) -> Finder:
        return PocsagFinder(Synchroniser(self), self._code, self._errors)

    def sender(self) -> Sender:
        return PocsagSender(Code(CODE))

    def _length(self, window: Window) -> int:
        """Less than a batch, if so much was lost that the next one starts within it."""
        places = self.marker.search(window.take(WORD, self.length - SLIP), WORD)
        starts = (pos for pos, _ in places if abs(window.strength(pos)) >= NEW_BATCH)
        return next(starts, self.length)

    def _decode(self, values: Array) -> tuple[Array, Array, Array]:
        """The syndromes, the corrected words, and their errors. An erasure counts as half a one."""
        heard, erased = self._code.pack(values > 0), self._code.pack(values == 0)
        syndromes = self._code.syndromes(heard)
        flips = self._code.repairs[syndromes]
        errors = np.minimum(weight(flips & ~erased) + (weight(erased) + 1) // 2, FAILED)
        errors[(syndromes > 0) & (flips == 0)] = FAILED
        return syndromes, heard ^ flips * (errors < FAILED), errors


def _is_steady(words: Array) -> Array:
    steady: Array = words % ONES == 0
    return steady


def _preamble(window: Window) -> Array:
    """From its first good word on. Most batches have none."""
    values = finite(window.take(-len(PREAMBLE), len(PREAMBLE)) * as_soft(PREAMBLE))
    agreed = np.sign(values := values.reshape(-1, WORD)).sum(axis=1)
    if abs(agreed.sum()) < len(PREAMBLE) / 4:
        return values[:0]
    sign = np.sign(agreed.sum())
    words: Array = values[np.logical_or.accumulate(sign * agreed > WORD - 2 * FAILED)] * -sign
    return words


def _align(batch: Batch) -> tuple[Array, Array, bool]:
    """The state of each word, whether the batch bears it out, and whether any is in trouble."""
    errors = batch.errors[:, 1:-1]
    evidence = np.where(_is_steady(batch.words[:, 1:-1]), STEADY_EVIDENCE, WORD_EVIDENCE[errors])
    # The states are each shift, and then each shift inverted.
    agreed = (np.sign(batch.values[:, [0, -1]]) @ as_soft(SYNC)).astype(int)
    opening, closing = _sync_evidence(np.concatenate([agreed, -agreed])).T
    states, margins, total = _likeliest(np.concatenate([evidence] * 2).T, opening, closing)
    anchored = opening[SLIP] > 0 or (closing[SLIP] > 0 and not opening.any())
    troubled = margins.min() < TO_TRUST_A_WORD or FAILED in errors[SLIP]
    needed = np.full(WORDS, TO_TRUST_IN_TROUBLE if troubled else TO_TRUST_A_WORD)
    needed[(states != SLIP) & (closing[states] == 0)] = TO_TRUST_A_SHIFT
    trusted = (margins >= needed) & (anchored and total >= TO_TRUST_A_BATCH)
    return np.where(trusted, states, SLIP), trusted, troubled


def _sync_evidence(agreed: Array) -> Array:
    """A perfect sync word gives 32 bits, and each error takes four off."""
    evidence: Array = np.maximum(0, 2 * agreed - WORD)
    return evidence


def _likeliest(evidence: Array, opening: Array, closing: Array) -> tuple[Array, Array, int]:
    """For each word, its best state and the margin by which that wins; and the total evidence.

    To change its state, the signal must pass through noise, which wins with a margin of 0.
    """

    # Forwards and backwards at once: the best score before each row. The last state is noise.
    edges = np.array([opening, closing])
    rows = np.stack([evidence, evidence[::-1]], axis=1)
    before = np.empty((len(rows), 2, len(opening) + 1), int)
    signal, noise = edges, edges.max(axis=1, keepdims=True) - CHANGE_COST
    for scores, row in zip(before, rows, strict=True):
        scores[:, :-1], scores[:, -1:] = signal, noise
        ahead = signal + row
        signal = np.maximum(ahead, noise - CHANGE_COST)
        noise = np.maximum(noise, ahead.max(axis=1, keepdims=True) - CHANGE_COST)
    through = before[:, 0] + before[::-1, 1]
    through[:, :-1] += evidence
    states = through[:, :-1].argmax(axis=1)
    best = through[np.arange(len(states)), states]
    return states, best - np.sort(through)[:, -2], int(through[0].max())


class PocsagFinder:
    """Keeps those words of the synchroniser's batches that the setting or the odds allow."""

    def __init__(self, batches: Finder, code: ShortCode, errors: int | None) -> None:
        self._batches, self._code, self._errors = batches, code, errors
        turns = np.bincount(np.bitwise_xor.accumulate(code.columns), minlength=1 << code.checks)
        self._turns = turns / turns.mean()
        self._restart()

    def _restart(self) -> None:
        self._judge, self._alignment = Judge(self._code, DISTANCE), Alignment(SHIFTS)
        self._judge.expect(np.frombuffer(2 * IDLE, ">u4"))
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
        soft = bool(np.ptp(np.abs(batch.values[SLIP, 1:-1])))
        if len(batch.preamble):
            errors = np.minimum(np.count_nonzero(batch.preamble > 0, axis=1), FAILED)
            self._judge.train(batch.preamble, (errors + 1) // 2)
            if soft:
                self._alignment.train(self._softened(batch.preamble, errors))
        if batch.is_flawless():
            states, astray = np.full(WORDS, SLIP), np.zeros(WORDS)
            self._alignment.train(batch.errors[SLIP, 1:-1])
        else:
            states, astray = self._alignment.follow(*self._symptoms(batch), soft)
        if all(frame.status == "failed" for frame in found):
            return list(found)
        at = np.array([frame.details["word"] for frame in found])
        inverted, shifts = np.divmod(states[at], SHIFTS)
        values = batch.values[shifts, at + 1] * (1 - 2 * inverted[:, None])
        words, errors = batch.words[shifts, at + 1] ^ ONES * inverted, batch.errors[shifts, at + 1]
        words, against = self._judge.weigh(values, words, (errors + 1) // 2)
        against = np.where(_is_steady(words), np.inf, against + astray[at])
        # Until a channel does harm, what came is a valid transmission, steady words and all.
        self._damaged |= errors.any() or any(frame.status != "clean" for frame in found)
        trusted = self._judge.trusts(against if self._damaged else np.zeros(len(at)))
        wrong = np.where(self._code.unpack(words), values < 0, values > 0).sum(axis=1)
        frames = _frames(at, states[at], words, np.where(trusted, errors > 0, FAILED), wrong)
        return [
            Frame(start + new.pos, new.status, new.data, old.details | new.details)
            for old, new in zip(found, frames, strict=True)
        ]

    def _softened(self, values: Array, errors: Array) -> Array:
        """An answer from soft values is as good as a hard one that takes as many guesses."""
        errors, sizes = errors.copy(), np.abs(values)
        for level in (2, 1) if np.ptp(sizes) else ():
            rows = np.flatnonzero(errors > level)
            _, costs = self._code.search(values[rows] > 0, sizes[rows], False, 1, GUESSES[level])
            errors[rows[costs[:, 0] < np.inf]] = level
        return errors

    def _symptoms(self, batch: Batch) -> tuple[Array, Array, Array]:
        """What `Alignment.follow` takes."""
        signs = np.sign(batch.values)
        agreed = signs @ as_soft(bits_of(IDLE))
        agreed[:, [0, -1]] = signs[:, [0, -1]] @ as_soft(SYNC)
        known = np.exp2(2 * np.concatenate([agreed, -agreed]).T - WORD, dtype=float)
        known[1:-1] *= IDLE_SHARE
        errors = batch.errors.copy()
        errors[SLIP] = self._softened(batch.values[SLIP], errors[SLIP])
        errors[_is_steady(batch.words)] = FAILED
        turned = self._turns[batch.syndromes]
        if known[-2:].max() < 1 << self._code.checks:
            # With no known word at the end, a turn between two words leaves a valid transmission.
            turned[batch.syndromes == 0] = 0
        return np.concatenate([errors] * 2).T, known, np.concatenate([turned] * 2).T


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
