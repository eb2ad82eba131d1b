# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs trials until each point has enough errors."""

from __future__ import annotations

import math
import os
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..burstfec_python import Chain, ChannelEngine
from ..core.codes import Code
from ..core.items import Array, spec_text, whole_number
from ..core.structure import chain_of
from ..files.output import check_free
from ..files.traces import FileName, Trace
from ..runtime.workers import Workers
from .results import Point, Results, read_results
from .sweeps import MOST_POINTS, Model
from .tally import TrialCounts
from .trials import Job, TrialPlan, replayed, run_job

USUAL_TRIAL_BITS = 1 << 18
LONGEST_TRIAL_BITS = 1 << 27
LATENCIES_PER_TRIAL = 8
FEWEST_TRIALS = 32
JOB_SECONDS = 0.2
SAVE_SECONDS = 2.0


def simulate(
    specs: str | Code | Iterable[str | Code],
    channel: object,
    sweep: Mapping[str, Iterable[float]] | None = None,
    *,
    events: int = 100,
    max_bits: float = 1e9,
    frame_bits: int = 1024,
    packets: bool = False,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    resume: FileName | None = None,
    progress: Callable[[float], None] | None = None,
) -> Results:
    """Measures the error rates of codes on a channel model or a `Trace`.

    A spec may be "uncoded". On a model for samples, a spec that does not end in dqpsk() is sent
    as BPSK, and awgn takes `ebn0_db` as well as `snr_db`. `sweep` gives the values of one channel
    parameter. Each point runs until `events` clusters of errors or `max_bits` information bits; a
    trace, to its end or `max_bits`. With `packets`, each frame is encoded on its own. The
    file `resume` is kept up to date, and a later call carries on from it. `progress` gets the
    share done.

    >>> results = simulate("uncoded", "awgn", {"ebn0_db": [4, 6]}, workers=1)
    >>> [round(point.ber.value, 3) for point in results.points]
    [0.013, 0.002]
    """
    if not (events >= 1 and 1 <= max_bits < 2**62):
        raise ValueError("events and max_bits must be at least 1, and max_bits below 2**62")
    if not 1 <= frame_bits <= 1 << 22 or (packets and frame_bits % 8):
        raise ValueError("a frame has from 1 to 4,194,304 bits, and a packet whole bytes")
    listed = [specs] if isinstance(specs, str | Code) else list(specs)
    names = list(dict.fromkeys(map(_canonical, listed)))
    if not names:
        raise ValueError("give at least one spec")

    trace = channel if isinstance(channel, Trace) else None
    length = _trial_length(names, frame_bits, trace, max_bits)
    plan = TrialPlan(whole_number(seed, "the seed"), length, frame_bits, packets)
    results = _blank_results(names, channel, sweep or {}, plan)
    if resume is not None:
        _carry_on(results, resume)

    runs = [_Run(point, plan, trace, events, max_bits) for point in results.points]
    saved = time.monotonic()
    try:
        with Workers(workers, scheduler) as pool:
            for _ in _advance(runs, pool):
                if progress is not None:
                    progress(sum(run.share_done() for run in runs) / len(runs))
                if resume is not None and time.monotonic() > saved + SAVE_SECONDS:
                    results.save(resume, force=True)
                    saved = time.monotonic()
    finally:
        if resume is not None and any(point.bits for point in results.points):
            results.save(resume, force=True)
    return results


def replay(specs: list[str], trace: Trace, max_bits: float, pool: Workers) -> list[Point]:
    """`simulate` on a trace, with workers that are already running."""
    plan = TrialPlan(0, _trial_length(specs, 64, trace, max_bits), 64, False)
    points = _blank_results(specs, trace, {}, plan).points
    deque(_advance([_Run(point, plan, trace, 1, max_bits) for point in points], pool), maxlen=0)
    return points


def _canonical(spec: str | Code) -> str:
    text = spec_text(spec)
    spec = chain_of(text).spec
    # Stored results know the plain link by its bare name.
    return "uncoded" if spec == "uncoded()" else spec


