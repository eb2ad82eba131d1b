# SPDX-License-Identifier: GPL-3.0-or-later
"""The sentences of the advice. They name each code by its number in the table."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ..analysis.bursts import Bursts
from ..files.traces import Trace
from ..sim.results import Point
from .link_race import LinkRace
from .race import Race, Score
from .shapes import Design
from .verdict import Candidate

FEWEST_BURSTS = 30
FEWEST_LATENCIES = FEWEST_FRAMES = 10
LEAST_GAIN = 2
"""A code that does not divide the link's error rate by this is not worth its check bits."""
NEARLY_AS_GOOD, FAR_FASTER = 1.25, 5
"""Ratios of error rate and of speed. The first is about the noise of the trials."""
LINK_CHANGE = 2
"""The ratio of the two halves' error rates beyond which they are not the same link."""
WAY_OUT = "Allow more latency or a lower rate, or retransmit."


def helps(winner: Candidate, link_ber: float) -> bool:
    return winner.ber.value * LEAST_GAIN <= link_ber


def verdict(
    candidates: list[Candidate], link_ber: float, target: float | None, bits: float
) -> tuple[bool | None, str]:
    """Whether the target is met, and the first paragraph. The winner was checked on `bits`."""
    winner = candidates[0]
    met, on_target = _target(candidates, target, bits) if target else (None, "")
    if not helps(winner, link_ber):
        text = (
            f"No code does much for this link. Its own BER is {link_ber:.1e}, and the best code, "
            f"number 1, leaves {winner.ber.value:.1e}."
        )
        return met, " ".join(filter(None, [text, on_target, WAY_OUT]))
    left = f"{winner.ber.value:.1e}" if winner.ber.count else "no errors"
    text = f"Number 1 is the best code found. Of a BER of {link_ber:.1e}, it leaves {left}."
    if met is False:
        return met, f"{on_target} {WAY_OUT} {text}"
    return met, f"{text} {on_target}".rstrip()


def _target(candidates: list[Candidate], target: float, bits: float) -> tuple[bool | None, str]:
    winner = candidates[0]
    if winner.ber.high <= target:
        fastest = max((c for c in candidates if c.ber.high <= target), key=lambda c: c.rate)
        also = f" So does number {candidates.index(fastest) + 1}, at rate {fastest.rate:.3f}."
        return True, f"That meets the target of {target:g}.{also * (fastest is not winner)}"
    if all(each.ber.value > target for each in candidates) and (
        winner.ber.low > target or winner.expected_ber > target
    ):
        return False, f"No code meets the target of {target:g}."
    hope = "expected" if winner.expected_ber <= target else "not expected"
    text = f"The check is too short to tell whether the target of {target:g} is met."
    text += f" Number 1 is {hope} to meet it."
    if winner.ber.count == 0:
        # Twice, since only half of a trace is held out.
        text += f" To show that would take about {2 * bits * winner.ber.high / target:.0e} bits."
    return None, text


def link_verdict(
    candidates: list[Candidate], checked: Point, target: float | None
) -> tuple[bool | None, str]:
    """As `verdict`, for the link, which delivers a frame whole or not at all."""
    bits = checked.bits / checked.rate
    met, on_target = _target(candidates, target, bits) if target else (None, "")
    lost, frames = checked.fer.count, checked.frames
    text = (
        f"Number 1 is the best code found. Of the frames held out, it loses {lost:,} in {frames:,}"
    )
    if lost == frames:
        text = "No code within the limits gets a frame through this link"
    if unheard := checked.tally.unheard:
        text += f", with {unheard:,} where the receiver heard nothing, which no code can mend"
    way_out = WAY_OUT * (met is False or 2 * lost > frames)
    return met, " ".join(filter(None, [f"{text}.", on_target, way_out]))


