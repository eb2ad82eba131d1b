# SPDX-License-Identifier: GPL-3.0-or-later
"""Whether to trust a word of a short code, whose checks alone cannot tell.

The likeliest word is chosen here, and its odds of being wrong are worked out. The channel is taken
for a mixture of kinds of damage: noise at several levels, bursts of several lengths, and turns of
polarity. Their shares are fitted to the syndromes of recent words by expectation-maximisation.
"""

from __future__ import annotations

from functools import cache

import numpy as np

from ...core.items import Array
from .short_code import WEAK, ShortCode, symbol_sizes, symbols_of, weight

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
# A larger value is no surer: it may be an impulse.
SUREST = 2
# The cheapest answers to a word's soft values, which hold nearly all of its risk.
RIVALS = 16
# The sizes of a word's values vary by 0.57 of their squared mean if they are only noise.
SPREADS = (0, 0.15, 0.3, 0.45)
# A neighbour's trouble is 0 if it is clean, 1 if it can be corrected, and else 2.
MOST_TROUBLE = 3
# In words: what is assumed of an unheard channel, and how far a context leans on all the others.
PRIOR, POOLING = 1.0, 4.0
# Each hearing makes a word so much likelier, up to a limit, lest a new one be taken for it.
ONE_REPEAT, MOST_REPEATS = 32, 64
# Each further bit in which a rival differs makes it so many times less of a threat.
RIVAL_DECAY = 5.0


@cache
class Damage:
    """How likely each kind of damage makes a syndrome, and an error pattern.

    A kind is an average of rows, and a row gives each bit its own chance of error, or else each
    symbol of a differential code.
    """

    def __init__(self, code: ShortCode, differential: bool) -> None:
        self._code, n = code, code.n
        at = np.arange(n)
        turns = at >= at[:, None]
        kinds = [np.full((1, n), 0.5), np.r_[turns, ~turns]]
        kinds += [abs(at - np.arange(1 - b, n)[:, None] - (b - 1) / 2) < b / 2 for b in BURSTS]
        kinds[2:] = [hit / 2 for hit in kinds[2:]]
        noise = [np.full((1, n), rate) for rate in ERROR_RATES]
        self._domains = [self._tabulate(code.columns, kinds + noise)]
        if differential:
            noise = [np.full((1, n + 1), rate) for rate in ERROR_RATES]
            self._domains.append(self._tabulate(code.symbol_columns, noise))
        self._table = np.concatenate([domain[-1] for domain in self._domains]).T
        self.hard = self._table.shape[1]
        # Most channels have more noise than bursts.
        prior = np.ones(self.hard + len(CONFIDENCES) * len(self._domains))
        prior[: len(kinds)] = 0.5
        self.prior = PRIOR * prior / prior.sum()

    def _tabulate(self, columns: Array, kinds: list[Array]) -> tuple[Array, ...]:
        rates = np.concatenate(kinds).astype(float).clip(1e-6, 1 - 1e-6)
        means = np.repeat(np.diag([1 / len(k) for k in kinds]), list(map(len, kinds)), axis=0)
        every = np.arange(1 << self._code.checks)
        table = np.tile(1.0 * (every == 0), (len(rates), 1))
        for column, rate in zip(columns, rates.T, strict=True):
            table += rate[:, None] * (table[:, every ^ column] - table)
        return np.log(rates / (1 - rates)).T, np.log1p(-rates).sum(1), means, means.T @ table

    def of_errors(self, sizes: Array, errors: Array) -> Array:
        """The likelihood of each word's `errors`, by kind. A first axis may hold choices."""
        chances = np.zeros((*errors.shape, len(self.prior)))
        is_soft, erased = sizes.min(axis=1) < WEAK, ~sizes.all(axis=1)
        patterns, hard = self._code.unpack(errors)[None], []
        for in_pairs, (logits, base, means, _) in enumerate(self._domains):
            if in_pairs:
                patterns, sizes = symbols_of(patterns), symbol_sizes(sizes)
                patterns = np.concatenate([patterns, ~patterns])
            hard.append(np.exp(patterns @ logits + base).sum(axis=0) @ means)
            if is_soft.any():
                costs = (patterns * sizes).sum(axis=-1)
                chances[..., self._soft(in_pairs)] = _chances(sizes, costs) * is_soft[:, None]
        chances[..., : self.hard] = np.concatenate(hard, axis=-1)
        # An erased bit has no sign to be right or wrong.
        chances[..., erased, 1 : self.hard] = 0
        return chances

    def of_words(self, sizes: Array, words: Array) -> tuple[Array, Array]:
        """The likelihood of each word's syndrome, by kind; and the errors that sizes suggest."""
        code = self._code
        chances = np.zeros((len(words), len(self.prior)))
        chances[:, : self.hard] = self._table[code.syndromes(words)]
        chances[~sizes.all(axis=1), 1:] = 0
        errors = np.zeros((len(self._domains), len(words)), int)
        if len(soft := np.flatnonzero(sizes.min(axis=1) < WEAK)):
            bits = code.unpack(words[soft])
            for in_pairs, best in enumerate(errors):
                size = symbol_sizes(sizes[soft]) if in_pairs else sizes[soft]
                best[soft], costs = code.search(bits, size, bool(in_pairs), RIVALS)
                chances[soft, self._soft(in_pairs)] = _chances(size, costs.T)
        return chances, errors

    def _soft(self, in_pairs: int) -> slice:
        first = self.hard + len(CONFIDENCES) * in_pairs
        return slice(first, first + len(CONFIDENCES))


