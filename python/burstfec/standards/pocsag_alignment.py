# SPDX-License-Identifier: GPL-3.0-or-later
"""The shift and polarity of each word of a POCSAG batch, with the odds that they are wrong.

The states are those of a hidden Markov model: each shift, and then each shift inverted. How often
the channel slips or turns is learnt batch by batch (Baum and Welch).
"""

from __future__ import annotations

import numpy as np

from ..core.items import Array

# The share of random words that have 0, 1, 2 and more errors.
CHANCE = np.array([1, 32, 496, 1519]) / 2048
# What is assumed of an unheard channel: so many words with those errors,
ERRORS = np.array([8, 1, 0.5, 0.5])
# and so many changes in so many words. Slips of one bit, longer slips and turns come between
# two words, or else in a ruined one; the last figure is for a turn within an unharmed word.
CHANGES, AMONG = np.array([0.004, 0.002, 0.0002, 0.04, 0.04, 0.08, 0.12]), 20
# Soft values carry words through noise in which a pair of turns can hide. So more turns are
# assumed, until so many words have shown how common they are.
SOFT_CHANGES, UNTIL = CHANGES * [1, 1, 1, 1, 1, 6, 1], 256
# Changes are rare, so they are remembered for some 256 batches.
KEEP = 1 - 1 / 256
# A slip that seems to lie between two words may have spliced either into another codeword.
SPLICED = 0.2
# One mistake spoils many words, and its chance is learnt from few.
CAUTION = 2


class Alignment:
    def __init__(self, shifts: int) -> None:
        apart = abs(np.arange(shifts) - np.arange(shifts)[:, None])
        slips = [np.kron(np.eye(2), far) for far in ((apart == 1) / 2, (apart > 1) / (shifts - 3))]
        turn = np.roll(np.eye(2 * shifts), shifts, axis=0)
        self._moves = np.array([*slips, turn, *slips, turn, turn])
        self._errors, self._changes = np.zeros(len(ERRORS)), np.zeros(len(CHANGES))
        self._was_wary = False

    def train(self, errors: Array) -> None:
        """Learns from words with so many errors, among which nothing changed."""
        self._changes *= KEEP
        self._errors = KEEP * self._errors + np.bincount(errors, minlength=len(ERRORS))

    def follow(self, errors: Array, known: Array, turned: Array, soft: bool) -> tuple[Array, Array]:
        """The likeliest state of each word between two sync words, and the odds against it.

        All are by word and state. Against noise, `known` is how well a sync or idle word fits,
        and `turned` how well a word with a turn in it.
        """
        counts = self._errors + ERRORS
        any_word = (counts / counts.sum() / CHANCE)[errors]
        fits = known + any_word
        fits[[0, -1]] = known[[0, -1]] + 1
        either = np.maximum(fits, fits @ self._moves[-1])
        emissions = np.array([*[fits] * 3, *[np.ones_like(fits)] * 3, either * turned / any_word])
        heard = self._errors.sum()
        wary = soft and heard < UNTIL
        if self._was_wary and not wary:
            # Turns that were only assumed would go on to confirm themselves.
            self._changes *= CHANGES / SOFT_CHANGES
        self._was_wary = wary
        changes = self._changes + (SOFT_CHANGES if wary else CHANGES)
        emissions *= (changes / (heard + AMONG))[:, None, None]
        steps = (emissions.T @ self._moves.transpose(1, 0, 2)).transpose(1, 0, 2)
        steps += fits[:, None] * np.eye(fits.shape[1])

        before, after = np.ones((2, len(fits) + 1, fits.shape[1]))
        for index in range(len(fits)):
            before[index + 1] = before[index] @ steps[index]
            after[-2 - index] = steps[-1 - index] @ after[-1 - index]
        before = before[:-1] / before[-1].sum()
        changed = before * emissions * (after[1:] @ self._moves.transpose(0, 2, 1))
        whole = (before * fits * after[1:] + changed[:3].sum(axis=0))[1:-1]
        arrived = (before * emissions[:2] @ self._moves[:2])[:, :-2] * after[1:-2]
        whole -= SPLICED * (changed[:2, 1:-1] + arrived).sum(axis=0)

        states = whole.argmax(axis=1)
        self._changes = KEEP * self._changes + changed[:, :-1].sum(axis=(1, 2))
        seen = np.bincount(errors[1:-1].ravel(), (before * after[:-1])[1:-1].ravel(), len(ERRORS))
        self._errors = KEEP * self._errors + seen
        return states, CAUTION * np.maximum(1 / whole.max(axis=1) - 1, 0)
