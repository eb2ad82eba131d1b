# SPDX-License-Identifier: GPL-3.0-or-later
"""Counts of errors over independent trials, and the rates and intervals that follow from them."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ..core.items import Array

CONFIDENCE = 0.95
FEWEST_ERRORS_PER_FAILURE = 10
"""Assumed of a decoder whose failures have not been seen."""


@dataclass(frozen=True)
class Estimate:
    """A rate with its 95% interval. If `count` is 0, `high` is an upper bound."""

    value: float
    low: float
    high: float
    count: int

    def __str__(self) -> str:
        if self.count == 0:
            return f"< {self.high:.1e}"
        return f"{self.value:.2e} ({self.low:.2e} to {self.high:.2e})"


@dataclass(frozen=True)
class Count:
    """What is kept of one count per trial, so that memory does not grow."""

    total: int = 0
    squares: int = 0
    largest: int = 0
    trials_hit: int = 0

    def plus(self, counts: Array) -> Count:
        values: list[int] = counts.tolist()
        return Count(
            self.total + sum(values),
            self.squares + sum(value * value for value in values),
            max(self.largest, *values),
            self.trials_hit + len(values) - values.count(0),
        )

    def variance(self, trials: int) -> float:
        """Of the total. One trial alone is taken as one event."""
        if trials < 2:
            return float(self.squares)
        return (trials * self.squares - self.total**2) / (trials - 1)

    def clump(self, trials: int) -> float:
        """How many come together, in effect: 1 for independent errors."""
        return max(1.0, self.variance(trials) / self.total) if self.total else 1.0

    def estimate(self, trials: int, chances: int, unseen: float) -> Estimate:
        """A gamma interval for a sum of events of unequal size, after Fay and Feuer (1997).

        Its variance is the one between trials, so it holds however the errors cluster within
        them. The upper end allows for one more event, which at first is of the size `unseen`.
        """
        from scipy.special import gammaincinv, ndtri, stdtrit

        if self.total == 0:
            return Estimate(0.0, 0.0, min(1.0, -math.log(1 - CONFIDENCE) * unseen / chances), 0)
        upper = (1 + CONFIDENCE) / 2
        student = (stdtrit(max(trials - 1, 2), upper) / ndtri(upper)) ** 2
        variance = max(1.0, self.variance(trials)) * student
        events = self.total**2 / variance
        extra = max(
            variance / self.total, self.largest - self.total / trials, unseen / (1 + events)
        )

        def quantile(mean: float, spread: float, share: float) -> float:
            return float(gammaincinv(mean**2 / spread, share) * spread / mean / chances)

        low = quantile(self.total, variance, 1 - upper)
        high = quantile(self.total + extra, variance + extra**2, upper)
        return Estimate(self.total / chances, low, min(1.0, high), self.total)


class TrialCounts(NamedTuple):
    """What one trial counted."""

    bit_errors: int
    frame_errors: int
    undetected: int
    channel_errors: int
    events: int
    bits: int
    channel_bits: int
    unheard: int = 0
    """Frames that count among `frame_errors`, but whose bits count nowhere."""


@dataclass(frozen=True)
class Tally:
    trials: int = 0
    events: int = 0
    bits: int = 0
    channel_bits: int = 0
    unheard: int = 0
    bit_errors: Count = field(default_factory=Count)
    frame_errors: Count = field(default_factory=Count)
    undetected: Count = field(default_factory=Count)
    channel_errors: Count = field(default_factory=Count)

    def plus(self, outcomes: Array) -> Tally:
        """Takes a row per trial, with the columns of `TrialCounts`."""
        sums: dict[str, Any] = {}
        for name, column in zip(TrialCounts._fields, outcomes.T, strict=True):
            kept = getattr(self, name)
            sums[name] = kept.plus(column) if isinstance(kept, Count) else kept + int(column.sum())
        return Tally(self.trials + len(outcomes), **sums)

    def bit_error_rate(self, *, coded: bool = True) -> Estimate:
        floor = FEWEST_ERRORS_PER_FAILURE if coded else 1
        unseen = max(floor, self.channel_errors.clump(self.trials))
        return self.bit_errors.estimate(self.trials, self.bits, unseen)
