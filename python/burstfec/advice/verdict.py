# SPDX-License-Identifier: GPL-3.0-or-later
"""What `advise` returns, and how it is put to people."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from typing import Any

from ..burstfec_python.link import NAMED_MODES
from ..sim.plots import dress, new_figure, styles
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
    fer: Estimate | None = None
    """The share of the link's frames that are lost, if the trace holds symbols."""


@dataclass(frozen=True)
class Advice:
    candidates: list[Candidate]
    """Best first. All keep to the rate and the latency."""
    target_met: bool | None
    """None without a target, or if the trace is too short to tell."""
    reasons: list[str]
    """The verdict, and then how far to trust it and why the winner won."""
    channel: str | None
    """A model of the link."""
    helps: bool = False
    """Whether the first candidate halves the error rate, or gets frames of the link through."""
    link_ber: float | None = None
    """Without a code, where the candidates were checked."""
    snr_db: float | None = None
    """Es/N0 outside bursts, if the trace holds symbols."""

    @property
    def use(self) -> str | None:
        """How to use the first candidate, if it helps."""
        if not self.helps:
            return None
        spec = self.candidates[0].spec
        if self.snr_db is None:
            return spec
        if spec in NAMED_MODES:
            return f'tx --mode {spec}, or link_tx(mode="{spec}"). The receiver follows by itself.'
        return (
            f'tx --code "{spec}", and rx with the same --code; or that spec in link_tx and link_rx.'
        )

    def headings(self) -> list[str]:
        lost = ["frames lost "] * (self.snr_db is not None)
        return [*HEADINGS[:3], *lost, *HEADINGS[3:]]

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
                **({"fer": each.fer.value, "fer_high": each.fer.high} if each.fer else {}),
            }
            for each in self.candidates
        ]
        keys = ("target_met", "reasons", "channel", "helps", "link_ber", "snr_db", "use")
        return json.dumps({"candidates": candidates, **{key: getattr(self, key) for key in keys}})

    def rows(self) -> list[list[str]]:
        """The cells of the table, under its headings."""
        return [
            [
                str(place),
                f"{each.rate:.3f}",
                f"{each.latency:,}",
                *([f"{each.fer.value:.0%}"] if each.fer else []),
                str(each.ber),
                f"{each.expected_ber:.1e}" if each.expected_ber else "none seen",
                f"{each.speed / 1e6:,.{int(each.speed < 1e7)}f}",
                each.spec,
            ]
            for place, each in enumerate(self.candidates, 1)
        ]

    def plot(self) -> Any:
        """The candidates' errors against their rate and latency, as a Matplotlib figure."""
        figure = new_figure(9.6, 3.6 + 0.19 * len(self.candidates))
        panels = figure.subplot_mosaic(
            [["rate", "latency"], ["key", "key"]],
            height_ratios=[3.2, 0.19 * (len(self.candidates) + 1)],
        )
        panels["latency"].sharey(panels["rate"])
        # Dots often coincide, so each has a marker of its own, open enough to show the others.
        for key in ("rate", "latency"):
            axes = panels[key]
            for place, (each, style) in enumerate(zip(self.candidates, styles(), strict=False), 1):
                x, y = getattr(each, key), each.ber.value or each.ber.high
                style |= {"markersize": 8, "linestyle": "none"}
                style["fillstyle"] = "full" if place == 1 and self.helps else "none"
                axes.plot(x, y, label=f"{place}: {each.spec}", **style)
                if not each.ber.count:
                    arrow = {"arrowstyle": "<-", "color": style["color"], "shrinkB": 4}
                    axes.annotate(
                        "", (x, y), (0, -18), textcoords="offset points", arrowprops=arrow
                    )
            if self.link_ber:
                axes.axhline(self.link_ber, color="0.4", linestyle="--", label="Before decoding")
            axes.set_yscale("log")
            axes.margins(0.12)
        low, high = panels["rate"].get_ylim()
        # A decade at least, so that chance differences do not look large.
        panels["rate"].set_ylim(min(low, high / 5), max(high, 2 * low))
        panels["latency"].set_xscale("log")
        dress(panels["rate"], "Rate", "Bit error rate, held out")
        dress(panels["latency"], "Latency (channel bits)", "")
        panels["key"].axis("off")
        entries = panels["rate"].get_legend_handles_labels()
        panels["key"].legend(*entries, loc="center left", fontsize=8, frameon=False)
        return figure
