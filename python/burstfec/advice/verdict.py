# SPDX-License-Identifier: GPL-3.0-or-later
"""What `advise` returns, and how it is put to people."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from typing import Any

from ..sim.plots import COLOURS, dress, new_figure
from ..sim.tally import Estimate

HEADINGS = ("# ", "rate ", "latency ", "BER, held out", "BER, expected ", "Mbit/s ", "spec")


@dataclass(frozen=True)
class Candidate:
    spec: str
    rate: float
    latency: int
    ber: Estimate
    """Measured on errors that had no part in the choice."""
    expected_ber: float
    """What the choice was made on."""
    speed: float = field(compare=False)
    """Information bits decoded per CPU second, on this machine and this link."""


@dataclass(frozen=True)
class Advice:
    candidates: list[Candidate]
    """Best first. All keep to the rate and the latency."""
    target_met: bool | None
    """None without a target, or if the trace is too short to tell."""
    reasons: list[str]
    """Why the winner won, and how far to trust it."""
    channel: str | None
    """A model of the link."""

    def to_json(self) -> str:
        candidates = [
            {
                "spec": each.spec,
                "rate": each.rate,
                "latency": each.latency,
                "ber": each.ber.value,
                "ber_low": each.ber.low,
                "ber_high": each.ber.high,
                "expected_ber": each.expected_ber,
                "speed": each.speed,
            }
            for each in self.candidates
        ]
        rest = {"target_met": self.target_met, "reasons": self.reasons, "channel": self.channel}
        return json.dumps({"candidates": candidates, **rest})

    def _rows(self) -> list[list[str]]:
        return [
            [
                str(place),
                f"{each.rate:.3f}",
                f"{each.latency:,}",
                str(each.ber),
                f"{each.expected_ber:.1e}" if each.expected_ber else "none seen",
                f"{each.speed / 1e6:,.0f}",
                each.spec,
            ]
            for place, each in enumerate(self.candidates, 1)
        ]

    def plot(self) -> Any:
        """The candidates' errors against their rate and latency, as a Matplotlib figure."""
        figure = new_figure(9.6, 3.6)
        by_rate, by_latency = figure.subplots(1, 2, sharey=True)
        for axes, key in ((by_rate, "rate"), (by_latency, "latency")):
            labels: list[tuple[float, float, list[str]]] = []
            for place, each in enumerate(self.candidates, 1):
                x, y = getattr(each, key), each.ber.value or each.ber.high
                shape = {"marker": "o"} if each.ber.count else {"marker": "v", "fillstyle": "none"}
                axes.plot(x, y, color=COLOURS[place == 1], zorder=3 + (place == 1), **shape)
                near = [n for a, b, n in labels if abs(x / a - 1) < 0.03 and 0.8 < y / b < 1.25]
                if near:
                    near[0].append(str(place))
                else:
                    labels.append((x, y, [str(place)]))
            for x, y, numbers in labels:
                axes.annotate(",".join(numbers), (x, y), (5, 2), textcoords="offset points", size=8)
            axes.set_yscale("log")
            axes.margins(0.12)
        by_latency.set_xscale("log")
        dress(by_rate, "Rate", "Bit error rate, held out")
        dress(by_latency, "Latency (channel bits)", "")
        return figure
