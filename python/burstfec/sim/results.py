# SPDX-License-Identifier: GPL-3.0-or-later
"""The results of a simulation, and their files. docs/formats.md states the format."""

from __future__ import annotations

import csv
import io
import json
import math
import textwrap
from dataclasses import asdict, astuple, dataclass, field, fields
from pathlib import Path
from typing import Any

from ..burstfec_python import VERSION
from ..core.items import spec_text
from ..files.output import writing
from ..files.text import as_text
from ..files.traces import FileName
from .labels import abbreviated
from .plots import draw_curve, dress, new_figure, styles
from .tally import Count, Estimate, Tally
from .trials import TrialPlan

FORMAT = "burstfec results"
FORMAT_VERSION = 1
REPLAYED = "symbols("
"""Begins the channel of a point that was replayed on the symbols of a trace."""
RATES = ("ber", "fer", "undetected", "channel_ber")
RATE_LABELS = {
    "ber": "Bit error rate",
    "fer": "Frame error rate",
    "undetected": "Undetected frame error rate",
}
LEGEND_COLUMNS = 85
LOGARITHMIC_SPAN = 20
"""The ratio of a sweep's ends from which its axis is logarithmic."""
AXIS_LABELS = {"ebn0_db": "$E_b/N_0$ (dB)", "snr_db": "$E_s/N_0$ (dB)"}


@dataclass
class Point:
    """One code on one channel."""

    spec: str
    channel: str
    value: float | None
    """Of the swept parameter."""
    rate: float
    frame_bits: int
    tally: Tally = field(default_factory=Tally, repr=False)
    label: str = field(default="", repr=False, compare=False)
    """For legends and titles: the spec as it was given, or else a short form of it."""

    def __post_init__(self) -> None:
        self.label = self.label or abbreviated(self.spec)

    @property
    def bits(self) -> int:
        """Information bits simulated."""
        return self.tally.bits

    @property
    def frames(self) -> int:
        """With those that fell where a trace's receiver heard nothing."""
        return self.bits // self.frame_bits + self.tally.unheard

    @property
    def events(self) -> int:
        """Clusters of decoded errors."""
        return self.tally.events

    @property
    def ber(self) -> Estimate:
        return self.tally.bit_error_rate(coded=self.rate < 1)

    @property
    def fer(self) -> Estimate:
        return self._per_frame(self.tally.frame_errors)

    @property
    def undetected(self) -> Estimate:
        """The share of frames that are wrong, with no failure flagged in them."""
        return self._per_frame(self.tally.undetected)

    @property
    def channel_ber(self) -> Estimate:
        """The error rate without the code: after the demapper, if there is one."""
        return self.tally.channel_errors.estimate(self.tally.trials, self.tally.channel_bits, 1)

    @property
    def improvement(self) -> float:
        """Channel error rate over decoded error rate. With no decoded errors, a lower bound."""
        ber = self.ber
        return self.channel_ber.value / (ber.value or ber.high)

    def _per_frame(self, count: Count) -> Estimate:
        # A burst of n errors is at least about 2n bits long.
        burst = 2 * self.tally.channel_errors.clump(self.tally.trials)
        unseen = math.ceil(burst * self.rate / self.frame_bits)
        return count.estimate(self.tally.trials, self.frames, unseen)

    def row(self) -> dict[str, Any]:
        """The columns of the CSV table."""
        row: dict[str, Any] = {
            name: getattr(self, name)
            for name in ("spec", "channel", "value", "rate", "bits", "events")
        }
        row["frames"] = self.frames
        for name in RATES:
            value, low, high, count = astuple(getattr(self, name))
            row |= {name: value, f"{name}_low": low, f"{name}_high": high, f"{name}_count": count}
        return row | {"improvement": self.improvement}


@dataclass
class Results:
    """What `simulate` returns: `points`, by code and then by value of the swept `parameter`."""

    points: list[Point]
    parameter: str | None
    plan: TrialPlan = field(repr=False)

    def to_json(self) -> str:
        points = [p.row() | {"tally": asdict(p.tally)} for p in self.points if p.bits]
        return json.dumps(
            {
                "format": FORMAT,
                "version": FORMAT_VERSION,
                "release": VERSION,
                "parameter": self.parameter,
                **asdict(self.plan),
                "points": points,
            }
        )

    def to_csv(self) -> str:
        text = io.StringIO()
        rows = [point.row() for point in self.points]
        writer = csv.writer(text, lineterminator="\n")
        writer.writerow(_cell(self.parameter or n) if n == "value" else n for n in rows[0])
        writer.writerows(map(_cell, row.values()) for row in rows)
        return text.getvalue()

    def save(self, path: FileName, *, force: bool = False) -> None:
        """Writes JSON, which `read_results` reads and `simulate` can resume."""
        with writing(str(path), force=force) as target:
            target.write(self.to_json().encode() + b"\n")

    def plot(self, rate: str = "ber", axes: Any = None) -> Any:
        """Draws one of `ber`, `fer` and `undetected`, and returns the Matplotlib figure."""
        return _plot(self, rate, axes)

    def curves(self) -> dict[str, list[Point]]:
        """The points of each spec."""
        curves: dict[str, list[Point]] = {}
        for point in self.points:
            curves.setdefault(point.spec, []).append(point)
        return curves


