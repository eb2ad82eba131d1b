# SPDX-License-Identifier: GPL-3.0-or-later
"""Chooses a code for a measured link, for a model of one, or for bursts of a known length."""

from __future__ import annotations

import itertools
import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..analysis.description import FEWEST_ERRORS
from ..analysis.fitting import fit_gilbert_elliott
from ..analysis.synthesis import from_model
from ..burstfec_python import ChannelEngine
from ..core.channels import Channel
from ..core.codes import Code
from ..core.items import Items
from ..files.traces import LinkTrace, Trace
from ..runtime.workers import Workers
from ..sim.recorded_path import usual_snr_db
from ..sim.results import Point
from ..sim.simulation import measure
from ..sim.sweeps import Model
from . import reasons
from .designs import for_dqpsk, gallager_rate, guaranteeing
from .link_race import LinkRace
from .race import LEVELS, SLOW, Race, SampleRace, TraceRace, ranked
from .shapes import Design
from .verdict import Advice, Candidate

LOWEST_RATE, USUAL_RATE, HIGHEST_RATE = 1 / 3, 1 / 2, 0.995
OTHER_RATES = (1 / 2, 2 / 3, 3 / 4, 7 / 8, 15 / 16, 31 / 32)
"""The table also holds the best codes at a few of these, and at fractions of the latency."""
SHORTER_BY = (4, 16)
SHORT_LATENCY, AMPLE_LATENCY, COSTLY_LATENCY, LONGEST_LATENCY = 1000, 1 << 16, 1 << 18, 1 << 22
LATENCIES_PER_TRACE = 50
"""Unless a latency is given, so that the held-out half has room to judge the code."""
AMPLE_SPREAD, LEAST_SPREAD = 50, 8
"""Latency over the longest burst. More than the first gains nothing; less than the second fails."""
LONGEST_BURST, LONGEST_GUARD = 1 << 20, 10**12
# Channel bits simulated in each heat, shared among its codes.
MAIN_HEAT, SIDE_HEAT, FINAL = 1.5e8, 2.5e7, 3e8
MAIN_KEEPS, SIDE_KEEPS = (12, 5, 3), (4, 1)
GUARANTEED_ENTRANTS = 8
MOST_REPLAYED = 2e8
CHECKED_ON_MODEL = 1e8
"""Information bits, for a code of effort 1."""
MODEL_ERRORS = 500_000
"""In the trace that stands for a model on bits."""
TARGET_MARGIN = 2
"""By which the expected error rate must be under the target, since it is only an estimate."""
HALVINGS = 6
"""Of the range of rates. They find the share of check bits to within 8%."""
TIMED_BITS = 1 << 18
STEPS = 16


@dataclass(frozen=True)
class Limits:
    rate: float | None
    latency: int | None
    ber: float | None

    def __post_init__(self) -> None:
        if self.rate is not None and not 0 <= self.rate < 1:
            raise ValueError(f"the least rate must be from 0 to below 1, not {self.rate}")
        if self.latency is not None and not 1 <= self.latency < math.inf:
            raise ValueError(f"the latency must be at least 1 bit, not {self.latency}")
        if self.ber is not None and not 1e-30 <= self.ber < 1:
            raise ValueError(f"the target must be an error rate, such as 1e-6, not {self.ber}")


def advise(
    trace: Trace | None = None,
    *,
    channel: object = None,
    burst: int | None = None,
    guard: int | None = None,
    min_rate: float | None = None,
    max_latency: int | None = None,
    target_ber: float | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[float], None] | None = None,
) -> Advice:
    """Finds the best codes for a trace, a `channel` model, or `burst` bits `guard` bits apart.

    For a trace, the fewest errors win, at `min_rate` (default 1/2) or above. Given `target_ber`
    and no `min_rate`, the highest rate that meets the target wins. Half of the trace makes the
    choice and the other half checks it. A model is judged as a trace is, but one for samples gives
    the decoders soft values. For `burst` and `guard`, the highest rate with that guarantee wins.
    `max_latency` is in channel bits. On a trace that holds the link's symbols, its modes are
    candidates too, and the fewest lost frames win.

    >>> advise(burst=8, guard=500, workers=1).candidates[0].rate > 0.94
    True
    """
    limits = Limits(min_rate, max_latency, target_ber)
    if (burst is None) != (guard is None) or [trace, channel, burst].count(None) != 2:
        raise ValueError("give either a trace, or a channel, or a burst length and a guard space")
    if trace is not None and not isinstance(trace, Trace):
        raise TypeError("expected a Trace; read_trace makes one. For a model, use channel=")
    steps = itertools.count(1)

    def step() -> None:
        if progress is not None:
            progress(min(1.0, next(steps) / STEPS))

    with Workers(workers, scheduler) as pool:
        if isinstance(trace, LinkTrace):
            return _for_link(trace, limits, pool, step)
        if trace is not None:
            return _for_trace(trace, limits, pool, step)
        if channel is not None:
            return _for_model(Model.parse(channel), limits, pool, step)
        assert burst is not None and guard is not None
        return _for_bursts(burst, guard, limits, pool, step)


