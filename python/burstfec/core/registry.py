# SPDX-License-Identifier: GPL-3.0-or-later
"""What the C++ registries say about their families."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from ..burstfec_python import channel_families, stage_families

GROUP_ORDER = ("Block codes", "Convolutional codes", "Codes for DQPSK", "Interleavers", "Helpers")


@dataclass(frozen=True)
class Parameter:
    name: str
    kind: str
    help: str
    min: float
    max: float
    choices: list[str]
    default: str
    automatic: bool
    on_the_wire: bool

    @property
    def allowed(self) -> str:
        """The values that it takes, for people."""
        if self.kind == "integer":
            return f"{self.min:.0f} to {self.max:.0f}"
        if self.kind == "real":
            return f"{self.min:g} to {self.max:g}"
        if self.kind == "boolean":
            return "true, false"
        return ", ".join(self.choices) or self.kind

    @property
    def if_omitted(self) -> str:
        return self.default or ("auto" if self.automatic else "required")


@dataclass(frozen=True)
class Family:
    name: str
    title: str
    group: str
    summary: str
    details: str
    source: str
    examples: list[str]
    parameters: list[Parameter]


def families() -> list[Family]:
    """Every stage that a spec can name, with its parameters and examples."""
    return _read(stage_families())


def channel_models() -> list[Family]:
    return _read(channel_families())


def _read(entries: list[dict[str, Any]]) -> list[Family]:
    found = [
        Family(**{**entry, "parameters": [Parameter(**key) for key in entry["parameters"]]})
        for entry in entries
    ]
    rank = {group: index for index, group in enumerate(GROUP_ORDER)}
    return sorted(found, key=lambda family: (rank.get(family.group, len(rank)), family.group))
