# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the codes that leave the fewest errors, spending little on those that cannot win."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import numpy as np

from ..analysis.fitting import RAREST, fit_gilbert_elliott
from ..analysis.synthesis import bad_spells, from_model, resampled, resembles
from ..core.items import Array
from ..core.structure import chain_of
from ..files.traces import Trace
from ..runtime.workers import Workers
from ..sim.simulation import SHORTEST_FRAME
from ..sim.sweeps import Model
from ..sim.tally import TrialCounts
from ..sim.trials import Job, TrialPlan, replayed, run_job
from .designs import filling
from .shapes import Design

MADE_ERRORS = 3_000_000
"""In the long trace that is made from a short one: enough to hold its rare, bad bursts."""
HARSHER_ERRORS = 500_000
HARSHER_SHARE = 1 / 4
"""Of the budget, on each harsher link. Errors come sooner there."""
LEVELS = 4
"""Of harshness. At each, the bursts are twice as long, or the noise is stronger by a step."""
NOISE_STEP_DB = 1.5
QUIET_DB = 9
"""The Es/N0 from which noise is stepped up in a model without any. Uncoded BPSK has 3e-5 there."""
LATENCIES_PER_STRETCH = 5
SHORTEST_STRETCH = 8000
LONG_STRETCH = 1 << 18
MOST_STRETCHES = 2000
SLOW = 4
"""The effort from which a code runs only in the main heats, and on fewer stretches."""

Score = tuple[float, ...]
"""The expected bit error rate and, while that is 0, the same on ever harsher links."""


def _plan(latency: int) -> TrialPlan:
    # Odd, so that it does not keep step with periodic bursts.
    length = max(SHORTEST_STRETCH, LATENCIES_PER_STRETCH * latency) | 1
    return TrialPlan(0, length, SHORTEST_FRAME, False)


def _stretch_counts(designs: Sequence[Design], plan: TrialPlan, budget: float) -> list[int]:
    """The same for all but the slow codes, which would otherwise use up the budget."""
    usual = budget / plan.trial_bits / sum(min(SLOW, design.effort) for design in designs)
    # A long stretch holds many bursts by itself.
    fewest = 3 if plan.trial_bits > LONG_STRETCH else 5
    wanted = (usual * min(1, SLOW / design.effort) for design in designs)
    return [int(np.clip(count, fewest, MOST_STRETCHES)) for count in wanted]


def _weighted_rates(
    designs: Sequence[Design],
    plan: TrialPlan,
    jobs: Iterable[Job],
    shares: list[Array],
    pool: Workers,
) -> list[float]:
    """`shares` weigh the trials of each job."""
    column = TrialCounts._fields.index("bit_errors")
    return [
        math.fsum(done.outcomes[:, column] * weights) / plan.data_bits(chain_of(design.spec))
        for design, weights, done in zip(designs, shares, pool.map(run_job, jobs), strict=True)
    ]