def _trial_length(specs: list[str], frame_bits: int, trace: Trace | None, max_bits: float) -> int:
    """Long beside every latency, yet short enough for many trials. They share a trace evenly."""
    chains = map(chain_of, specs)
    shortest = max(max(LATENCIES_PER_TRIAL * c.latency, frame_bits / c.rate) for c in chains)
    bits = trace.bits if trace else max_bits
    if shortest > LONGEST_TRIAL_BITS:
        raise ValueError("simulation is limited to latencies of 16,777,216 bits")
    if trace:
        trials = min(max(FEWEST_TRIALS, bits // USUAL_TRIAL_BITS), max(1, bits // shortest))
        return int(bits // trials)
    wanted = min(USUAL_TRIAL_BITS, 2 ** math.floor(math.log2(bits / FEWEST_TRIALS)))
    return int(max(wanted, 2 ** math.ceil(math.log2(shortest))))


def _blank_results(
    specs: list[str], channel: object, sweep: Mapping[str, Iterable[float]], plan: TrialPlan
) -> Results:
    if len(sweep) > 1:
        raise ValueError("sweep one parameter at a time")
    parameter = next(iter(sweep), None)
    values: list[float | None] = [None]
    if parameter is not None:
        values = list(dict.fromkeys(map(float, sweep[parameter])))
        if isinstance(channel, Trace):
            raise ValueError("a trace has no parameter to sweep")
        if not 1 <= len(values) <= MOST_POINTS:
            raise ValueError(f"a sweep has from 1 to {MOST_POINTS} values")

    def model(chain: Chain, value: float | None) -> str:
        if isinstance(channel, Trace):
            text = str(channel)
        else:
            given = Model.parse(channel)
            if parameter is not None and value is not None:
                given = given.with_value(parameter, value)
            text = given.spec(plan.bits_per_sample(chain))
        on_bits = isinstance(channel, Trace) or not ChannelEngine(text, 0).takes_samples
        if on_bits and "pi4=true" in chain.stages[-1].spec:
            raise ValueError("pi/4-DQPSK has no rails for bit errors to flip; use awgn")
        return text

    points = [
        Point(spec, model(chain_of(spec), value), value, chain_of(spec).rate, plan.frame_bits)
        for spec in specs
        for value in values
    ]
    return Results(points, parameter, plan)


def _carry_on(results: Results, path: FileName) -> None:
    check_free(Path(path), force=True)
    if not os.path.isfile(path) or os.path.getsize(path) == 0:
        return
    earlier = read_results(path)
    planned = {(point.spec, point.channel): point for point in results.points}
    for point in earlier.points:
        if earlier._plan != results._plan or (point.spec, point.channel) not in planned:
            raise ValueError(
                f"{path} holds a simulation with other codes, channels, seed or lengths; "
                "name another file, or remove it"
            )
        planned[point.spec, point.channel]._tally = point._tally


@dataclass
class _Run:
    """One point under way. It stops at a certain trial, wherever the jobs happen to end."""

    point: Point
    plan: TrialPlan
    trace: Trace | None
    events: int
    max_bits: float

    def __post_init__(self) -> None:
        self._issued = self.point._tally.trials
        self._trials_per_job = 1
        self._last = math.ceil(self.max_bits / self.plan.data_bits(chain_of(self.point.spec)))
        if self.trace is not None:
            self._last = min(self._last, self.trace.bits // self.plan.trial_bits)

    def _share(self, trials: Array | int, events: Array | int, hit: Array | int) -> Array:
        """Events in too few trials may all stem from one bad spell."""
        by_errors = np.minimum(events / self.events, hit / min(self.events, FEWEST_TRIALS))
        by_errors = np.minimum(by_errors, trials / FEWEST_TRIALS) * (self.trace is None)
        share: Array = np.maximum(trials / self._last, by_errors)
        return share

    def share_done(self) -> float:
        tally = self.point._tally
        return min(1.0, float(self._share(tally.trials, tally.events, tally.bit_errors.trials_hit)))

    def next_job(self) -> Job | None:
        share = self.share_done()
        if share == 1 or self._issued >= self._last:
            return None
        # Jobs shrink towards the expected end, so that little is done in vain.
        expected = self.point._tally.trials / share if share else FEWEST_TRIALS
        count = min(self._trials_per_job, max(4, int(expected - self._issued) // 2))
        trials = range(self._issued, min(self._last, self._issued + count))
        self._issued = trials.stop
        spec, plan = self.point.spec, self.plan
        channel = replayed(self.trace, spec, plan, trials) if self.trace else self.point.channel
        return Job(spec, channel, plan, trials)

    def take(self, outcomes: Array, seconds: float) -> None:
        if self.share_done() == 1:
            return
        self._trials_per_job = max(1, int(JOB_SECONDS * len(outcomes) / max(seconds, 1e-4)))
        tally = self.point._tally
        columns = dict(zip(TrialCounts._fields, outcomes.T, strict=True))
        shares = self._share(
            tally.trials + np.arange(1, len(outcomes) + 1),
            tally.events + np.cumsum(columns["events"]),
            tally.bit_errors.trials_hit + np.cumsum(columns["bit_errors"] > 0),
        )
        # Ctrl-C must not leave a tally half added.
        self.point._tally = tally.plus(outcomes[: np.count_nonzero(shares < 1) + 1])


def _advance(runs: list[_Run], pool: Workers) -> Iterator[None]:
    """Takes the points in turn, and yields after each job."""
    owners: deque[_Run] = deque()

    def jobs() -> Iterator[Job]:
        active = deque(runs)
        while active:
            run = active.popleft()
            if (job := run.next_job()) is not None:
                owners.append(run)
                active.append(run)
                yield job

    for done in pool.map(run_job, jobs()):
        owners.popleft().take(*done)
        yield
        if all(run.share_done() == 1 for run in reversed(runs)):
            return
