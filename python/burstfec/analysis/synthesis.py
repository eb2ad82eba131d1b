# SPDX-License-Identifier: GPL-3.0-or-later
"""Long traces that resemble a short one."""

from __future__ import annotations

import numpy as np

from ..burstfec_python import ChannelEngine
from ..core.items import Array
from ..files.traces import Trace, set_bits
from .bursts import Bursts, by_gap
from .fitting import Fit

CHUNK_BYTES = 1 << 18
MOST_BITS = 1 << 31
FEWEST_BURSTS = 8
"""With fewer heavy clusters than this, the light ones count as bursts too."""
BURST_WEIGHT = 3
"""Errors that make a cluster heavy. One wrong DQPSK symbol already makes two."""
PARTING_GAP = 10
"""In mean gaps of the bad state, which makes so long a one with a chance of exp(-10)."""
SHAPE_SLACK, KOLMOGOROV_99 = 0.05, 1.6
"""The distance between two distributions that does no harm, and that which chance adds at 99%,
times the root of the count."""
WEIGHT_SLACK, WEIGHT_CHANCE = 0.1, 0.6
"""The same for the logarithm of the ratio of the heaviest bursts' weights."""


def from_model(model: str, errors: int) -> Trace:
    """A run of a channel model, until it holds about so many errors."""
    channel = ChannelEngine(model, 0)
    pieces: list[Array] = []
    bits = found = 0
    while found < errors and bits < MOST_BITS:
        flags = np.zeros(CHUNK_BYTES, np.uint8)
        channel.flip(flags, True)
        pieces.append(bits + set_bits(flags))
        found += len(pieces[-1])
        bits += 8 * CHUNK_BYTES
    return Trace(np.concatenate(pieces), bits)


def bad_spells(trace: Trace, fit: Fit) -> Bursts:
    """Clusters parted by gaps too long for the bad state of a Gilbert-Elliott fit."""
    clusters = by_gap(trace, PARTING_GAP / (fit.parameters["p_bad"] + fit.parameters["to_good"]))
    heavy = clusters.at_least(BURST_WEIGHT)
    return heavy if len(heavy) >= FEWEST_BURSTS else clusters


def resampled(trace: Trace, spells: Bursts, errors: int) -> Trace:
    """The trace's own bursts, each with all that follows up to the next, in random order."""
    firsts = np.searchsorted(trace.positions, spells.starts)
    circle = np.r_[trace.positions, trace.positions[: firsts[0]] + trace.bits]
    counts = np.diff(firsts, append=len(circle))
    spans = np.diff(spells.starts, append=spells.starts[0] + trace.bits)
    laps = min(errors / len(trace.positions), 2**44 / trace.bits)
    drawn = np.random.RandomState(0).randint(len(spells), size=int(laps * len(spells)) + 1)

    counts, spans = counts[drawn], spans[drawn]
    taken = np.repeat(firsts[drawn] - (np.cumsum(counts) - counts), counts)
    moved = np.repeat(np.cumsum(spans) - spans - spells.starts[drawn], counts)
    return Trace(circle[taken + np.arange(len(taken))] + moved, int(spans.sum()))


def resembles(trace: Trace, sample: Trace, fit: Fit) -> bool:
    """Whether a long sample of a model has the trace's bursts, its gaps and its worst bursts."""
    seen, made = bad_spells(trace, fit), bad_spells(sample, fit)
    if min(len(seen), len(made)) < 2:
        return False
    allowed = SHAPE_SLACK + KOLMOGOROV_99 / np.sqrt(min(len(seen), len(made)))
    if max(_distance(seen.lengths, made.lengths), _distance(seen.gaps, made.gaps)) > allowed:
        return False
    # The heaviest hundredth, which decides how a code fares; but five at least.
    worst = min(len(seen), max(5, len(seen) // 100))
    heaviest = [
        np.sort(bursts.weights)[-max(1, worst * len(bursts) // len(seen)) :].mean()
        for bursts in (seen, made)
    ]
    return bool(
        abs(np.log(heaviest[0] / heaviest[1])) < WEIGHT_SLACK + WEIGHT_CHANCE / np.sqrt(worst)
    )


def _distance(first: Array, second: Array) -> float:
    """Kolmogorov and Smirnov's."""
    values = np.union1d(first, second)
    below = [np.searchsorted(np.sort(x), values, "right") / len(x) for x in (first, second)]
    return float(np.abs(below[0] - below[1]).max())
