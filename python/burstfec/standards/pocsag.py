# SPDX-License-Identifier: GPL-3.0-or-later
"""POCSAG paging: batches of a sync word and sixteen BCH words. Each word is a frame.

The code is weak. A quarter of all random words pass it, and so do most that are shifted by a
bit, and all that are inverted. So a word is delivered only if the likeliest account of the
whole batch, with its slips and noise, clearly includes it.
"""

from __future__ import annotations

import numpy as np

from ..core.codes import Code
from ..core.items import Array
from .framing.bits import bits_of, signs_of
from .framing.formats import Synchronised
from .framing.markers import SyncWord
from .framing.standard import Frame, Sender, Standard, require_size
from .framing.synchroniser import Reading, Window
from .signals import SingleCarrier

CODE = "bch(n=32, k=21, extended=true)"
WORD, WORDS, INFORMATION = 32, 16, 21
PREAMBLE = bits_of("10" * 288)
SYNC = bits_of("0x7cd215d8")
IDLE = bytes.fromhex("7a89c197")
# The most bits that may be lost or gained within a batch.
SLIP = 8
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


class Pocsag(Synchronised):
    length = WORD * (1 + WORDS)
    signal = SingleCarrier("fsk")

    def __init__(self) -> None:
        self._code = Code(CODE)
        self.marker = SyncWord(SYNC)

    def read(self, window: Window) -> Reading:
        signs = signs_of(window.take(-SLIP, self.length + WORD + 2 * SLIP))
        shifted = np.lib.stride_tricks.sliding_window_view(signs, self.length + WORD)
        seen = shifted.reshape(2 * SLIP + 1, WORDS + 2, WORD)
        words, errors = self._decode(seen[:, 1:-1])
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

        frames = []
        for index in range(min(WORDS, (length - WORD // 2) // WORD)):
            inverted, shift = divmod(int(states[index]), len(seen)) if trusted[index] else (0, SLIP)
            wrong = int(errors[shift, index]) if trusted[index] else FAILED
            status = ("clean", "corrected", "corrected", "failed")[wrong]
            data = np.packbits(words[shift, index] ^ inverted).tobytes()
            details = {"word": index, "corrected_bits": wrong % FAILED}
            if seen[SLIP, index + 1].any():
                frames.append(Frame(WORD * (index + 1) + shift - SLIP, status, data, details))
        return Reading(frames, length)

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
        scores = np.append(edge, edge.max() - CHANGE_COST)
        before = []
        for row in rows:
            before.append(scores)
            signal, noise = scores[:-1] + row, scores[-1]
            scores = np.append(
                np.maximum(signal, noise - CHANGE_COST), max(noise, signal.max() - CHANGE_COST)
            )
        return np.array(before)

    through = sweep(evidence, opening) + sweep(evidence[::-1], closing)[::-1]
    through[:, :-1] += evidence
    states = through[:, :-1].argmax(axis=1)
    best = through[np.arange(len(states)), states]
    return states, best - np.sort(through)[:, -2], int(through[0].max())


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


STANDARD = Standard("pocsag", "POCSAG paging: 32-bit BCH words, in batches of sixteen", Pocsag)