def _for_trace(trace: Trace, limits: Limits, pool: Workers, step: Callable[[], None]) -> Advice:
    if len(trace.positions) == 0 or trace.bits < 2:
        why = "The trace is too short to tell: it has no errors to choose by. Measure for longer."
        return Advice([], None, [why], None)
    halves = trace.part(0, trace.bits // 2), trace.part(trace.bits // 2, trace.bits)
    known, held_out = halves if len(halves[0].positions) else halves[::-1]
    race = TraceRace(known, pool, step)

    longest = int(race.spells.lengths.max())
    useful = max(AMPLE_LATENCY, min(AMPLE_SPREAD * longest, COSTLY_LATENCY), LEAST_SPREAD * longest)
    allowed = int(limits.latency or max(SHORT_LATENCY, trace.bits // LATENCIES_PER_TRACE))
    latency = min(useful, LONGEST_LATENCY, allowed)
    rate = _least_rate(race, latency, limits)
    field = race.entrants(rate, latency)
    if len(spells := race.spells) >= reasons.FEWEST_BURSTS:
        usual = int(np.quantile(spells.lengths, 0.9, method="higher"))
        field += guaranteeing(usual, int(spells.gaps.min()), rate, latency)[:GUARANTEED_ENTRANTS]
    field = _finalists(race, field, rate, latency)
    if not field:
        return _none_fits(limits, rate, latency, race.fit.spec)

    scores = race.scores(field, latency, FINAL, ties=0, levels=2)
    # The trace itself overrules a model that it proves too kind.
    for design, point in zip(scores, _replay(list(scores), known, pool), strict=True):
        if point.ber.low > scores[design][0]:
            scores[design] = (point.ber.low,)
    designs = ranked(scores)
    points = _replay(designs, held_out, pool)
    candidates = [
        _candidate(design, point, scores[design][0], held_out)
        for design, point in zip(designs, points, strict=True)
    ]
    link_ber = held_out.error_rate
    met, verdict = reasons.verdict(
        candidates, link_ber, limits.ber, points[0].bits / designs[0].rate
    )
    text = [
        verdict,
        *reasons.doubts(candidates[0], spells, known, held_out),
        *reasons.why(designs, scores, race, rate, latency),
        *reasons.guaranteed_share(designs[0], spells),
        *reasons.cheaper(candidates),
    ]
    if not race.trusts_model:
        text.append(
            "No model fits this link well, so a simulation or flowgraph with the nearest one may "
            "show errors that the link would not."
        )
    helps = reasons.helps(candidates[0], link_ber)
    return Advice(candidates, met, text, race.fit.spec, helps, link_ber)


def _for_link(trace: LinkTrace, limits: Limits, pool: Workers, step: Callable[[], None]) -> Advice:
    race = LinkRace(trace.frames, limits.ber is not None, pool, step)
    latency = int(min(limits.latency or race.frame_bits, race.frame_bits))
    rate = _least_rate(race, latency, limits)
    model = fit_gilbert_elliott(trace).spec if len(trace.positions) >= FEWEST_ERRORS else None
    field = _finalists(race, race.entrants(rate, latency), rate, latency)
    # With no demand on the rate, the strongest mode is the way out where all else fails.
    field += race.modes(0 if limits.rate is limits.ber is None else rate, latency)
    if not field:
        return _none_fits(limits, rate, latency, model)
    scores = race.scores(list(dict.fromkeys(field)), latency, FINAL, ties=0)
    designs = race.order(scores, rate)
    candidates, points = race.check(designs)
    met, verdict = reasons.link_verdict(candidates, points[0], limits.ber)
    text = [
        verdict,
        reasons.tried(race, rate, latency),
        *reasons.why_on_link(points, race, rate, latency, by_bits=limits.ber is not None),
    ]
    snr_db = np.median([usual_snr_db(f) for f in trace.frames[:: 1 + len(trace.frames) // 16]])
    helps = points[0].fer.value < 1
    return Advice(candidates, met, text, model, helps, points[0].channel_ber.value, float(snr_db))


def _for_model(model: Model, limits: Limits, pool: Workers, step: Callable[[], None]) -> Advice:
    latency = int(min(limits.latency or AMPLE_LATENCY, LONGEST_LATENCY))
    engine = ChannelEngine(model.spec(1), 0)
    if not engine.takes_samples:
        trace = from_model(engine.spec, MODEL_ERRORS)
        if len(trace.positions) == 0:
            return Advice([], None, ["This model makes too few errors to choose by."], engine.spec)
        advice = _for_trace(trace, replace(limits, latency=latency), pool, step)
        made = [f"The trace is a run of {trace.bits:,} bits of the model."] * bool(
            advice.candidates
        )
        return replace(advice, reasons=[*advice.reasons, *made], channel=engine.spec)

    race = SampleRace(model, pool, step)
    rate = _least_rate(race, latency, limits)
    field = _finalists(race, race.entrants(rate, latency), rate, latency)
    if not field:
        return _none_fits(limits, rate, latency, engine.spec)
    mapper = "dqpsk(detection=differential)" if "drifting" in engine.spec else "dqpsk()"
    field += race.heats(for_dqpsk(rate, latency, mapper), latency, SIDE_HEAT, SIDE_KEEPS)
    scores = race.scores(field, latency, FINAL, ties=0, levels=2)
    designs = ranked(scores)
    # The race has used seed 0.
    points = [
        measure([d.spec], str(model), CHECKED_ON_MODEL / d.effort, pool, 1)[0] for d in designs
    ]
    candidates = [
        _candidate(design, point, scores[design][0], point.channel)
        for design, point in zip(designs, points, strict=True)
    ]
    link_ber = points[0].channel_ber.value
    met, verdict = reasons.verdict(
        candidates, link_ber, limits.ber, points[0].bits / designs[0].rate
    )
    text = [
        verdict,
        *reasons.why(designs, scores, race, rate, latency),
        reasons.modulations(designs),
        *reasons.cheaper(candidates),
    ]
    helps = reasons.helps(candidates[0], link_ber)
    return Advice(candidates, met, text, points[0].channel, helps, link_ber)


def _none_fits(limits: Limits, rate: float, latency: int, channel: str | None) -> Advice:
    why = f"No code has a rate of {rate:g} or more and a latency of {latency:,} bits or less."
    return Advice([], False if limits.ber else None, [why], channel)


def _least_rate(race: Race, latency: int, limits: Limits) -> float:
    if limits.rate is not None:
        return max(limits.rate, LOWEST_RATE)
    return _highest_rate(race, latency, limits.ber) if limits.ber else USUAL_RATE


def _finalists(race: Race, field: list[Design], rate: float, latency: int) -> list[Design]:
    """The best of the field, and the best at higher rates and at shorter latencies."""
    best = race.heats(list(dict.fromkeys(field)), latency, MAIN_HEAT, MAIN_KEEPS)
    if not best:
        return []
    higher = [other for other in OTHER_RATES if other > rate + 0.02][:4]
    corners = [(other, latency) for other in higher] + [(rate, latency // n) for n in SHORTER_BY]
    others = [design for corner in corners for design in _quick_choice(race, *corner)]
    return list(dict.fromkeys(best + others))


def _quick_choice(race: Race, rate: float, latency: int, levels: int = LEVELS) -> list[Design]:
    field = [d for d in race.entrants(rate, latency) if d.effort < SLOW] if latency else []
    return race.heats(field, latency, SIDE_HEAT, SIDE_KEEPS, levels)


def _highest_rate(race: Race, latency: int, target: float) -> float:
    """By halving, on the logarithm of the share of check bits."""
    enough, too_few = 1 - LOWEST_RATE, 1 - HIGHEST_RATE
    for _ in range(HALVINGS):
        spare = math.sqrt(enough * too_few)
        best = _quick_choice(race, 1 - spare, latency, levels=2)
        if (
            best
            and race.scores(best, latency, SIDE_HEAT, ties=1)[best[0]][0] * TARGET_MARGIN < target
        ):
            enough = spare
        else:
            too_few = spare
    return max(LOWEST_RATE, math.floor(1000 * (1 - enough)) / 1000)


def _replay(designs: list[Design], trace: Trace, pool: Workers) -> list[Point]:
    return measure([design.spec for design in designs], trace, MOST_REPLAYED, pool)


def _candidate(design: Design, point: Point, expected: float, link: Trace | str) -> Candidate:
    """Times the decoder on the link's own errors, since its speed depends on them."""
    code = Code(design.spec)
    size = max(TIMED_BITS, 2 * design.latency)
    bits = np.random.default_rng(0).integers(0, 2, size - size % 8, np.uint8)
    received: Items
    if isinstance(link, Trace):
        wire = np.frombuffer(code.encode(np.packbits(bits).tobytes()), np.uint8)
        flags = np.zeros(min(link.bits, 8 * len(wire)), np.uint8)
        flags[link.part(0, len(flags)).positions] = 1
        received = (wire ^ np.packbits(np.resize(flags, 8 * len(wire)))).tobytes()
    elif design.sends_symbols:
        received = Channel(link).apply(code.encode(bits))
    else:
        received = Channel(link).apply(2 * code.encode(bits).astype(np.complex64) - 1).real.copy()
    # The first call builds the tables.
    code.decode(code.encode(bits[:8]))
    start = time.thread_time()
    code.decode(received)
    speed = len(bits) / max(1e-6, time.thread_time() - start)
    return Candidate(design.spec, design.rate, design.latency, point.ber, expected, speed)


def _for_bursts(
    burst: int, guard: int, limits: Limits, pool: Workers, step: Callable[[], None]
) -> Advice:
    if not (1 <= burst <= LONGEST_BURST and 1 <= guard <= LONGEST_GUARD):
        raise ValueError(f"a burst has 1 to {LONGEST_BURST:,} bits, and a guard space 1 to 1e12")
    rate = max(limits.rate or 0, LOWEST_RATE)
    latency = int(min(limits.latency or 2 * guard + AMPLE_LATENCY, LONGEST_LATENCY))
    found = guaranteeing(burst, guard, rate, latency)
    bound = gallager_rate(burst, guard)
    ceiling = f"Gallager's bound allows a rate of {max(0, bound):.3f} at most."
    # A gap far longer than any code's guard space would test nothing.
    gap = min(guard, 2 * LONGEST_LATENCY, max((d.guard for d in found), default=guard))
    model = f"bursts(length={burst}, guard={guard}, jitter={guard // 8 + 1})"
    test = from_model(f"bursts(length={burst}, guard={gap}, jitter={gap // 8 + 1})", 200 * burst)
    if not found:
        nearest = _for_trace(test, limits, pool, step)
        why = (
            f"No code within the limits is guaranteed to correct bursts of {burst:,} bits with a "
            f"guard space of {guard:,}. {ceiling}"
        )
        made = ["The trace was made of such bursts."] * bool(nearest.candidates)
        verdict, *rest = nearest.reasons
        return replace(nearest, reasons=[f"{why} {verdict}", *made, *rest], channel=model)

    designs = list({d.family: d for d in reversed(found)}.values())
    designs = sorted(designs, key=found.index)[:4]
    for design in found:
        if 1.5 * design.latency < min(other.latency for other in designs):
            designs.append(design)
    designs.sort(key=found.index)
    points = _replay(designs, test, pool)
    candidates = [_candidate(d, point, 0, test) for d, point in zip(designs, points, strict=True)]
    text = [
        f"All of these correct any burst of {burst:,} bits with a guard space of {guard:,}, so "
        "they meet any target on such a link. The BER is from a trial with such bursts.",
        f"Number 1 comes first because it has the highest rate, and then the least latency. "
        f"{ceiling}",
        "One error within the guard space may defeat them. To allow for that, advise on a trace.",
    ]
    return Advice(
        candidates, True if limits.ber else None, text, model, helps=True, link_ber=test.error_rate
    )
