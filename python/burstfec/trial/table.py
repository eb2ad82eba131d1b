# SPDX-License-Identifier: GPL-3.0-or-later
"""The scores in words, for the terminal and the page."""

from __future__ import annotations

from ..sim.tally import Estimate
from .scores import Score

HEADINGS = (
    "# ",
    "entry",
    "rate ",
    "frames ",
    "lost ",
    "unheard ",
    "errors before",
    "errors after",
    "kbit/s",
)
"""One that ends in a space is of a column that is aligned to the right."""


def rows(scores: list[Score], ranking: list[int], *, narrow: bool = False) -> list[tuple[str, ...]]:
    """To be `narrow`, each interval stands under its value."""
    form = "{}\n{}\N{EN DASH}{}" if narrow else "{} ({} to {})"
    return [(str(entry + 1), *_cells(scores[entry], form)) for entry in ranking]


def _cells(score: Score, form: str) -> tuple[str, ...]:
    counts = (f"{count:,}" for count in (score.frames, score.lost_frames, score.unheard_frames))
    rates = _error_rate(score.before, form), _error_rate(score.after, form)
    # Three figures of the most that the entry can deliver.
    places, speed = max(6 - len(str(round(score.most_per_second))), 0), score.delivered
    speeds = (f"{each / 1e3:.{places}f}" for each in (speed.value, speed.low, speed.high))
    delivered = form.format(*speeds) if score.frames else "unknown"
    return score.name, f"{score.rate:.2f}", *counts, *rates, delivered


def _error_rate(rate: Estimate | None, form: str) -> str:
    if rate is None:
        return "unknown"
    numbers = (f"{each:.1e}" for each in (rate.value, rate.low, rate.high))
    return (form.format(*numbers) if rate.count else str(rate)).replace("e-0", "e-")
