# SPDX-License-Identifier: GPL-3.0-or-later
"""Chooses a code for a measured link, or for bursts of a known length."""

from __future__ import annotations

import itertools
import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from ..analysis.synthesis import from_model
from ..burstfec_python import ItemFormat
from ..core.items import run_frame
from ..core.structure import chain_of
from ..files.traces import Trace
from ..runtime.workers import Workers
from ..sim.results import Point
from ..sim.simulation import replay
from .designs import Design, filling, gallager_rate, guaranteeing
from .race import Race, Score, ranked
from .verdict import Advice, Candidate

LOWEST_RATE, USUAL_RATE, HIGHEST_RATE = 1 / 3, 1 / 2, 0.995
OTHER_RATES = (1 / 2, 2 / 3, 3 / 4, 7 / 8, 15 / 16, 31 / 32)
AMPLE_LATENCY, COSTLY_LATENCY, LONGEST_LATENCY = 1 << 16, 1 << 18, 1 << 22
LONGEST_BURST, LONGEST_GUARD = 1 << 20, 10**12
# Channel bits simulated in each heat, shared among its codes.
MAIN_HEAT, SIDE_HEAT, FINAL = 1.5e8, 2.5e7, 3e8
SLOW = 4
"""The effort from which a code runs only in the main heats."""
MOST_REPLAYED = 2e8
FEWEST_BURSTS = 30
TARGET_MARGIN = 2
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
    burst: int | None = None,
    guard: int | None = None,
    min_rate: float | None = None,
    max_latency: int | None = None,
    target_ber: float | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[float], None] | None = None,
) -> Advice:
    """Finds the best codes for a trace, or for bursts of `burst` bits `guard` bits apart.

    For a trace, the fewest errors win, at `min_rate` (default 1/2) or above. Given `target_ber`
    and no `min_rate`, the highest rate that meets the target wins. Half of the trace makes the
    choice and the other half checks it. For `burst` and `guard`, the highest rate with that
    guarantee wins. `max_latency` is in channel bits.

    >>> advise(burst=8, guard=500, workers=1).candidates[0].rate > 0.94
    True
    """
    limits = Limits(min_rate, max_latency, target_ber)
    if (burst is None) != (guard is None) or (trace is None) == (burst is None):
        raise ValueError("give either a trace, or a burst length and a guard space")
    if trace is not None and not isinstance(trace, Trace):
        raise TypeError("expected a Trace; read_trace and Trace.from_errors make one")
    steps = itertools.count(1)

    def step() -> None:
        if progress is not None:
            progress(min(1.0, next(steps) / STEPS))

    with Workers(workers, scheduler) as pool:
        if trace is not None:
            return _for_trace(trace, limits, pool, step)
        assert burst is not None and guard is not None
        return _for_bursts(burst, guard, limits, pool, step)