def _chances(sizes: Array, costs: Array) -> Array:
    """Of any pattern on the first axis of `costs`, for each word and confidence."""
    all_right = np.log1p(np.exp(-CONFIDENCES[:, None, None] * sizes)).sum(axis=2).T
    chances: Array = np.exp(-CONFIDENCES * costs[..., None] - all_right).sum(axis=0)
    return chances


class Judge:
    """Takes a stream's words in small batches: first `weigh`, and then `trusts`."""

    def __init__(self, code: ShortCode, distance: int, differential: bool = False) -> None:
        self._code, self._damage = code, Damage(code, differential)
        kinds = len(self._damage.prior)
        self._threat = RIVAL_DECAY ** np.minimum(0, distance - 1 - np.arange(code.n + 1))
        self._counts = np.zeros(((len(SPREADS) + 1) * (MOST_TROUBLE + 1), kinds), np.float32)
        self._likelihoods = np.empty((0, kinds), np.float32)
        self._contexts = np.empty(0, int)
        self._heard = np.empty(0, int)
        self._risks = np.empty(0)
        self._trouble = 0

    def expect(self, words: Array) -> None:
        """Takes these words as heard."""
        self._heard = np.concatenate([self._heard, words])[-MEMORY:]

    def train(self, values: Array, trouble: Array) -> None:
        """Learns the channel from rows that were sent as zeros."""
        sizes = _sizes(values)
        chances = self._damage.of_errors(sizes, self._code.pack(values > 0))
        self._fit(chances, self._context(sizes, trouble))

    def weigh(
        self, values: Array, words: Array, trouble: Array, rival: tuple[int, Array] | None = None
    ) -> tuple[Array, Array]:
        """The likeliest codeword for each row of `values`, and the odds that it is wrong.

        `words` are a decoder's answers. A row may also lie in a `rival` coset, at those odds.
        """
        code, sizes = self._code, _sizes(values)
        heard = code.pack(values > 0)
        total, errors = self._damage.of_words(sizes, heard)
        if rival and len(rows := np.flatnonzero(rival[1])):
            other, _ = self._damage.of_words(sizes[rows], heard[rows] ^ rival[0])
            total[rows] += rival[1][rows, None] * other
        choices = np.concatenate([words[None], heard ^ errors]) if errors.any() else words[None]
        right = self._damage.of_errors(sizes, choices ^ heard)
        right[code.syndromes(choices) > 0] = 0
        total = np.maximum(total, right.max(axis=0))

        shares = self._fit(total, self._context(sizes, trouble))
        right = (right * shares).sum(axis=2)
        words = np.choose(right.argmax(axis=0), choices)
        against = (total * shares).sum(axis=1) / (right.max(axis=0) + 1e-30) - 1
        return words, against / self._repeats(words, against)

    def trusts(self, against: Array) -> Array:
        """The safest words are delivered, as many as keep the mean risk of recent ones low."""
        risks = 1 - 1 / (1 + against)
        self._risks = np.concatenate([self._risks, risks])[-MEMORY:]
        ranked = np.sort(self._risks)
        limit = ranked[(ranked - MEAN_RISK).cumsum() <= 0].max(initial=0)
        trusted: Array = risks <= min(limit, MOST_RISK)
        return trusted

    def _context(self, sizes: Array, trouble: Array) -> Array:
        """Bursts and fades show in a word's neighbours, and in the sizes of its own values."""
        around = np.concatenate([[self._trouble], trouble, [0]])
        self._trouble = trouble[-1]
        contexts: Array = np.minimum(around[:-2] + around[2:], MOST_TROUBLE)
        if (is_soft := sizes.min(axis=1) < WEAK).any():
            spread = np.searchsorted(SPREADS, sizes.var(axis=1), "right")
            contexts += spread * is_soft * (MOST_TROUBLE + 1)
        return contexts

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
        own = blame[-len(contexts) :] * scale[-len(contexts) :, None]
        others = self._counts[contexts] - own, self._counts.sum(axis=0) - own
        return self._shares(*(np.maximum(counts, 0) for counts in others))

    def _shares(self, counts: Array, overall: Array) -> Array:
        pooled = overall + self._damage.prior
        shares: Array = counts + POOLING * pooled / pooled.sum(axis=-1, keepdims=True)
        return shares

    def _repeats(self, words: Array, against: Array) -> Array:
        """How much likelier each word is for what has been heard.

        Where words repeat, one heard before gains, unless others like it were; a new one loses.
        """
        sure = against < 0.5
        self.expect(words[sure])
        if against.max() <= LEAST_RISK:
            return np.ones(len(words))
        heard, counts = np.unique(self._heard, return_counts=True)
        # The share of new words, after Good and Turing.
        new = (np.count_nonzero(counts == 1) + 1) / (len(self._heard) + 1)
        distances = weight(words[:, None] ^ heard)
        same = (distances == 0) @ counts
        rivals, repeat = self._threat.take(distances) @ counts - same, ONE_REPEAT * (1 - new)
        gains = (new + repeat * (same - sure)) / (1 + repeat * rivals)
        limited: Array = np.minimum(gains, MOST_REPEATS)
        return limited


def _sizes(values: Array) -> Array:
    sizes = np.abs(values, dtype=float)
    sizes *= sizes.shape[1] / (sizes.sum(axis=1, keepdims=True) + 1e-300)
    limited: Array = np.minimum(sizes, SUREST, dtype=np.float32)
    return limited
