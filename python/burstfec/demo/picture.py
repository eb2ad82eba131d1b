# SPDX-License-Identifier: GPL-3.0-or-later
"""Draws where the demo's bursts fell."""

from __future__ import annotations

from pathlib import Path
from typing import BinaryIO

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..core.items import Array
from .flowgraph import Transfer

SIGNATURE = "burstfec demo"
SIGNAL, ERROR, INTACT = "#2a6fb0", "#c8372d", "#2b7a3d"


def is_ours(path: Path) -> bool:
    """Whether an earlier run drew this file, so that it may be replaced unasked."""
    if not path.is_file():
        return False
    with path.open("rb") as picture:
        return f"Software\0{SIGNATURE}".encode() in picture.read(256)


def draw(levels: Array, transfers: dict[str, Transfer], target: BinaryIO) -> None:
    figure = Figure(figsize=(11, 6.5), layout="constrained")
    grid = figure.add_gridspec(2, len(transfers), height_ratios=[1, 2])
    level = figure.add_subplot(grid[0, :])
    level.plot(20 * np.log10(levels + 1e-3), color=SIGNAL, linewidth=0.4)
    level.set(title="The start of the received signal", xlabel="symbol", ylabel="level (dB)")
    level.margins(x=0)
    for column, (title, transfer) in enumerate(transfers.items()):
        _draw_errors(figure.add_subplot(grid[1, column]), title.capitalize(), transfer)
    figure.savefig(target, format="png", dpi=110, metadata={"Software": SIGNATURE})


def _draw_errors(axes: Axes, title: str, transfer: Transfer) -> None:
    """The file as a page of text would lie, with a mark on each wrong bit."""
    width = max(8, int(transfer.bits**0.5) // 8 * 8)
    shown = transfer.wrong_bits[:: max(1, len(transfer.wrong_bits) // 100_000)]
    axes.plot(shown % width, shown // width, "s", color=ERROR, markersize=1.6, markeredgewidth=0)
    axes.set(
        title=f"{title}:\n{len(transfer.wrong_bits):,} wrong bits",
        xlabel="bit in the row",
        ylabel=f"the file, in rows of {width:,} bits",
        xlim=(0, width),
        ylim=(transfer.bits / width, -1),
    )
    if len(shown) == 0:
        axes.text(0.5, 0.5, "intact", color=INTACT, size=22, ha="center", transform=axes.transAxes)
