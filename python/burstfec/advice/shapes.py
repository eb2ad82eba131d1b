# SPDX-License-Identifier: GPL-3.0-or-later
"""Makes candidates of any family, from what the registry says about it."""

from __future__ import annotations

import bisect
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

from ..burstfec_python import Chain, SpecError
from ..core.registry import Family, Parameter, families
from ..sim.labels import stage_text, stage_values

NO_CODES = ("Interleavers", "Helpers", "Modulation")
"""The registry's groups that correct nothing by themselves."""
SOFT_EFFORT = 4
"""Assumed of an unknown decoder that always works on soft values."""
BRANCHES = 23
"""Of the interleaver for a code that has no depth of its own. A prime keeps step with no word."""
LARGEST_VALUE = 1 << 12
"""Tried for a parameter that sets the rate: enough for the highest rate that is advised."""


class Shape(NamedTuple):
    """Specs whose latency and burst length grow in step with a size, from 1."""

    spec: Callable[[int], str]
    effort: float = 1
    """Roughly, the time to simulate it, where most codes take 1."""
    bursts_only: bool = False
    """Of hard bits it corrects little beyond its guarantee, which ranks it without a trial."""


@dataclass(frozen=True)
class Design:
    spec: str
    family: str
    rate: float
    latency: int
    burst: int
    """Guaranteed wherever it falls, or 0."""
    guard: int
    effort: float
    uses_soft: bool
    sends_symbols: bool


@lru_cache(maxsize=1 << 14)
def design_of(spec: str, effort: float = 1) -> Design | None:
    """None if the values are beyond the family's limits."""
    try:
        chain = Chain(spec)
    except SpecError:
        return None
    burst, guard, _, alignment, _ = chain.guarantee or (0, 0, 0, 1, 0)
    family = "+".join(stage.family for stage in chain.stages if stage.family not in _helpers())
    facts = chain.rate, chain.latency, burst * (alignment == 1), guard
    return Design(spec, family, *facts, effort, chain.uses_soft, chain.sends_symbols)


@lru_cache(maxsize=1)
def _helpers() -> set[str]:
    return {family.name for family in families() if family.group in ("Interleavers", "Helpers")}


def fixed(spec: str, effort: float = 1) -> Shape:
    return Shape(lambda _: spec, effort)


def spread(code: str, branches: int, effort: float = 1) -> Shape:
    return Shape(lambda size: f"{code} | forney(branches={branches}, step={size})", effort)


@dataclass(frozen=True)
class _Example:
    """A family's example, taken apart so that its values can be varied."""

    family: Family
    values: dict[str, str]
    later_stages: list[str]

    def spec(self) -> str:
        return " | ".join([stage_text(self.family.name, self.values), *self.later_stages])

    def design(self) -> Design | None:
        return design_of(self.spec())

    def changed(self, name: str, value: int) -> _Example:
        return replace(self, values={**self.values, name: str(value)})

    def steps(self) -> Iterator[tuple[Parameter, int, Design]]:
        """Each whole number in it that can be raised by one, and the code which that gives."""
        for parameter in self.family.parameters:
            text = self.values.get(parameter.name, parameter.default)
            if parameter.kind != "integer" or not parameter.on_the_wire or not text.isdecimal():
                continue
            if raised := self.changed(parameter.name, int(text) + 1).design():
                yield parameter, int(text), raised

    def at_rate(self, rate: float) -> _Example:
        """With the least value that reaches `rate`, if some value sets the rate."""
        own = self.design()
        found = next((step for step in self.steps() if own and step[2].rate > own.rate), None)
        if found is None:
            return self
        parameter, given, _ = found
        values = range(int(parameter.min), int(min(parameter.max, given + LARGEST_VALUE)) + 1)

        def enough(value: int) -> bool:
            design = self.changed(parameter.name, value).design()
            return design.rate >= rate if design else value > given

        least = values.start + bisect.bisect_left(values, True, key=enough)
        return self.changed(parameter.name, least)

    def shape(self, own: Design) -> Shape:
        """It grows by the first value that adds latency and costs no rate, or by interleaving."""
        is_classic = any(parameter.name == "soft" for parameter in self.family.parameters)
        effort = SOFT_EFFORT if own.uses_soft and not is_classic else 1
        for parameter, _, raised in self.steps():
            if raised.rate == own.rate and raised.latency > own.latency:
                name, least = parameter.name, int(parameter.min)
                return Shape(lambda size: self.changed(name, least + size - 1).spec(), effort)  # noqa: B023
        return fixed(own.spec, effort) if own.sends_symbols else spread(own.spec, BRANCHES, effort)


def from_examples(family: Family, rate: float, *, symbols: bool = False) -> Iterator[Shape]:
    """The example that comes nearest above `rate`, once its values are fitted to that.

    With `symbols`, only examples that end in dqpsk() count; without, only the others.
    """
    if family.group in NO_CODES:
        return
    fitted = []
    for spec in family.examples:
        first, *later = (part.strip() for part in spec.split("|"))
        if first.partition("(")[0] == family.name:
            example = _Example(family, stage_values(first), later).at_rate(rate)
            design = example.design()
            if design and design.rate >= rate and design.sends_symbols == symbols:
                fitted.append((design, example))
    if fitted:
        design, example = min(fitted, key=lambda pair: pair[0].rate)
        yield example.shape(design)
