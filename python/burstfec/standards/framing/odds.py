# SPDX-License-Identifier: GPL-3.0-or-later
"""Whether to trust a word of a short code, whose checks alone cannot tell.

A decoder proposes a word, and its odds of being wrong are worked out here. The channel is taken
for a mixture of kinds of damage: noise at several levels, bursts of several lengths, and turns of
polarity. Their shares are fitted to the syndromes of recent words by expectation-maximisation.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

import numpy as np

from ...core.codes import Code
from ...core.items import Array
from .bits import BYTE_WEIGHTS, as_soft
from .standard import Frame, distrusted

# The expected share of wrong words among those delivered: under half of what the manual promises.
MEAN_RISK = 9e-4
# A greater risk is learnt from few words, and may be far too low, however good the others are.
MOST_RISK = 0.015
# With less, a word is safe even if all others were repeats.
LEAST_RISK = 1e-6
# In words: enough to tell 5% of errors from 6%, where even clean words become unsafe.
MEMORY = 1024

ERROR_RATES = (1e-4, 0.004, 0.015, 0.035, 0.06, 0.1)
BURSTS = (2, 4, 7, 12)
# The log-likelihood ratio of a soft value of average size.
CONFIDENCES = np.array([3, 6, 12], np.float32)
# A value under this share of its word's mean size is weak.
WEAK = 0.5
# The sizes of a word's values vary by 0.57 of their squared mean if they are only noise.
SPREADS = (0, 0.15, 0.3, 0.45)
TROUBLE = {"clean": 0, "corrected": 1, "failed": 2}
MOST_TROUBLE = 3
# In words: what is assumed of an unheard channel, and how far a context leans on all the others.
PRIOR, POOLING = 1.0, 4.0
# Each hearing makes a word so much likelier, up to a limit, lest a new one be taken for it.
ONE_REPEAT, MOST_REPEATS = 32, 64
# Each further bit in which a rival differs makes it so many times less of a threat.
RIVAL_DECAY = 5.0


_ONES = np.add.outer(BYTE_WEIGHTS, BYTE_WEIGHTS).astype(np.uint8).ravel()


def _weight(numbers: Array) -> Array:
    weight: Array = _ONES.take(numbers & 0xFFFF) + _ONES.take(numbers >> 16)
    return weight


@cache
def bit_syndromes(spec: str, data: int) -> Array:
    """Of each bit of a systematic code's word."""
    checks = Code(spec).encode(np.eye(data, dtype=np.uint8).ravel()).reshape(data, -1)[:, data:]
    powers = 1 << np.arange(checks.shape[1])[::-1]
    return np.array([*checks @ powers, *powers], np.uint16)


def symbol_sizes(sizes: Array) -> Array:
    """A differential bit is as unsure as its worse symbol, so a symbol's better bit judges it."""
    symbols: Array = np.concatenate([sizes, sizes[..., -1:]], axis=-1)
    symbols[..., 1:-1] = np.maximum(sizes[..., 1:], sizes[..., :-1])
    return symbols


