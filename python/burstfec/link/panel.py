# SPDX-License-Identifier: GPL-3.0-or-later
"""The meter's Qt panel: its readings, and a picture of the channel."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from PyQt5 import QtCore, QtWidgets

# isort: split
# Matplotlib uses whichever Qt is already loaded, and GNU Radio's must be the one.
from matplotlib.backends.backend_qtagg import FigureCanvasQTAgg
from matplotlib.figure import Figure

from .link_statistics import HISTORY_FRAMES, FrameReading, Levels
from .speeds import WIDTH

_REFRESH_MILLISECONDS = 500
_SIGNAL, _MARGIN, _TROUBLE = "#0072b2", "#009e73", "#d55e00"
_FLOOR_DB = -25
_ECHO_SYMBOLS = 13
_FIGURES = {
    "Es/N0": "{snr_db:.1f} dB",
    "Margin": "{margin_db:+.1f} dB",
    "Time in bursts": "{burst_share:.1%}",
    "Off tune": "{carrier_offset:+.1%} of the baud",
    "Iterations": "{iterations}",
    "Frames lost": "{lost_frames:,} of {frames:,}",
    "Raw bit errors": "{error_rate_before:.2%}",
}


class MeterView(NamedTuple):
    readings: dict[str, Any]
    history: Sequence[FrameReading]


class LinkPanel(QtWidgets.QWidget):
    """Asks `look` for the meter's state on Qt's own thread, so that the blocks never wait."""

    def __init__(self, look: Callable[[], MeterView]) -> None:
        super().__init__()
        self._look = look
        self._drawn: int | None = None
        self.headline = QtWidgets.QLabel()
        self.values = {name: QtWidgets.QLabel() for name in _FIGURES}
        grid = QtWidgets.QGridLayout(self)
        grid.setHorizontalSpacing(24)
        grid.addWidget(self.headline, 0, 0, 1, len(_FIGURES))
        for column, (name, value) in enumerate(self.values.items()):
            value.setStyleSheet("font-weight: bold")
            grid.addWidget(QtWidgets.QLabel(name), 1, column)
            grid.addWidget(value, 2, column)

        self.figure = Figure(figsize=(9, 2.4), layout="constrained")
        self._canvas = FigureCanvasQTAgg(self.figure)
        self._canvas.setMinimumHeight(220)
        grid.addWidget(self._canvas, 3, 0, 1, len(_FIGURES))
        grid.setRowStretch(3, 1)
        self._paths, self._band, self._history = self.figure.subplots(1, 3)
        self._draw_axes()

        self._timer = QtCore.QTimer(self)
        self._timer.timeout.connect(self.refresh)
        self._timer.start(_REFRESH_MILLISECONDS)
        self.refresh()

    def _draw_axes(self) -> None:
        paths, band, history = self._paths, self._band, self._history
        paths.set(title="Echoes", xlabel="Delay (symbols)", ylabel="dB")
        paths.set(xlim=(-_ECHO_SYMBOLS, _ECHO_SYMBOLS), ylim=(_FLOOR_DB, 3))
        band.set(title="Signal and carriers", xlabel="Frequency (symbol rates)", ylabel="dB")
        history.set(title="Recent frames", xlabel="Frames ago", ylabel="dB")
        history.set(xlim=(HISTORY_FRAMES, -1))
        stem = {"marker": "o", "markevery": (1, 3), "linewidth": 2}
        (self._main_path,) = paths.plot([], [], color=_SIGNAL, **stem)
        (self._echoes,) = paths.plot([], [], color=_TROUBLE, **stem)
        (self._signal,) = band.plot([], [], color=_SIGNAL)
        (self._carriers,) = band.plot([], [], color=_TROUBLE, **stem)
        history.axhline(0, color="grey", linewidth=0.8)
        (self._snr,) = history.plot([], [], ".-", color=_SIGNAL, label="Es/N0")
        (self._margin,) = history.plot([], [], ".-", color=_MARGIN, label="margin")
        (self._failed,) = history.plot([], [], "x", color=_TROUBLE, label="failed")
        history.legend(loc="upper left", fontsize="small", ncols=3, columnspacing=0.8)

    def refresh(self) -> None:
        found, history = self._look()
        self.headline.setText(_headline(found))
        known = {key: value for key, value in found.items() if value is not None}
        for name, text in _FIGURES.items():
            try:
                self.values[name].setText(text.format(**known))
            except KeyError:
                self.values[name].setText("-")
        if history and found["frames"] != self._drawn:
            self._drawn = found["frames"]
            self._draw_channel(found["echoes"] or [], found["carriers"] or [], known)
            self._draw_history(history)
            self._canvas.draw_idle()

    def _draw_channel(self, echoes: Levels, carriers: Levels, known: dict[str, Any]) -> None:
        self._main_path.set_data(*_stems([(0, 0)]))
        self._echoes.set_data(*_stems(echoes))
        offset = known.get("carrier_offset", 0)
        frequencies = np.linspace(-WIDTH / 2, WIDTH / 2, 101)
        into_roll_off = np.maximum(np.abs(frequencies) - (2 - WIDTH) / 2, 0) / (WIDTH - 1)
        levels = 20 * np.log10(np.cos(np.pi / 2 * into_roll_off) + 1e-3)
        self._signal.set_data(offset + frequencies, levels)
        self._carriers.set_data(*_stems(carriers))
        reach = max(1, abs(offset) + WIDTH / 2, *(1.1 * abs(place) for place, _ in carriers))
        top = max([15, *(level for _, level in carriers)]) + 5
        self._band.set(xlim=(-reach, reach), ylim=(_FLOOR_DB, top))

    def _draw_history(self, history: Sequence[FrameReading]) -> None:
        snr_db, margin_db, failed = np.array(history[::-1], float).T
        ages = np.arange(len(history))
        self._snr.set_data(ages, snr_db)
        self._margin.set_data(ages, margin_db)
        self._failed.set_data(ages[failed > 0], margin_db[failed > 0])
        low, high = np.nanmin([0, *margin_db, *snr_db]), np.nanmax([5, *snr_db])
        # The legend lies above the curves.
        self._history.set_ylim(low - 2, high + 0.4 * (high - low))


def _stems(levels: Levels) -> tuple[list[float], list[float]]:
    """One line for all, broken after each."""
    return (
        [x for place, _ in levels for x in (place, place, np.nan)],
        [y for _, level in levels for y in (_FLOOR_DB, level, np.nan)],
    )


def _headline(found: dict[str, Any]) -> str:
    if not found["frames"]:
        return "No frame yet"
    if found["silent_seconds"] is not None:
        return f"No signal for {found['silent_seconds']:.0f} s; these are the last readings"
    text = f"Receiving {found['mode']} mode" if found["mode"] else "Receiving air format 1"
    if found["sender"] is not None:
        text += f" from sender {found['sender']}"
    if found["given_up_frames"]:
        text += f"; {found['given_up_frames']:,} frames were given up for lack of time"
    return text
