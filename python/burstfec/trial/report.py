# SPDX-License-Identifier: GPL-3.0-or-later
"""A trial's results as one web page, which needs no other file."""

from __future__ import annotations

import base64
import itertools
from collections.abc import Iterable
from html import escape
from typing import Any

import numpy as np

from ..sim.plots import COLOURS, dress, new_figure, render, styles
from ..sim.tally import Estimate
from .path import BURST_EDGES, PathRecord
from .scores import Score, Scoreboard, judge
from .table import HEADINGS, rows

_WIDE, _NARROW = 10.5, 5.1
_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1a1a1a; background: #fff;
       max-width: 72em; margin: 2em auto; padding: 0 1em; overflow-wrap: anywhere }
.verdict { font-size: 1.15em; padding: .6em .9em; background: #eaf3f9;
           border-left: 4px solid #0072b2 }
.scroll { overflow-x: auto }
table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums }
th, td { padding: .35em .5em; border-bottom: 1px solid #ddd; text-align: left; white-space: nowrap }
td:nth-child(2) { white-space: normal; min-width: 12em; font-family: monospace }
.number { text-align: right }
.pair { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(26em, 100%), 1fr));
        gap: 0 2em }
figure { margin: 1.5em 0 0 } img { width: 100% }
figcaption, .note { color: #555; font-size: .9em }
"""
_KEY = (
    "The best entry comes first. Brackets hold 95% intervals, and < marks a bound where no error "
    "was seen. The error rates, before and after decoding, include the frames that failed. Unheard "
    "frames count as lost, but are in no error rate. The speed is that of the data in intact "
    "frames, if the entry had the path to itself."
)


def page(board: Scoreboard, path: PathRecord, source: str, remarks: list[str]) -> str:
    scores = board.scores()
    verdict, title = judge(scores), escape(f"Trial from {source}")
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<style>{_STYLE}</style>
</head>
<body>
<h1>{title}</h1>
<p class="verdict">{escape(verdict.sentence)}</p>
{"".join(f"<p>{escape(remark)}</p>" for remark in remarks)}
<div class="scroll"><table>
{_row("th", HEADINGS)}
{"".join(_row("td", cells) for cells in rows(scores, verdict.ranking))}
</table></div>
<p class="note">{escape(_KEY)}</p>
{_comparison(scores, verdict.ranking)}
{_history(board, scores)}
<h2>The path</h2>
<p>{escape(path.summary())}</p>
<div class="pair">
{_error_map(path)}
{_burst_lengths(path)}
{_echoes(path)}
{_spectrum(path, board.baud)}
</div>
</body>
</html>
"""


def _row(tag: str, cells: Iterable[str]) -> str:
    kinds = (' class="number"' * heading.endswith(" ") for heading in HEADINGS)
    pairs = zip(kinds, cells, strict=True)
    return f"<tr>{''.join(f'<{tag}{kind}>{escape(cell)}</{tag}>' for kind, cell in pairs)}</tr>"


def _embedded(figure: Any, caption: str) -> str:
    image, caption = base64.b64encode(render(figure, "svg")).decode(), escape(caption)
    return (
        f'<figure><img alt="{caption.partition(". ")[0]}" src="data:image/svg+xml;base64,{image}">'
        f"<figcaption>{caption}</figcaption></figure>"
    )


def _label(entry: int, score: Score) -> str:
    name = score.name if len(score.name) <= 32 else f"{score.name[:31]}…"
    return f"{entry + 1}  {name}"


def _draw_rate(axes: Any, row: float, rate: Estimate | None, colour: str) -> None:
    if rate and rate.count:
        axes.hlines(row, max(rate.low, rate.value / 30), rate.high, color=colour)
        axes.plot(rate.value, row, "o", color=colour, markersize=5)
    elif rate:
        axes.plot(rate.high, row, "<", color=colour, markerfacecolor="none")


def _comparison(scores: list[Score], ranking: list[int]) -> str:
    figure = new_figure(_WIDE, 1 + 0.33 * len(scores))
    speeds, errors = figure.subplots(1, 2, sharey=True)
    for row, entry in enumerate(ranking):
        score = scores[entry]
        delivered = score.delivered
        speeds.barh(row, score.most_per_second / 1e3, 0.65, color="0.9")
        speeds.barh(row, delivered.value / 1e3, 0.65, color=COLOURS[5])
        speeds.hlines(row, delivered.low / 1e3, delivered.high / 1e3, color="black")
        _draw_rate(errors, row - 0.15, score.before, "0.6")
        _draw_rate(errors, row + 0.15, score.after, COLOURS[0])
    speeds.set_yticks(range(len(ranking)), [_label(entry, scores[entry]) for entry in ranking])
    speeds.invert_yaxis()
    errors.set_xscale("log")
    dress(speeds, "Data delivered, kbit/s", "")
    dress(errors, "Bit error rate", "")
    return _embedded(
        figure,
        "What each entry delivered, and its error rates. A grey bar is the speed with no frame "
        "lost. Error rates are grey before decoding and blue after it, and a hollow arrowhead is "
        "a bound. Lines are 95% intervals.",
    )


def _history(board: Scoreboard, scores: list[Score]) -> str:
    figure = new_figure(_WIDE, 2.4 + 0.19 * len(scores))
    rates, losses = figure.subplots(2, sharex=True, gridspec_kw={"height_ratios": [8, len(scores)]})
    before = board.history("channel_errors", "channel_bits")
    edges = 0.5 + board.batch_rounds * np.arange(len(before) + 1)
    middles = (edges[1:] + edges[:-1]) / 2
    for column, style in zip(before.T, styles(), strict=False):
        rates.plot(middles, column, **style | {"linestyle": "none"})
    rates.set_yscale("symlog", linthresh=1e-4, linscale=0.5)
    rates.set_ylim(-3e-5, 1)
    dress(rates, "", "Error rate")
    lost = 1 - board.history("intact", "due").T
    _draw_shares(losses, edges, np.arange(len(scores) + 1) - 0.5, lost, 1, "Share lost")
    losses.set_yticks(range(len(scores)), list(itertools.starmap(_label, enumerate(scores))))
    for label, style in zip(losses.get_yticklabels(), styles(), strict=False):
        label.set(color=style["color"], fontsize="small")
    losses.set_xlabel("Round, from the first that was heard")
    losses.xaxis.get_major_locator().set_params(integer=True)
    return _embedded(
        figure,
        "The trial round by round. Above, the path's error rate in each entry's frames. Below, "
        "the frames that were lost.",
    )


def _draw_shares(axes: Any, x: Any, y: Any, shares: Any, most: float, label: str) -> None:
    mesh = axes.pcolormesh(x, y, shares, vmin=0, vmax=most, cmap="Oranges", rasterized=True)
    axes.invert_yaxis()
    axes.figure.colorbar(mesh, ax=axes, label=label, pad=0.015)


def _small_plot(x_label: str, y_label: str) -> tuple[Any, Any]:
    figure = new_figure(_NARROW, 3)
    axes = figure.subplots()
    dress(axes, x_label, y_label)
    return figure, axes


def _say(axes: Any, text: str) -> None:
    axes.text(0.5, 0.4, text, ha="center", transform=axes.transAxes, backgroundcolor="white")


def _error_map(path: PathRecord) -> str:
    figure, axes = _small_plot("Place in the frame, %", "Frame")
    axes.grid(False)
    shares = np.array(path.error_map)
    x, y = np.linspace(0, 100, shares.shape[1] + 1), np.arange(len(shares) + 1) + 0.5
    _draw_shares(axes, x, y, shares, 0.5, "Share of bits wrong")
    return _embedded(figure, f"Where the errors fell, in the last {len(shares)} frames.")


def _burst_lengths(path: PathRecord) -> str:
    figure, axes = _small_plot("Length of a burst, coded bits", "Bursts")
    axes.stairs(path.burst_counts, BURST_EDGES, fill=True, color=COLOURS[0])
    seen = np.flatnonzero(path.burst_counts)
    longest = BURST_EDGES[seen[-1] + 1] if len(seen) else 0
    axes.set(xlim=(BURST_EDGES[0], max(2 * longest, 100)), xscale="log")
    axes.set(ylim=(0.5, max(2 * path.burst_counts.max(), 10)), yscale="log")
    if not len(seen):
        _say(axes, "No burst was seen")
    return _embedded(
        figure, "The lengths of the bursts. A burst has three errors or more, close together."
    )


def _echoes(path: PathRecord) -> str:
    figure, axes = _small_plot("Delay, symbols", "Level, dB")
    echoes = [echo for frame in path.recent for echo in frame.echoes]
    axes.vlines(0, -30, 0, color="black")
    axes.plot(0, 0, "o", color="black")
    if echoes:
        axes.plot(*zip(*echoes, strict=True), "o", color=COLOURS[1], alpha=0.3, markersize=4)
    else:
        _say(axes, "No echo was seen")
    axes.set(xlim=(-14, 14), ylim=(-30, 3))
    return _embedded(figure, "Echoes, against the strongest path. Each frame adds its own dots.")


def _spectrum(path: PathRecord, baud: float) -> str:
    figure, axes = _small_plot("Distance from the expected frequency, kHz", "Level, dB")
    places, mean, peak = path.spectrum()
    axes.plot(places * baud / 1e3, peak, color="0.7", linewidth=0.8, label="Peak")
    axes.plot(places * baud / 1e3, mean, color=COLOURS[0], label="Mean")
    axes.legend(loc="lower center", frameon=False)
    return _embedded(figure, "The measured spectrum, against its median level.")