def _for_trace(trace: Trace, limits: Limits, pool: Workers, step: Callable[[], None]) -> Advice:
    if len(trace.positions) == 0 or trace.bits < 2:
        why = "The trace is too short to tell: it has no errors to choose by. Measure for longer."
        return Advice([], None, [why], None)
    halves = trace.part(0, trace.bits // 2), trace.part(trace.bits // 2, trace.bits)
    known, held_out = halves if len(halves[0].positions) else halves[::-1]
    race = Race(known, pool, step)

    longest = int(race.spells.lengths.max())
    useful = max(AMPLE_LATENCY, min(50 * longest, COSTLY_LATENCY), 8 * longest)
    latency = min(useful, LONGEST_LATENCY, int(limits.latency or max(1000, trace.bits // 50)))
    if limits.rate is not None:
        rate = max(limits.rate, LOWEST_RATE)
    else:
        rate = _highest_rate(race, latency, limits.ber) if limits.ber else USUAL_RATE
    field = filling(rate, latency)
    if len(spells := race.spells) >= FEWEST_BURSTS:
        usual = int(np.quantile(spells.lengths, 0.9, method="higher"))
        field += guaranteeing(usual, int(spells.gaps.min()), rate, latency)[:8]
    field = race.heats(list(dict.fromkeys(field)), latency, MAIN_HEAT, (12, 5, 3))
    if not field:
        why = f"No code has a rate of {rate:g} or more and a latency of {latency:,} bits or less."
        return Advice([], False if limits.ber else None, [why], race.fit.spec)
    higher = [other for other in OTHER_RATES if other > rate + 0.02][:4]
    corners = [(other, latency) for other in higher] + [(rate, latency // n) for n in (4, 16)]
    field += [best for corner in corners for best in _quick_choice(race, *corner)]

    scores = race.scores(list(dict.fromkeys(field)), latency, FINAL, ties=0, levels=2)
    # The trace itself overrules a model that it proves too kind.
    for design, point in zip(scores, _measure(list(scores), known, pool), strict=True):
        if point.ber.low > scores[design][0]:
            scores[design] = (point.ber.low,)
    designs = ranked(scores)
    points = _measure(designs, held_out, pool)
    candidates = [
        _candidate(design, point, scores[design][0], held_out)
        for design, point in zip(designs, points, strict=True)
    ]
    met, verdict = _verdict(candidates, limits.ber, points[0].bits / designs[0].rate)
    reasons = [
        *_why(designs, scores, race, rate, latency),
        *_cheaper(candidates),
        *_doubts(candidates[0], race, known, held_out),
        *verdict,
    ]
    if not race.trusts_model:
        reasons.append(
            "No model fits this link well, so a simulation or flowgraph with the nearest one may "
            "show errors that the link would not."
        )
    return Advice(candidates, met, reasons, race.fit.spec)


def _quick_choice(race: Race, rate: float, latency: int, levels: int = 4) -> list[Design]:
    field = [design for design in filling(rate, latency) if design.effort < SLOW] if latency else []
    return race.heats(field, latency, SIDE_HEAT, (4, 1), levels)


def _highest_rate(race: Race, latency: int, target: float) -> float:
    """By halving, on the logarithm of the share of check bits."""
    enough, too_few = 1 - LOWEST_RATE, 1 - HIGHEST_RATE
    for _ in range(6):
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


def _measure(designs: list[Design], trace: Trace, pool: Workers) -> list[Point]:
    return replay([design.spec for design in designs], trace, MOST_REPLAYED, pool)


def _candidate(design: Design, point: Point, expected: float, trace: Trace) -> Candidate:
    chain = chain_of(design.spec)
    data = np.random.default_rng(0).integers(0, 256, max(1 << 15, design.latency // 4), np.uint8)
    wire = run_frame(chain.encoder(ItemFormat.BYTES, ItemFormat.BYTES), data, np.uint8)
    flags = np.zeros(min(trace.bits, 8 * len(wire)), np.uint8)
    flags[trace.part(0, len(flags)).positions] = 1
    wire ^= np.packbits(np.resize(flags, 8 * len(wire)))
    decoder = chain.decoder(ItemFormat.BYTES, ItemFormat.BYTES)
    start = time.thread_time()
    run_frame(decoder, wire, np.uint8)
    speed = 8 * len(data) / max(1e-6, time.thread_time() - start)
    return Candidate(design.spec, design.rate, design.latency, point.ber, expected, speed)


def _why(
    designs: list[Design], scores: dict[Design, Score], race: Race, rate: float, latency: int
) -> Iterator[str]:
    winner = designs[0]
    link = "a model fitted to" if race.trusts_model else "the reshuffled bursts of"
    yield (
        f"{len(race.tried)} codes of rate {rate:.3g} or more and latency {latency:,} or less were "
        f"tried on {link} one half of the trace. The other half was held out, to check them."
    )
    expected, *harsher = scores[winner]
    others = [design for design in designs if design.family != winner.family]
    if expected > 0:
        yield f"Number 1 won because it left the fewest errors: a BER of {expected:.1e}."
    elif not any(scores[design][0] == 0 for design in designs[1:]):
        yield "Number 1 won because it alone left no errors."
    elif harsher[0] > 0:
        yield "Several left no errors. Number 1 left the fewest when the bursts were twice as long."
    else:
        yield (
            "Number 1 left no errors, even when the bursts were twice as long, and no other such "
            "code beats it in rate, and then in latency."
        )
    if others and (rival := scores[others[0]][0]) > 0:
        place = designs.index(others[0]) + 1
        yield f"The best of another family, number {place}, left {rival:.1e}."
    if winner.burst:
        apart = np.r_[race.spells.gaps >= winner.guard, True]
        share = np.mean((race.spells.lengths <= winner.burst) & apart)
        yield (
            f"It always corrects a burst of {winner.burst:,} bits with {winner.guard:,} clean bits "
            f"around it; {math.floor(1000 * share) / 10:g}% of the bursts met both conditions."
        )


def _cheaper(candidates: list[Candidate]) -> Iterator[str]:
    winner = candidates[0]
    close = [each for each in candidates if each.expected_ber <= 1.25 * winner.expected_ber]
    fastest = max(close, key=lambda each: each.speed)
    if winner.expected_ber > 0 and fastest.speed > 5 * winner.speed:
        yield f"Number {candidates.index(fastest) + 1} is nearly as good, and decodes far faster."


def _doubts(winner: Candidate, race: Race, known: Trace, held_out: Trace) -> Iterator[str]:
    if len(race.spells) < FEWEST_BURSTS or held_out.bits < 10 * winner.latency:
        yield (
            "The trace is too short to tell the codes apart with confidence: each half should "
            f"hold {FEWEST_BURSTS} bursts and ten latencies; the one that chose has "
            f"{len(race.spells):,} in {known.bits:,} bits."
        )
    elif not known.error_rate / 2 <= held_out.error_rate <= 2 * known.error_rate:
        yield (
            f"The link changed: the BER was {known.error_rate:.1e} in the half that made the "
            f"choice, and {held_out.error_rate:.1e} in the other."
        )
    if winner.ber.count and winner.ber.value > held_out.error_rate / 2:
        yield (
            f"No code does much for this link, whose own BER is {held_out.error_rate:.1e}. "
            "Allow more latency or a lower rate, or retransmit."
        )


def _verdict(
    candidates: list[Candidate], target: float | None, bits: float
) -> tuple[bool | None, list[str]]:
    if target is None:
        return None, []
    winner = candidates[0]
    if winner.ber.high <= target:
        fastest = max((c for c in candidates if c.ber.high <= target), key=lambda c: c.rate)
        also = f" So does number {candidates.index(fastest) + 1}, at rate {fastest.rate:.3f}."
        return True, [f"It meets the target of {target:g}.{also * (fastest is not winner)}"]
    if all(each.ber.value > target for each in candidates) and (
        winner.ber.low > target or winner.expected_ber > target
    ):
        return False, [
            f"No code meets the target of {target:g}. Allow more latency or a lower rate, or "
            "retransmit."
        ]
    hope = "expected" if winner.expected_ber <= target else "not expected"
    text = f"The trace is too short to tell whether the target of {target:g} is met."
    text += f" It is {hope} to be."
    if winner.ber.count == 0:
        text += f" To show it would take about {2 * bits * winner.ber.high / target:.0e} bits."
    return None, [text]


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
        made = ["The trace below is made of such bursts."] * bool(nearest.candidates)
        return Advice(nearest.candidates, nearest.target_met, [why, *made, *nearest.reasons], model)

    designs = list({d.family: d for d in reversed(found)}.values())
    designs = sorted(designs, key=found.index)[:4]
    for design in found:
        if 1.5 * design.latency < min(other.latency for other in designs):
            designs.append(design)
    designs.sort(key=found.index)
    points = _measure(designs, test, pool)
    candidates = [_candidate(d, point, 0, test) for d, point in zip(designs, points, strict=True)]
    reasons = [
        f"All of these correct any burst of {burst:,} bits with a guard space of {guard:,}, so "
        "they meet any target on such a link. The BER is from a trial with such bursts.",
        f"Number 1 won because it has the highest rate, and then the least latency. {ceiling}",
        "One error within the guard space may defeat them. To allow for that, advise on a trace.",
    ]
    return Advice(candidates, True if limits.ber else None, reasons, model)
