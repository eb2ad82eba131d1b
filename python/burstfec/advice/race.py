# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the codes that leave the fewest errors, spending little on those that cannot win."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np

from ..analysis.fitting import fit_gilbert_elliott
from ..analysis.synthesis import bad_spells, from_model, resampled, resembles
from ..core.items import Array
from ..core.structure import chain_of
from ..files.traces import Trace
from ..runtime.workers import Workers
from ..sim.tally import TrialCounts
from ..sim.trials import Job, TrialPlan, replayed, run_job
from .designs import Design

MADE_ERRORS = 3_000_000
HARSHER_ERRORS = 500_000
HARSHNESS = (1, 2, 4, 8)
LATENCIES_PER_STRETCH = 5
SHORTEST_STRETCH = 8000
LONG_STRETCH = 1 << 18
MOST_STRETCHES = 2000

Score = tuple[float, ...]
"""The expected bit error rate and, while that is 0, the same on ever harsher links."""


class Ordeal:
    """A long trace cut into stretches, so that the rare hard ones can be tried first."""

    def __init__(self, trace: Trace, latency: int) -> None:
        # Odd, so that it does not keep step with periodic bursts.
        length = max(SHORTEST_STRETCH, LATENCIES_PER_STRETCH * latency) | 1
        self.trace, self.plan = trace, TrialPlan(0, length, 64, False)
        self._count = max(1, trace.bits // length)
        at = trace.positions[: np.searchsorted(trace.positions, self._count * length)]
        crowds = np.searchsorted(at, at + latency) - np.arange(len(at))
        firsts = np.flatnonzero(np.diff(at // length, prepend=-1))
        peaks = np.maximum.reduceat(crowds, firsts)
        self._hardest_first = at[firsts][np.argsort(-peaks, kind="stable")] // length

    def _sample(self, count: int) -> tuple[list[int], Array]:
        """Stretches, and the share of the trace that each stands for. Clean ones need no test."""
        total = len(self._hardest_first)
        if total <= count:
            return self._hardest_first.tolist(), np.full(total, 1 / self._count)
        steep, even = np.geomspace(1, total, 2 * count // 3), np.linspace(0, total, count // 3 + 2)
        edges = np.unique(np.r_[steep, even].round().astype(int))
        middles = (edges[:-1] + edges[1:]) // 2
        return self._hardest_first[middles].tolist(), np.diff(edges) / self._count

    def error_rates(self, designs: Sequence[Design], budget: float, pool: Workers) -> list[float]:
        """Estimates from about `budget` channel bits in all."""
        count = budget / self.plan.trial_bits / sum(design.effort for design in designs)
        # A long stretch holds many bursts by itself.
        fewest = 3 if self.plan.trial_bits > LONG_STRETCH else 5
        stretches, shares = self._sample(int(np.clip(count, fewest, MOST_STRETCHES)))
        if not stretches:
            return [0.0] * len(designs)
        trials = range(len(stretches))
        jobs = (
            Job(d.spec, replayed(self.trace, d.spec, self.plan, stretches), self.plan, trials)
            for d in designs
        )
        column = TrialCounts._fields.index("bit_errors")
        return [
            math.fsum(done.outcomes[:, column] * shares) / self.plan.data_bits(chain_of(d.spec))
            for d, done in zip(designs, pool.map(run_job, jobs), strict=True)
        ]


class Race:
    """Scores codes on a link like that of a trace, for far longer than the trace lasts."""

    def __init__(self, trace: Trace, pool: Workers, step: Callable[[], None]) -> None:
        self._trace, self._pool, self._step = trace, pool, step
        self.fit = fit_gilbert_elliott(trace)
        self.spells = bad_spells(trace, self.fit)
        likely = from_model(self.fit.spec, MADE_ERRORS)
        self.trusts_model = resembles(trace, likely, self.fit)
        if not self.trusts_model:
            likely = resampled(trace, self.spells, MADE_ERRORS)
        self._links = {1: likely}
        self._ordeals: dict[tuple[int, int], Ordeal] = {}
        self.tried: set[str] = set()

    def _ordeal(self, harshness: int, latency: int) -> Ordeal:
        if harshness not in self._links:
            to_bad, to_good, p_good, p_bad = self.fit.parameters.values()
            background = min(p_bad, harshness * max(p_good, 3 / self._trace.bits))
            self._links[harshness] = from_model(
                f"gilbert_elliott(to_bad={to_bad}, to_good={max(1e-12, to_good / harshness)}, "
                f"p_good={background}, p_bad={p_bad})",
                HARSHER_ERRORS,
            )
        if (harshness, latency) not in self._ordeals:
            self._ordeals[harshness, latency] = Ordeal(self._links[harshness], latency)
        return self._ordeals[harshness, latency]

    def scores(
        self, designs: Sequence[Design], latency: int, budget: float, *, ties: int, levels: int = 4
    ) -> dict[Design, Score]:
        """Goes on to harsher links while more than `ties` codes are without error."""
        self.tried |= {design.spec for design in designs}
        scores: dict[Design, Score] = dict.fromkeys(designs, ())
        flawless = list(scores)
        for harshness in HARSHNESS[:levels]:
            share = budget if harshness == 1 else budget / 4
            rates = self._ordeal(harshness, latency).error_rates(flawless, share, self._pool)
            for design, rate in zip(flawless, rates, strict=True):
                scores[design] += (rate,)
            flawless = [design for design in flawless if scores[design][-1] == 0]
            if len(flawless) <= ties:
                break
        self._step()
        return scores

    def heats(
        self,
        designs: Sequence[Design],
        latency: int,
        budget: float,
        keeps: Sequence[int],
        levels: int = 4,
    ) -> list[Design]:
        """The last codes left. Each heat keeps its number, and the best of as many families."""
        field = list(designs)
        for keep in keeps:
            if len(field) > keep:
                field = ranked(self.scores(field, latency, budget, ties=keep, levels=levels))
                champions = list({d.family: d for d in reversed(field)}.values())
                kept = field[:keep] + sorted(champions, key=field.index)[:keep]
                field = list(dict.fromkeys(kept))
        return field


def ranked(scores: dict[Design, Score]) -> list[Design]:
    """Of codes with equal errors, the one with the higher rate, and then the shorter latency."""
    return sorted(scores, key=lambda d: (scores[d], -round(d.rate, 2), d.latency, d.spec))
