# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs trials until each point has enough errors."""

from __future__ import annotations

import contextlib
import itertools
import math
import os
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..burstfec_python import ChannelEngine
from ..burstfec_python.link import NAMED_MODES
from ..core.codes import Code
from ..core.items import Array, spec_text, whole_number
from ..core.structure import chain_of
from ..files.output import check_free
from ..files.traces import FileName, LinkTrace, Trace
from ..runtime.workers import Workers
from .foreign import ForeignCode, foreign_code, is_gr_fec_pair
from .replay import LinkCode, Replay, Tiling, checksum, run_replay, usual_symbols
from .results import REPLAYED, Point, Results, read_results
from .sweeps import MOST_POINTS, Model
from .tally import TrialCounts
from .trials import Done, Job, TrialPlan, coding_of, replayed, run_job

USUAL_TRIAL_BITS = 1 << 18
LONGEST_TRIAL_BITS = 1 << 27
LATENCIES_PER_TRIAL = 8
"""So that a frame's start and tail, where a code is at its strongest, count for little."""
FEWEST_TRIALS = 32
"""For a fair estimate of the spread between trials, from which the intervals come."""
JOB_SECONDS = 0.2
"""Long beside the cost of handing a job over, and short enough to stop in time."""
SAVE_SECONDS = 2.0
USUAL_EVENTS = 100
USUAL_FRAME_BITS = 1024
SHORTEST_FRAME = 64
"""Where frames are not counted, a short one lets every code fill a trial evenly."""


class _Entry(NamedTuple):
    """One of the codes to simulate."""

    name: str
    label: str
    code: str | ForeignCode


