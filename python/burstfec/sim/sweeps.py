# SPDX-License-Identifier: GPL-3.0-or-later
"""Channel specs with one value varied, and Eb/N0 in place of Es/N0."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation

from ..burstfec_python import ChannelEngine, spec_values
from ..core.items import spec_text
from ..core.registry import channel_models
from .labels import stage_text

EBN0 = "ebn0_db"
MOST_POINTS = 1000


@dataclass(frozen=True)
class Model:
    """The stages of a channel spec, each with its values as text."""

    stages: tuple[tuple[str, dict[str, str]], ...]

    @classmethod
    def parse(cls, spec: object) -> Model:
        text = spec_text(spec)
        spec_values(text)
        parts = text.lower().split("|")
        return cls(tuple((part.split("(")[0].strip(), spec_values(part)) for part in parts))

    def with_value(self, parameter: str, value: float) -> Model:
        """`parameter` is a key, or `model.key` where two stages have it."""
        owner, _, key = parameter.lower().rpartition(".")
        known = {family.name: [p.name for p in family.parameters] for family in channel_models()}
        known["awgn"].append(EBN0)
        for name, _ in self.stages:
            if name not in known:
                ChannelEngine(name, 0)
        places = [
            place
            for place, (name, _) in enumerate(self.stages)
            if key in known[name] and owner in ("", name)
        ]
        if len(places) != 1:
            choices = ", ".join(f"{name}.{k}" for name, _ in self.stages for k in known[name])
            fault = "more than one" if places else "no"
            raise ValueError(f"the channel has {fault} {parameter!r}; choose from {choices}")
        name, values = self.stages[places[0]]
        if name == "awgn":
            values = {k: v for k, v in values.items() if k not in (EBN0, "snr_db")}
        stages = list(self.stages)
        stages[places[0]] = (name, {**values, key: f"{value:.15g}"})
        return Model(tuple(stages))

    def __str__(self) -> str:
        return " | ".join(stage_text(*stage) for stage in self.stages)

    def noisier(self, decibels: float, quiet_db: float) -> Model:
        """With more Gaussian noise. A model that has none starts from `quiet_db`."""
        stages = list(self.stages)
        if all(name != "awgn" for name, _ in stages):
            stages.append(("awgn", {"snr_db": str(quiet_db)}))
        for place, (name, values) in enumerate(stages):
            if name == "awgn":
                stages[place] = (
                    name,
                    {k: str(float(_number(v)) - decibels) for k, v in values.items()},
                )
        return Model(tuple(stages))

    def spec(self, bits_per_sample: float) -> str:
        """The canonical spec, for a code that puts so much information in each sample."""
        parts = []
        for name, given in self.stages:
            values = dict(given)
            if name == "awgn" and EBN0 in values:
                if "snr_db" in values:
                    raise ValueError(f"awgn takes snr_db or {EBN0}, not both")
                snr = float(_number(values.pop(EBN0))) + 10 * math.log10(bits_per_sample)
                values["snr_db"] = f"{snr:.6f}".rstrip("0").rstrip(".")
            parts.append(stage_text(name, values))
        return ChannelEngine(" | ".join(parts), 0).spec


def parse_sweep(text: str) -> dict[str, list[float]]:
    """Reads KEY=A,B,C or KEY=START:STOP:STEP, where a step such as x10 multiplies.

    >>> parse_sweep("ebn0_db=2:3:0.5,6")
    {'ebn0_db': [2.0, 2.5, 3.0, 6.0]}
    """
    key, _, listed = text.partition("=")
    if not re.fullmatch(r"\s*[\w.]+\s*", key) or not listed.strip():
        raise ValueError(f"a sweep is KEY=A,B,C or KEY=START:STOP:STEP, not {text!r}")
    return {key.strip(): [value for item in listed.split(",") for value in _expand(item)]}


def _expand(item: str) -> list[float]:
    if ":" not in item:
        return [float(_number(item))]
    first, last, stride = (*item.split(":", 2), "1")[:3]
    multiplies = stride.strip().startswith("x")
    value, stop, step = _number(first), _number(last), _number(stride.strip().removeprefix("x"))
    values: list[float] = []
    start = value
    while min(start, stop) <= value <= max(start, stop) and len(values) <= MOST_POINTS:
        values.append(float(value))
        value = value * step if multiplies else value + step
    if len(values) > MOST_POINTS or (value - start) * (stop - start) < 0:
        raise ValueError(f"{item!r} does not reach its end within {MOST_POINTS} steps")
    return values


def _number(text: str) -> Decimal:
    try:
        number = Decimal(text)
    except InvalidOperation:
        raise ValueError(f"{text!r} is not a number") from None
    if not math.isfinite(number):
        raise ValueError(f"{text!r} is not a finite number")
    return number