@cache
class Damage:
    """How likely each kind of damage makes a syndrome, and an error pattern.

    A kind is an average of rows, and a row gives each bit its own chance of error, or else each
    symbol of a differential code.
    """

    def __init__(self, spec: str, data: int, differential: bool) -> None:
        self.columns = bit_syndromes(spec, data)
        n = len(self.columns)
        self._count = 1 << n - data
        at = np.arange(n)
        turns = at >= at[:, None]
        kinds = [np.full((1, n), 0.5), np.r_[turns, ~turns]]
        kinds += [abs(at - np.arange(1 - b, n)[:, None] - (b - 1) / 2) < b / 2 for b in BURSTS]
        kinds[2:] = [hit / 2 for hit in kinds[2:]]
        noise = [np.full((1, n), rate) for rate in ERROR_RATES]
        self._domains = [self._tabulate(self.columns, kinds + noise)]
        if differential:
            columns = np.append(self.columns, 0) ^ np.append(0, self.columns)
            noise = [np.full((1, n + 1), rate) for rate in ERROR_RATES]
            self._domains.append(self._tabulate(columns, noise))
        self._table = np.concatenate([domain[-1] for domain in self._domains]).T
        self.hard = self._table.shape[1]
        # Most channels have more noise than bursts.
        prior = np.ones(self.hard + len(CONFIDENCES) * len(self._domains))
        prior[: len(kinds)] = 0.5
        self.prior = PRIOR * prior / prior.sum()
        self._signs = -as_soft(_weight(np.arange(self._count)) % 2)

    def _tabulate(self, columns: Array, kinds: list[Array]) -> tuple[Array, ...]:
        rates = np.concatenate(kinds).astype(float).clip(1e-6, 1 - 1e-6)
        means = np.repeat(np.diag([1 / len(k) for k in kinds]), list(map(len, kinds)), axis=0)
        every = np.arange(self._count)
        table = np.tile(1.0 * (every == 0), (len(rates), 1))
        for column, rate in zip(columns, rates.T, strict=True):
            table += rate[:, None] * (table[:, every ^ column] - table)
        dual = (_weight(columns[:, None] & every) % 2).astype(np.float32)
        return np.log(rates / (1 - rates)).T, np.log1p(-rates).sum(1), means, dual, means.T @ table

    def likelihoods(
        self, sizes: Array, syndromes: Array, odds: Array, errors: Array
    ) -> tuple[Array, Array]:
        """For each word and kind: of any of its `syndromes`, by their `odds`, and of its errors."""
        symbols = np.hstack([errors[:, :1] * 0, errors]).cumsum(axis=1) % 2
        patterns = [errors[None], np.stack([symbols, 1 - symbols])]
        total = np.zeros((len(sizes), len(self.prior)))
        right = total.copy()
        total[:, : self.hard] = np.einsum("wsk,ws->wk", self._table[syndromes], odds)
        right[:, : self.hard] = np.hstack(
            [
                np.exp(pattern @ logits + base).sum(axis=0) @ means
                for pattern, (logits, base, means, *_) in zip(patterns, self._domains, strict=False)
            ]
        )
        # An erased bit has no sign to be right or wrong.
        erased = ~sizes.all(axis=1)
        total[erased, 1:] = right[erased, 1:] = 0
        if len(soft := np.flatnonzero(sizes.min(axis=1) < WEAK)):
            # The chance of a syndrome is a sum over the dual code (Hartmann and Rudolph).
            signs = self._signs[syndromes[soft, :, None] & np.arange(self._count)]
            signs = odds[soft, None] @ signs / self._count
            for index, (*_, dual, _) in enumerate(self._domains):
                size = symbol_sizes(sizes[soft]) if index else sizes[soft]
                ratios = size.clip(1e-3, 2)[:, None] * CONFIDENCES[:, None]
                kinds = self.hard + len(CONFIDENCES) * index + np.arange(len(CONFIDENCES))
                logs = np.log(np.tanh(ratios / 2)).reshape(-1, len(dual)) @ dual
                terms = np.exp(logs.clip(-30).reshape(*ratios.shape[:2], -1))
                costs = (ratios * patterns[index][:, soft, None]).sum(axis=3)
                exact = np.exp(-costs - np.log1p(np.exp(-ratios)).sum(axis=2)).sum(axis=0)
                right[soft[:, None], kinds] = exact
                total[soft[:, None], kinds] = (terms @ signs.transpose(0, 2, 1))[..., 0]
        return np.maximum(total, right), right


