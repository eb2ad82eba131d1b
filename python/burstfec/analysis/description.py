# SPDX-License-Identifier: GPL-3.0-or-later
"""What a trace says about its link."""

from __future__ import annotations

import json
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from ..core.items import Array
from ..files.traces import Trace
from ..sim.plots import COLOURS, dress, new_figure
from .bursts import Bursts, by_density
from .fitting import Fit, clean_runs, fit_fritchman, fit_gilbert_elliott
from .synthesis import bad_spells, from_model, resembles

FEWEST_ERRORS = 10
FEWEST_BURSTS = 100
SAMPLE_ERRORS = 500_000
USUAL_DENSITY = 0.1
CLEARLY_BETTER = 2
"""A difference in BIC below this is not worth a mention (Kass and Raftery, 1995)."""


@dataclass(frozen=True, eq=False)
class Analysis:
    """What `analyze` returns."""

    trace: Trace
    density: float
    bursts: Bursts
    """Clusters of two errors or more, by the density rule."""
    models: list[Fit]
    """Best first, and none if there are too few errors."""
    notes: list[str]
    _samples: list[Trace] = field(repr=False)

    @property
    def lone_errors(self) -> int:
        return len(self.trace.positions) - int(self.bursts.weights.sum())

    def distributions(self) -> dict[str, Array]:
        bursts = self.bursts
        return {"length": bursts.lengths, "weight": bursts.weights, "gap": bursts.gaps}

    def to_json(self) -> str:
        return json.dumps(
            {
                "bits": self.trace.bits,
                "errors": len(self.trace.positions),
                "ber": self.trace.error_rate,
                "density": self.density,
                "bursts": len(self.bursts),
                "lone_errors": self.lone_errors,
                **{
                    name: summary(values) | {"histogram": histogram(values)}
                    for name, values in self.distributions().items()
                },
                "models": [{"spec": fit.spec, **asdict(fit)} for fit in self.models],
                "notes": [*self.trace.notes, *self.notes],
            }
        )

    def plot(self) -> Any:
        """The trace's distributions beside those of the models, as a Matplotlib figure."""
        figure = new_figure(9.6, 3.3)
        panels = figure.subplots(1, 3, sharey=True)
        names = {"gilbert_elliott": "Gilbert-Elliott", "fritchman": "Fritchman"}
        curves: list[tuple[Trace, Bursts, dict[str, Any]]] = [
            (self.trace, self.bursts, {"label": "Trace", "color": "0.7", "linewidth": 3.5})
        ]
        for fit, sample, colour, line in zip(
            self.models, self._samples, COLOURS, ("-", "--"), strict=False
        ):
            style = {"label": names[fit.name], "color": colour, "linestyle": line, "linewidth": 1.2}
            curves.append((sample, by_density(sample, self.density).at_least(2), style))
        for trace, bursts, style in curves:
            runs = clean_runs(trace) + 1 if len(trace.positions) else trace.positions
            for axes, values in zip(panels, (runs, bursts.lengths, bursts.gaps), strict=True):
                _draw_survival(axes, values, style)
        panels[0].set_ylim(0.3 / max(3, len(self.bursts), self.lone_errors), 1.3)
        labels = ("Distance between errors", "Burst length", "Gap between bursts")
        for axes, label in zip(panels, labels, strict=True):
            # With no bursts or gaps, there is nothing from which to scale the axis.
            axes.set_xlim(0.8, 1.5 * max(10, axes.dataLim.x1))
            axes.set(xscale="log", yscale="log")
            dress(axes, f"{label} (bits)", "Share at least so long" if axes is panels[0] else "")
        panels[0].legend(loc="lower left", fontsize=8)
        return figure


def _draw_survival(axes: Any, values: Array, style: dict[str, Any]) -> None:
    places = np.unique(np.geomspace(1, values.max(initial=1), 300).round())
    reaching = len(values) - np.searchsorted(np.sort(values), places)
    axes.plot(places, reaching / max(1, len(values)), **style)


def summary(values: Array) -> dict[str, float]:
    if len(values) == 0:
        return {}
    shares = {"min": 0, "p10": 0.1, "median": 0.5, "p90": 0.9, "p99": 0.99, "max": 1}
    found = np.quantile(values, list(shares.values()), method="inverted_cdf").tolist()
    return {"mean": float(values.mean()), **dict(zip(shares, found, strict=True))}


def histogram(values: Array) -> list[list[int]]:
    """From, to and count, in bins that double."""
    counts = np.bincount(np.frexp(values)[1]).tolist()
    return [[2**bits // 2, 2**bits - 1, count] for bits, count in enumerate(counts) if count]


def analyze(trace: Trace, *, density: float = USUAL_DENSITY) -> Analysis:
    """Finds the bursts of a trace, and fits Gilbert-Elliott and Fritchman models to it.

    A burst takes in the next error as long as the share of wrong bits in it stays at `density`.

    >>> analyze(Trace([10, 12, 15, 700], 1000)).bursts.lengths
    array([6])
    """
    bursts = by_density(trace, density).at_least(2)
    if len(trace.positions) < FEWEST_ERRORS:
        note = f"The trace is too short to fit a model: that takes {FEWEST_ERRORS} errors."
        return Analysis(trace, density, bursts, [], [note], [])

    two_state = fit_gilbert_elliott(trace)
    renewal = fit_fritchman(trace)
    # Without errors in its good state, the two are one model, and this is its better-known form.
    models = (
        [renewal, two_state]
        if renewal.bic < two_state.bic - CLEARLY_BETTER
        else [two_state, renewal]
    )
    samples = [from_model(fit.spec, SAMPLE_ERRORS) for fit in models]
    notes = []
    if models[0] is renewal and len(renewal.parameters["gaps"]) == 1:
        notes.append(f"The errors come in no bursts: bsc(p={trace.error_rate:.3g}) fits as well.")
    elif len(bad_spells(trace, two_state)) < FEWEST_BURSTS:
        notes.append(f"The trace is short: with under {FEWEST_BURSTS} bursts, the fits are rough.")
    if not any(resembles(trace, sample, two_state) for sample in samples):
        notes.append("Neither model has this trace's bursts and gaps; simulate on the trace.")
    return Analysis(trace, density, bursts, models, notes, samples)