def why_on_link(
    points: list[Point], race: LinkRace, rate: float, latency: int, *, by_bits: bool
) -> Iterator[str]:
    if points[0].rate < rate:
        yield "Number 1 has a lower rate, but the others lose so much that it delivers more."
    else:
        yield (
            f"The fewest {'errors' if by_bits else 'lost frames'} won. Of codes without any, the "
            f"best when {race.harsher} won, and then the highest rate. A spec had to beat the "
            "link's modes clearly."
        )
    rival = min(
        (p for p in points if p.rate >= min(rate, points[0].rate)), key=lambda p: p.fer.value
    )
    if 2 * rival.fer.value <= points[0].fer.value > 0:
        yield (
            f"Number {points.index(rival) + 1} lost far fewer of the frames held out, so the path "
            "may have changed. It is the safer choice."
        )
    if len(race.modes(rate, latency)) < len(race.modes(rate, race.frame_bits)):
        yield "A mode of the link was left out, since its latency is that of a whole frame."
    if race.frames < FEWEST_FRAMES:
        yield (
            "The trace is too short to tell close codes apart: each half should hold "
            f"{FEWEST_FRAMES} frames; the one that chose has {race.frames}."
        )


def tried(race: Race, rate: float, latency: int) -> str:
    return (
        f"{len(race.tried)} codes of rate {rate:.3g} or more and latency {latency:,} or less were "
        f"tried on {race.method}"
    )


def why(
    designs: list[Design], scores: dict[Design, Score], race: Race, rate: float, latency: int
) -> Iterator[str]:
    yield tried(race, rate, latency)
    winner = designs[0]
    expected, *harsher = scores[winner]
    others = [design for design in designs if design.family != winner.family]
    if expected > 0:
        yield f"Number 1 came first because it left the fewest errors: a BER of {expected:.1e}."
    elif not any(scores[design][0] == 0 for design in designs[1:]):
        yield "Number 1 came first because it alone left no errors."
    elif harsher[0] > 0:
        yield f"Several left no errors. Number 1 left the fewest when {race.harsher}."
    else:
        yield (
            f"Number 1 left no errors, even when {race.harsher}, and no other such code beats it "
            "in rate, and then in latency."
        )
    if others and (rival := scores[others[0]][0]) > 0:
        place = designs.index(others[0]) + 1
        yield f"The best of another family, number {place}, left {rival:.1e}."


def guaranteed_share(winner: Design, spells: Bursts) -> Iterator[str]:
    if winner.burst:
        apart = np.r_[spells.gaps >= winner.guard, True]
        share = np.mean((spells.lengths <= winner.burst) & apart)
        yield (
            f"Number 1 always corrects a burst of {winner.burst:,} bits with {winner.guard:,} "
            f"clean bits around it; {math.floor(1000 * share) / 10:g}% of the bursts met both "
            "conditions."
        )


def cheaper(candidates: list[Candidate]) -> Iterator[str]:
    winner = candidates[0]
    close = [c for c in candidates if c.expected_ber <= NEARLY_AS_GOOD * winner.expected_ber]
    fastest = max(close, key=lambda each: each.speed)
    if fastest.speed > FAR_FASTER * winner.speed:
        yield f"Number {candidates.index(fastest) + 1} is nearly as good, and decodes far faster."


def doubts(winner: Candidate, spells: Bursts, known: Trace, held_out: Trace) -> Iterator[str]:
    if len(spells) < FEWEST_BURSTS or held_out.bits < FEWEST_LATENCIES * winner.latency:
        yield (
            "The trace is too short to tell the codes apart with confidence: each half should "
            f"hold {FEWEST_BURSTS} bursts and {FEWEST_LATENCIES} latencies; the one that chose has "
            f"{len(spells):,} in {known.bits:,} bits."
        )
    elif not 1 / LINK_CHANGE <= held_out.error_rate / known.error_rate <= LINK_CHANGE:
        yield (
            f"The link changed: the BER was {known.error_rate:.1e} in the half that made the "
            f"choice, and {held_out.error_rate:.1e} in the other."
        )


def modulations(designs: list[Design]) -> str:
    text = "A spec that does not end in dqpsk() is sent as BPSK, and decoded from soft values."
    for place, design in enumerate(designs, 1):
        if design.sends_symbols:
            return f"{text} The best for DQPSK, with two bits in each sample, is number {place}."
    return text