class Judge:
    """Takes a stream's words in small batches: first `weigh`, and then `verdicts`."""

    def __init__(self, spec: str, data: int, distance: int, differential: bool = False) -> None:
        self._code, self._data = Code(spec), data
        self._damage = Damage(spec, data, differential)
        n, kinds = len(self._damage.columns), len(self._damage.prior)
        self._threat = RIVAL_DECAY ** np.minimum(0, distance - 1 - np.arange(n + 1))
        self._counts = np.zeros(((len(SPREADS) + 1) * (MOST_TROUBLE + 1), kinds), np.float32)
        self._likelihoods = np.empty((0, kinds), np.float32)
        self._contexts = np.empty(0, int)
        self._heard = np.empty(0, int)
        self._risks = np.empty(0)
        self._trouble = 0

    def weigh(
        self, frames: Sequence[Frame], values: Array, rival: int = 0, rival_odds: Array | int = 0
    ) -> Array:
        """The odds that each frame is wrong.

        A row of `values` is a codeword with errors, or at `rival_odds`, one of the coset `rival`.
        """
        data = np.frombuffer(b"".join(frame.data for frame in frames), np.uint8)
        bits = np.unpackbits(data).reshape(len(frames), -1)[:, : self._data]
        words = self._code.encode(bits.ravel()).reshape(values.shape)
        syndromes = np.bitwise_xor.reduce((values > 0) * self._damage.columns, axis=1)
        sizes = np.abs(values, dtype=float)
        sizes = (sizes / sizes.mean(axis=1, keepdims=True).clip(1e-300)).astype(np.float32)
        odds = np.ones((len(frames), 2), np.float32)
        odds[:, 1] = rival_odds
        total, right = self._damage.likelihoods(
            sizes, syndromes[:, None] ^ np.array([0, rival]), odds, words ^ (values > 0)
        )

        # Bursts and fades show in a word's neighbours, and in the sizes of its own values.
        trouble = np.array([self._trouble, *(TROUBLE[frame.status] for frame in frames), 0])
        self._trouble = trouble[-2]
        spread = np.searchsorted(SPREADS, sizes.var(axis=1), "right") * (sizes.min(axis=1) < WEAK)
        nearby = np.minimum(trouble[:-2] + trouble[2:], MOST_TROUBLE)
        shares = self._fit(total, spread * (MOST_TROUBLE + 1) + nearby)

        total, right = total * shares, (right * shares).sum(axis=1).clip(1e-30)
        against = np.where(trouble[1:-1] == TROUBLE["failed"], np.inf, total.sum(1) / right - 1)
        return against / self._repeats(words, against)

    def verdicts(self, frames: Sequence[Frame], against: Array) -> list[Frame]:
        """The safest words are delivered, as many as keep the mean risk of recent ones low."""
        risks = 1 - 1 / (1 + against)
        self._risks = np.concatenate([self._risks, risks])[-MEMORY:]
        ranked = np.sort(self._risks)
        limit = ranked[np.cumsum(ranked - MEAN_RISK) <= 0].max(initial=0)
        trusted = (risks <= min(limit, MOST_RISK)).tolist()
        return [f if ok else distrusted(f) for f, ok in zip(frames, trusted, strict=True)]

    def _fit(self, likelihoods: Array, contexts: Array) -> Array:
        """The shares of the kinds of damage for each new word, as the other words show them."""
        self._likelihoods = np.concatenate([self._likelihoods, np.float32(likelihoods)])[-MEMORY:]
        self._contexts = np.concatenate([self._contexts, contexts])[-MEMORY:]
        members = np.float32(self._contexts == np.arange(len(self._counts))[:, None])
        # One step a batch follows a channel, but the first fit needs more.
        for _ in range(min(8, MEMORY // len(self._contexts))):
            shares = np.float32(self._shares(self._counts, self._counts.sum(axis=0)))
            blame = shares.take(self._contexts, axis=0) * self._likelihoods
            scale = 1 / (blame @ np.ones(blame.shape[1], np.float32))
            self._counts = (members * scale) @ blame
        own = (blame[-len(contexts) :] * scale[-len(contexts) :, None]).clip(0)
        others = self._counts[contexts] - own, self._counts.sum(axis=0) - own
        return self._shares(*(counts.clip(0) for counts in others))

    def _shares(self, counts: Array, overall: Array) -> Array:
        pooled = overall + self._damage.prior
        shares: Array = counts + POOLING * pooled / pooled.sum(axis=-1, keepdims=True)
        return shares

    def _repeats(self, words: Array, against: Array) -> Array:
        """How much likelier each word is for what has been heard.

        Where words repeat, one heard before gains, unless others like it were; a new one loses.
        """
        numbers, sure = words @ (1 << np.arange(words.shape[1])), against < 0.5
        self._heard = np.concatenate([self._heard, numbers[sure]])[-MEMORY:]
        if not (against[against < np.inf] > LEAST_RISK).any():
            return np.ones(len(words))
        heard, counts = np.unique(self._heard, return_counts=True)
        # The share of new words, after Good and Turing.
        new = (np.count_nonzero(counts == 1) + 1) / (len(self._heard) + 1)
        distances = _weight(numbers[:, None] ^ heard)
        same = (distances == 0) @ counts
        rivals, repeat = self._threat.take(distances) @ counts - same, ONE_REPEAT * (1 - new)
        gains: Array = (new + repeat * (same - sure)) / (1 + repeat * rivals)
        return gains.clip(0, MOST_REPEATS)
