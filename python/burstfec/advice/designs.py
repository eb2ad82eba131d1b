# SPDX-License-Identifier: GPL-3.0-or-later
"""The codes worth trying at a given rate and latency."""

from __future__ import annotations

import bisect
from collections.abc import Iterator

import numpy as np

from ..core import registry
from .shapes import Design, Shape, design_of, from_examples
from .tailored import TAILORS, turbo

SHORTLISTED_BURST_CODES = 5
LEAST_REDUNDANCY = 1e-4
NEAR_RATES, FAR_RATES = 30, 8
"""Rates tried for a guarantee: many just below the bound, where the winner is, and a few beyond."""


def _shapes(families: list[registry.Family], rate: float, window: int) -> Iterator[Shape]:
    """Every family of the registry takes part, whether or not it has a tailor."""
    for family in families:
        tailor = TAILORS.get(family.name)
        yield from tailor(rate, window) if tailor else from_examples(family, rate)


def _sized(shape: Shape, size: int) -> Design | None:
    return design_of(shape.spec(size), shape.effort)


def _largest_size(shape: Shape, rate: float, latency: int) -> int:
    """That keeps within the limits, or 0."""

    def fits(size: int) -> bool:
        design = _sized(shape, size)
        return design is not None and design.latency <= latency and design.rate >= rate

    first, second = _sized(shape, 1), _sized(shape, 2)
    if first is None or not fits(1):
        return 0
    if second is None or second.latency == first.latency:
        return 1
    size = 1 + (latency - first.latency) // (second.latency - first.latency)
    return size if fits(size) else bisect.bisect(range(1, size), False, key=lambda s: not fits(s))


def largest(shape: Shape, rate: float, latency: int) -> Design | None:
    size = _largest_size(shape, rate, latency)
    return _sized(shape, size) if size else None


def filling(rate: float, latency: int, *, soft: bool = False) -> list[Design]:
    """Each shape as strong as the limits allow, less the burst codes with the least guarantees.

    Given `soft` values, a decoder that uses them goes far beyond its guarantee, so it stays in.
    """
    found, rivals = {}, {}
    for shape in _shapes(registry.families(), rate, latency):
        if design := largest(shape, rate, latency):
            found[design.spec] = design
            if shape.bursts_only and not (soft and design.uses_soft):
                rivals[design.spec] = design
    for weak in sorted(rivals.values(), key=lambda d: -d.burst)[SHORTLISTED_BURST_CODES:]:
        del found[weak.spec]
    return list(found.values())


def for_dqpsk(rate: float, latency: int, mapper: str) -> list[Design]:
    """The codes that are made for DQPSK, and those that use its soft values, ahead of `mapper`."""

    def mapped(shape: Shape) -> Shape:
        return Shape(lambda size: f"{shape.spec(size)} | {mapper}", shape.effort)

    families = registry.families()
    shapes = [
        *turbo(rate),
        *(shape for family in families for shape in from_examples(family, rate, symbols=True)),
        *map(mapped, _shapes(families, rate, latency)),
    ]
    designs = (largest(shape, rate, latency) for shape in shapes)
    return list(dict.fromkeys(design for design in designs if design and design.uses_soft))


def gallager_rate(burst: int, guard: int) -> float:
    """No code above this rate corrects all such bursts."""
    return (guard - burst) / (guard + burst)


def guaranteeing(burst: int, guard: int, rate: float, latency: int) -> list[Design]:
    """Codes within the limits that correct all such bursts, by falling rate."""
    least = max(LEAST_REDUNDANCY, 1 - gallager_rate(burst, guard))
    if least > 1 - rate:
        return []
    near = min(1 - rate, 2 * least)
    found, families = {}, registry.families()
    for spare in {
        *np.geomspace(least, near, NEAR_RATES).tolist(),
        *np.geomspace(near, 1 - rate, FAR_RATES).tolist(),
    }:
        for shape in _shapes(families, 1 - spare, min(latency, guard + 1)):
            design = _just_enough(shape, _largest_size(shape, rate, latency), burst)
            if design is not None and design.guard <= guard:
                found[design.spec] = design
    return sorted(found.values(), key=lambda d: (-d.rate, d.latency, -d.burst, len(d.spec), d.spec))


def _just_enough(shape: Shape, most: int, burst: int) -> Design | None:
    def reach(size: int) -> int:
        design = _sized(shape, size)
        return design.burst if design else 0

    if most == 0 or reach(most) < burst:
        return None
    return _sized(shape, 1 + bisect.bisect_left(range(1, most), burst, key=reach))