def stratified(hardest_first: Array, count: int) -> tuple[list[int], Array]:
    """About `count` of them, with more of the hard ones, and how many each stands for."""
    total = len(hardest_first)
    if total <= count:
        return hardest_first.tolist(), np.ones(total)
    steep, even = np.geomspace(1, total, 2 * count // 3), np.linspace(0, total, count // 3 + 2)
    edges = np.unique(np.r_[steep, even].round().astype(int))
    return hardest_first[(edges[:-1] + edges[1:]) // 2].tolist(), np.diff(edges)


class Stretches:
    """A long trace cut into stretches, so that the rare hard ones can be tried first."""

    def __init__(self, trace: Trace, latency: int) -> None:
        self.trace, self.plan = trace, _plan(latency)
        length = self.plan.trial_bits
        self._count = max(1, trace.bits // length)
        at = trace.positions[: np.searchsorted(trace.positions, self._count * length)]
        crowds = np.searchsorted(at, at + latency) - np.arange(len(at))
        firsts = np.flatnonzero(np.diff(at // length, prepend=-1))
        peaks = np.maximum.reduceat(crowds, firsts)
        # Clean stretches need no test.
        self._hardest_first = at[firsts][np.argsort(-peaks, kind="stable")] // length

    def error_rates(self, designs: Sequence[Design], budget: float, pool: Workers) -> list[float]:
        """Estimates from about `budget` channel bits in all."""
        if len(self._hardest_first) == 0:
            return [0.0] * len(designs)
        counts = _stretch_counts(designs, self.plan, budget)
        samples = [stratified(self._hardest_first, count) for count in counts]
        jobs = (
            Job(d.spec, replayed(self.trace, d.spec, self.plan, at), self.plan, range(len(at)))
            for d, (at, _) in zip(designs, samples, strict=True)
        )
        shares = [stands_for / self._count for _, stands_for in samples]
        return _weighted_rates(designs, self.plan, jobs, shares, pool)


class Race(ABC):
    """Scores codes on one link."""

    method: str
    """Completes "the codes were tried on ..."."""
    harsher: str
    """What the next level of harshness does to the link."""

    def __init__(self, pool: Workers, step: Callable[[], None]) -> None:
        self._pool, self._step = pool, step
        self.tried: set[str] = set()

    def entrants(self, rate: float, latency: int) -> list[Design]:
        return filling(rate, latency)

    @abstractmethod
    def _error_rates(
        self, designs: Sequence[Design], level: int, latency: int, budget: float
    ) -> list[float]:
        """Estimates from about `budget` channel bits in all. Level 0 is the link as it is."""

    def scores(
        self,
        designs: Sequence[Design],
        latency: int,
        budget: float,
        *,
        ties: int,
        levels: int = LEVELS,
    ) -> dict[Design, Score]:
        """Goes on to harsher links while more than `ties` codes are without error."""
        self.tried |= {design.spec for design in designs}
        scores: dict[Design, Score] = dict.fromkeys(designs, ())
        flawless = list(scores)
        for level in range(levels):
            share = budget * HARSHER_SHARE if level else budget
            rates = self._error_rates(flawless, level, latency, share)
            if ties == 0 and level == 0:
                rates = self._confirmed(flawless, rates, latency, budget)
            for design, rate in zip(flawless, rates, strict=True):
                scores[design] += (rate,)
            flawless = [design for design in flawless if scores[design][-1] == 0]
            if len(flawless) <= ties:
                break
        self._step()
        return scores

    def _confirmed(
        self, designs: Sequence[Design], rates: list[float], latency: int, budget: float
    ) -> list[float]:
        """A slow code has met fewer stretches. It may win only after as many as the others."""
        quick = (rate for d, rate in zip(designs, rates, strict=True) if d.effort <= SLOW)
        best = min(quick, default=1.0)
        share = budget * SLOW / sum(min(SLOW, design.effort) for design in designs)
        return [
            self._error_rates([replace(design, effort=SLOW)], 0, latency, share)[0]
            if design.effort > SLOW and rate <= best
            else rate
            for design, rate in zip(designs, rates, strict=True)
        ]

    def heats(
        self,
        designs: Sequence[Design],
        latency: int,
        budget: float,
        keeps: Sequence[int],
        levels: int = LEVELS,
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


class TraceRace(Race):
    """On a link like that of a trace, for far longer than the trace lasts."""

    harsher = "the bursts were twice as long"

    def __init__(self, trace: Trace, pool: Workers, step: Callable[[], None]) -> None:
        super().__init__(pool, step)
        self._trace = trace
        self.fit = fit_gilbert_elliott(trace)
        self.spells = bad_spells(trace, self.fit)
        likely = from_model(self.fit.spec, MADE_ERRORS)
        self.trusts_model = resembles(trace, likely, self.fit)
        if not self.trusts_model:
            likely = resampled(trace, self.spells, MADE_ERRORS)
        link = "a model fitted to" if self.trusts_model else "the reshuffled bursts of"
        self.method = f"{link} one half of the trace. The other half was held out, to check them."
        self._links = {0: likely}
        self._stretches: dict[tuple[int, int], Stretches] = {}

    def _error_rates(
        self, designs: Sequence[Design], level: int, latency: int, budget: float
    ) -> list[float]:
        if level not in self._links:
            to_bad, to_good, p_good, p_bad = self.fit.parameters.values()
            # A trace without stray errors still allows for three, at 95% confidence.
            background = min(p_bad, 2**level * max(p_good, 3 / self._trace.bits))
            self._links[level] = from_model(
                f"gilbert_elliott(to_bad={to_bad}, to_good={max(RAREST, to_good / 2**level)}, "
                f"p_good={background}, p_bad={p_bad})",
                HARSHER_ERRORS,
            )
        if (level, latency) not in self._stretches:
            self._stretches[level, latency] = Stretches(self._links[level], latency)
        return self._stretches[level, latency].error_rates(designs, budget, self._pool)


class SampleRace(Race):
    """On a model for samples, so that each decoder gets the soft values that it can use."""

    method = "the model, and the best were checked on fresh noise."
    harsher = f"the noise was {NOISE_STEP_DB} dB stronger"

    def __init__(self, model: Model, pool: Workers, step: Callable[[], None]) -> None:
        super().__init__(pool, step)
        self._model = model

    def entrants(self, rate: float, latency: int) -> list[Design]:
        return filling(rate, latency, soft=True)

    def _error_rates(
        self, designs: Sequence[Design], level: int, latency: int, budget: float
    ) -> list[float]:
        model = self._model.noisier(level * NOISE_STEP_DB, QUIET_DB) if level else self._model
        plan = _plan(latency)
        counts = _stretch_counts(designs, plan, budget)
        jobs = (
            Job(d.spec, model.spec(plan.bits_per_sample(chain_of(d.spec))), plan, range(count))
            for d, count in zip(designs, counts, strict=True)
        )
        shares = [np.full(count, 1 / count) for count in counts]
        return _weighted_rates(designs, plan, jobs, shares, self._pool)


def ranked(scores: dict[Design, Score]) -> list[Design]:
    """Of codes with equal errors, the one with the higher rate, and then the shorter latency."""
    return sorted(scores, key=lambda d: (scores[d], -round(d.rate, 2), d.latency, d.spec))
