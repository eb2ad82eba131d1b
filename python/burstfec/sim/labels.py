# SPDX-License-Identifier: GPL-3.0-or-later
"""Short names for codes whose spec is known only in its canonical form."""

from __future__ import annotations

import re

from ..burstfec_python import Chain, SpecError, spec_values


def stage_values(text: str) -> dict[str, str]:
    """The values of one stage, in the order in which they stand."""
    values = spec_values(text)
    return {key: values[key] for key in re.findall(r"(\w+)\s*=", text.lower())}


def stage_text(family: str, values: dict[str, str]) -> str:
    return f"{family}({', '.join(f'{key}={value}' for key, value in values.items())})"


def abbreviated(spec: str) -> str:
    """The same code, without the values that go without saying. Other names stay as they are.

    >>> abbreviated(Chain("rs(n=255, k=223, depth=4)").spec)
    'rs(n=255, k=223, depth=4)'
    """
    if _canonical(spec) != spec:
        return spec
    stages = [(stage.family, stage_values(stage.spec)) for stage in Chain(spec).stages]

    def text() -> str:
        return " | ".join(stage_text(*stage) for stage in stages)

    for place, (family, values) in enumerate(stages):
        for key in reversed(values):
            kept = stages[place]
            stages[place] = family, {k: v for k, v in kept[1].items() if k != key}
            if _canonical(text()) != spec:
                stages[place] = kept
    return text()


def _canonical(spec: str) -> str | None:
    try:
        return Chain(spec).spec
    except SpecError:
        return None