def simulate(
    specs: object,
    channel: object,
    sweep: Mapping[str, Iterable[float]] | None = None,
    *,
    events: int = USUAL_EVENTS,
    max_bits: float = 1e9,
    frame_bits: int | None = None,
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

    On a trace that holds the link's symbols, a spec or a mode of the link is sent in the link's
    frames and decoded by its decoder. Those frames last as long as the trace's own, unless
    `frame_bits` is given. Elsewhere that is 1,024 if left out.

    In place of a spec may stand gr-fec's `(encoder, decoder)`, or any object with `encode(bits)`
    and `decode(received)` for one frame. Those run in this process.

    >>> results = simulate("uncoded", "awgn", {"ebn0_db": [4, 6]}, workers=1)
    >>> [round(point.ber.value, 3) for point in results.points]
    [0.013, 0.002]
    """
    if not (events >= 1 and 1 <= max_bits < 2**62):
        raise ValueError("events and max_bits must be at least 1, and max_bits below 2**62")
    asked_bits, frame_bits = frame_bits, USUAL_FRAME_BITS if frame_bits is None else frame_bits
    if not 1 <= frame_bits <= 1 << 22 or (packets and frame_bits % 8):
        raise ValueError("a frame has from 1 to 4,194,304 bits, and a packet whole bytes")
    entries = _entries(specs, frame_bits, packets)

    trace = channel if isinstance(channel, Trace) else None
    carried = _link_codes(entries, trace, asked_bits)
    others = [entry for entry in entries if entry.name not in carried]
    length = _trial_length(others, frame_bits, trace, max_bits) if others else 0
    plan = TrialPlan(whole_number(seed, "the seed"), length, frame_bits, packets)
    results = _blank_results(others, channel, sweep or {}, plan)
    codes = {entry.name: entry.code for entry in others}
    runs = [
        _Run(point, codes[point.spec], plan, trace, events, max_bits) for point in results.points
    ]
    for place, (name, label, _) in enumerate(entries):
        if isinstance(trace, LinkTrace) and (code := carried.get(name)):
            path = f"{REPLAYED}frame={code.symbols}, crc={checksum(trace.frames):#x})"
            point = Point(name, path, None, code.rate, code.data_bits, label=label)
            results.points.insert(place, point)
            tiling = Tiling(trace.frames, code.symbols)
            runs.append(_LinkRun(point, name, plan, trace, events, max_bits, code, tiling))
    if resume is not None:
        _carry_on(results, resume)

    ours = [run for run in runs if isinstance(run.code, str)]
    foreign = [run for run in runs if not isinstance(run.code, str)]
    saved = time.monotonic()
    try:
        with Workers(workers, scheduler) as pool:
            for _ in itertools.chain(_advance(ours, pool), _advance(foreign, Workers(1))):
                if progress is not None:
                    progress(sum(run.share_done() for run in runs) / len(runs))
                if resume is not None and time.monotonic() > saved + SAVE_SECONDS:
                    results.save(resume, force=True)
                    saved = time.monotonic()
    finally:
        if resume is not None and any(point.bits for point in results.points):
            results.save(resume, force=True)
    return results


def measure(
    specs: list[str], channel: str | Trace, max_bits: float, pool: Workers, seed: int = 0
) -> list[Point]:
    """`simulate` for the bit error rate alone, with workers that are already running."""
    trace = channel if isinstance(channel, Trace) else None
    entries = [_Entry(spec, spec, spec) for spec in specs]
    length = _trial_length(entries, SHORTEST_FRAME, trace, max_bits)
    plan = TrialPlan(seed, length, SHORTEST_FRAME, False)
    points = _blank_results(entries, channel, {}, plan).points
    runs = [_Run(point, point.spec, plan, trace, USUAL_EVENTS, max_bits) for point in points]
    deque(_advance(runs, pool), maxlen=0)
    return points


def _entries(specs: object, frame_bits: int, packets: bool) -> list[_Entry]:
    several = isinstance(specs, Iterable) and not isinstance(specs, str)
    several = several and not (is_gr_fec_pair(specs) or hasattr(specs, "encode"))
    entries: dict[str, _Entry] = {}
    for given in specs if several and isinstance(specs, Iterable) else [specs]:
        code = None if isinstance(given, Code) else foreign_code(given, frame_bits)
        if isinstance(given, str) and (mode := given.strip().lower()) in NAMED_MODES:
            entries.setdefault(mode, _Entry(mode, mode, mode))
        elif code is None:
            spec = chain_of(spec_text(given)).spec
            # Stored results know the plain link by its bare name.
            name = "uncoded" if spec == "uncoded()" else spec
            label = " ".join(given.split()) if isinstance(given, str) else ""
            entries.setdefault(name, _Entry(name, label, name))
        elif packets and code.k != frame_bits:
            raise ValueError(f"a packet of {code.name} is one word; give frame_bits={code.k}")
        else:
            names = itertools.chain([code.name], (f"{code.name} #{n}" for n in itertools.count(2)))
            name = next(name for name in names if name not in entries)
            entries[name] = _Entry(name, name, code)
    if not entries:
        raise ValueError("give at least one spec")
    return list(entries.values())


def _link_codes(
    entries: list[_Entry], trace: Trace | None, frame_bits: int | None
) -> dict[str, LinkCode]:
    """Those that can be replayed on the trace's symbols. The others meet its errors."""
    carried = {}
    for name, _, code in entries:
        if isinstance(trace, LinkTrace) and isinstance(code, str):
            with contextlib.suppress(ValueError):
                carried[name] = (
                    LinkCode.largest(name, size=-(-frame_bits // 8))
                    if frame_bits
                    else LinkCode.lasting(name, usual_symbols(trace.frames))
                )
        elif isinstance(code, str) and code in NAMED_MODES:
            raise ValueError(
                f"{name} is a mode of the link, and needs a trace with symbols, "
                "as rx --trace and trial receive --trace write it"
            )
    return carried


def _trial_length(
    entries: list[_Entry], frame_bits: int, trace: Trace | None, max_bits: float
) -> int:
    """Long beside every latency, yet short enough for many trials. They share a trace evenly."""
    chains = (coding_of(entry.code) for entry in entries)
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
    entries: list[_Entry], channel: object, sweep: Mapping[str, Iterable[float]], plan: TrialPlan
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

    def model(code: str | ForeignCode, value: float | None) -> str:
        if isinstance(channel, Trace):
            text = str(channel)
        else:
            given = Model.parse(channel)
            if parameter is not None and value is not None:
                given = given.with_value(parameter, value)
            text = given.spec(plan.bits_per_sample(coding_of(code)))
        on_bits = isinstance(channel, Trace) or not ChannelEngine(text, 0).takes_samples
        if on_bits and isinstance(code, str) and "pi4=true" in chain_of(code).stages[-1].spec:
            raise ValueError("pi/4-DQPSK has no rails for bit errors to flip; use awgn")
        return text

    points = [
        Point(name, model(code, value), value, coding_of(code).rate, plan.frame_bits, label=label)
        for name, label, code in entries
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
        if earlier.plan != results.plan or (point.spec, point.channel) not in planned:
            raise ValueError(
                f"{path} holds a simulation with other codes, channels, seed or lengths; "
                "name another file, or remove it"
            )
        planned[point.spec, point.channel].tally = point.tally


@dataclass
class _Run:
    """One point under way. It stops at a certain trial, wherever the jobs happen to end."""

    point: Point
    code: str | ForeignCode
    plan: TrialPlan
    trace: Trace | None
    events: int
    max_bits: float

    def __post_init__(self) -> None:
        self._issued = 0
        self._trials_per_job = 1
        self._last = self._most_trials()

    def _most_trials(self) -> int:
        most = math.ceil(self.max_bits / self.plan.data_bits(coding_of(self.code)))
        return min(most, self.trace.bits // self.plan.trial_bits) if self.trace else most

    def _share(self, trials: Array | int, events: Array | int, hit: Array | int) -> Array:
        """Events in too few trials may all stem from one bad spell."""
        by_errors = np.minimum(events / self.events, hit / min(self.events, FEWEST_TRIALS))
        by_errors = np.minimum(by_errors, trials / FEWEST_TRIALS) * (self.trace is None)
        share: Array = np.maximum(trials / self._last, by_errors)
        return share

    def share_done(self) -> float:
        tally = self.point.tally
        return min(1.0, float(self._share(tally.trials, tally.events, tally.bit_errors.trials_hit)))

    def next_job(self) -> Job | Replay | None:
        # A resumed point has its first trials already.
        self._issued = self._issued or self.point.tally.trials
        share = self.share_done()
        if share == 1 or self._issued >= self._last:
            return None
        # Jobs shrink towards the expected end, so that little is done in vain.
        expected = self.point.tally.trials / share if share else FEWEST_TRIALS
        count = min(self._trials_per_job, max(4, int(expected - self._issued) // 2))
        trials = range(self._issued, min(self._last, self._issued + count))
        self._issued = trials.stop
        return self._job(trials)

    def _job(self, trials: range) -> Job | Replay:
        code, plan = self.code, self.plan
        channel = replayed(self.trace, code, plan, trials) if self.trace else self.point.channel
        return Job(code, channel, plan, trials)

    def take(self, outcomes: Array, seconds: float) -> None:
        if self.share_done() == 1:
            return
        self._trials_per_job = max(1, int(JOB_SECONDS * len(outcomes) / max(seconds, 1e-4)))
        tally = self.point.tally
        columns = dict(zip(TrialCounts._fields, outcomes.T, strict=True))
        shares = self._share(
            tally.trials + np.arange(1, len(outcomes) + 1),
            tally.events + np.cumsum(columns["events"]),
            tally.bit_errors.trials_hit + np.cumsum(columns["bit_errors"] > 0),
        )
        # Ctrl-C must not leave a tally half added.
        self.point.tally = tally.plus(outcomes[: np.count_nonzero(shares < 1) + 1])


@dataclass
class _LinkRun(_Run):
    """Each trial is one frame of the link."""

    carried: LinkCode
    tiling: Tiling

    def _most_trials(self) -> int:
        return min(math.ceil(self.max_bits / self.carried.data_bits), len(self.tiling))

    def _job(self, trials: range) -> Job | Replay:
        return Replay(self.carried, list(map(self.tiling.place, trials)), self.plan.seed)


def _work(job: Job | Replay) -> Done:
    return run_replay(job) if isinstance(job, Replay) else run_job(job)


def _advance(runs: list[_Run], pool: Workers) -> Iterator[None]:
    """Takes the points in turn, and yields after each job."""
    owners: deque[_Run] = deque()

    def jobs() -> Iterator[Job | Replay]:
        active = deque(runs)
        while active:
            run = active.popleft()
            if (job := run.next_job()) is not None:
                owners.append(run)
                active.append(run)
                yield job

    for done in pool.map(_work, jobs()):
        owners.popleft().take(*done)
        yield
        if all(run.share_done() == 1 for run in reversed(runs)):
            return