def _plot(results: Results, rate: str, axes: Any) -> Any:
    if rate not in RATE_LABELS:
        raise ValueError(f"the rate to plot is one of {', '.join(RATE_LABELS)}, not {rate!r}")
    curves = results.curves()
    labels = [
        textwrap.fill(points[0].label, LEGEND_COLUMNS).replace("$", r"\$")
        for points in curves.values()
    ]
    own = axes is None
    if own:
        lines = sum(label.count("\n") + 1 for label in labels)
        axes = new_figure(height=4.0 + 0.18 * lines).subplots()
    for place, (points, label, style) in enumerate(
        zip(curves.values(), labels, styles(), strict=False), 1
    ):
        x = [place if point.value is None else point.value for point in points]
        draw_curve(axes, x, [getattr(point, rate) for point in points], label, style)

    values = [point.value for point in results.points if point.value is not None]
    key = (results.parameter or "").rpartition(".")[2]
    if not values:
        axes.set(xticks=[], xlim=(0.5, len(curves) + 0.5))
    elif not key.endswith("_db") and 0 < LOGARITHMIC_SPAN * min(values) <= max(values):
        axes.set_xscale("log")
    dress(axes, AXIS_LABELS.get(key, results.parameter or ""), RATE_LABELS[rate])
    below = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.14), "frameon": False}
    axes.legend(fontsize=8, **(below if own else {}))
    return axes.figure


def _cell(value: Any) -> Any:
    """A spreadsheet would run text that starts like a formula."""
    risky = isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r"))
    return f"'{value}" if risky else value


def read_results(path: FileName) -> Results:
    """Reads what `Results.save` or `burstfec simulate --results` wrote."""
    try:
        saved = json.loads(as_text(Path(path).read_bytes()) or "null")
        if saved["format"] != FORMAT:
            raise KeyError("format")
        if saved["version"] <= FORMAT_VERSION:
            plan = TrialPlan(*(saved[k] for k in ("seed", "trial_bits", "frame_bits", "packets")))
            points = [_read_point(row, plan) for row in saved["points"]]
            swept = [p.value is not None and math.isfinite(p.value) for p in points]
            if saved["parameter"] is not None and not all(swept):
                raise ValueError("a point has no value of the swept parameter")
            return Results(points, saved["parameter"], plan)
    except json.JSONDecodeError as error:
        raise ValueError(f"{path}: line {error.lineno} is not JSON: {error.msg}") from None
    except (ValueError, KeyError, TypeError, AttributeError, ArithmeticError, RecursionError):
        raise ValueError(f"{path} does not hold the results of burstfec simulate") from None
    raise ValueError(f"{path} has format {saved['version']}, which needs a newer gr-burstfec")


def _read_point(row: dict[str, Any], plan: TrialPlan) -> Point:
    counts: dict[str, Any] = {}
    for each in fields(Tally):
        saved = ({"unheard": 0} | row["tally"])[each.name]
        if each.type == "Count":
            counts[each.name] = Count(*(_count(saved[part.name]) for part in fields(Count)))
        else:
            counts[each.name] = _count(saved)
    value = None if row["value"] is None else float(row["value"])
    names = spec_text(row["spec"]), spec_text(row["channel"])
    tally = Tally(**counts)
    # The link's frames are as long on the air for every code, and so differ in their bits.
    frame_bits = tally.bits // tally.trials if names[1].startswith(REPLAYED) else plan.frame_bits
    point = Point(*names, value, float(row["rate"]), frame_bits, tally)
    if point.tally.trials == 0 or not 0 <= point.ber.value <= 1 or point.fer.value > 1:
        raise ValueError("the counts contradict each other")
    return point


def _count(value: Any) -> int:
    if not isinstance(value, int) or value < 0:
        raise ValueError("not a count")
    return value
