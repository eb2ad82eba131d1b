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

from ..core.items import Array
from .link_statistics import HISTORY_FRAMES, FrameReading, Levels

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
    spectrum: tuple[Array, Array] | None


class LinkPanel(QtWidgets.QWidget):
    """Asks `look` for the meter's state on Qt's own thread, so that the blocks never wait."""

    def __init__(self, look: Callable[[], MeterView], reset: Callable[[], None]) -> None:
        super().__init__()
        self._look = look
        self._drawn: tuple[int, Sequence[FrameReading]] | None = None
        self.headline = QtWidgets.QLabel()
        self.values = {name: QtWidgets.QLabel() for name in _FIGURES}
        grid = QtWidgets.QGridLayout(self)
        grid.setHorizontalSpacing(24)
        grid.addWidget(self.headline, 0, 0, 1, len(_FIGURES) - 1)
        self.reset_button = QtWidgets.QPushButton("Reset")
        self.reset_button.clicked.connect(reset)
        self.reset_button.clicked.connect(self.refresh)
        grid.addWidget(self.reset_button, 0, len(_FIGURES) - 1)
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
        band.set(title="Spectrum", xlabel="Frequency (symbol rates)", ylabel="dB")
        band.locator_params("x", nbins=4)
        history.set(title="Recent frames", xlabel="Frames ago", ylabel="dB")
        history.set(xlim=(HISTORY_FRAMES, -1))
        stem = {"marker": "o", "markevery": (1, 3), "linewidth": 2}
        (self._main_path,) = paths.plot([], [], color=_SIGNAL, **stem)
        (self._echoes,) = paths.plot([], [], color=_TROUBLE, **stem)
        (self._signal,) = band.plot([], [], color=_SIGNAL)
        (self._carriers,) = band.plot([], [], "v", color=_TROUBLE)
        history.axhline(0, color="grey", linewidth=0.8)
        (self._snr,) = history.plot([], [], ".-", color=_SIGNAL, label="Es/N0")
        (self._margin,) = history.plot([], [], ".-", color=_MARGIN, label="margin")
        (self._failed,) = history.plot([], [], "x", color=_TROUBLE, label="failed")
        history.legend(loc="upper left", fontsize="small", ncols=3, columnspacing=0.8)

    def refresh(self) -> None:
        found, history, spectrum = self._look()
        self.headline.setText(_headline(found))
        known = {key: value for key, value in found.items() if value is not None}
        for name, text in _FIGURES.items():
            try:
                self.values[name].setText(text.format(**known))
            except KeyError:
                self.values[name].setText("unknown" if found["frames"] else "-")
        if (found["frames"], history) != self._drawn:
            self._drawn = found["frames"], history
            self._main_path.set_data(*_stems([(0, 0)] if history else []))
            self._echoes.set_data(*_stems(found["echoes"] or []))
            self._draw_spectrum(*spectrum or (np.array([-1, 1]), np.full(2, np.nan)), found)
            self._draw_history(history)
            self._canvas.draw_idle()

    def _draw_spectrum(self, frequencies: Array, levels: Array, found: dict[str, Any]) -> None:
        self._signal.set_data(frequencies, levels)
        places = [place for place, _ in found["carriers"] or []]
        top = np.nanmax([5, *levels]) + 2
        self._carriers.set_data(places, [top] * len(places))
        bottom = np.nanmin([-10, *levels]) - 2
        self._band.set(xlim=(frequencies[0], frequencies[-1]), ylim=(bottom, top + 3))

    def _draw_history(self, history: Sequence[FrameReading]) -> None:
        snr_db, margin_db, failed = np.array(history[::-1], float).reshape(-1, 3).T
        ages = np.arange(len(history))
        self._snr.set_data(ages, snr_db)
        self._margin.set_data(ages, margin_db)
        self._failed.set_data(ages[failed > 0], np.nan_to_num(margin_db[failed > 0]))
        low, high = np.nanmin([0, *margin_db, *snr_db]), np.nanmax([5, *margin_db, *snr_db])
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
    if found["unchecked_frames"]:
        text += f"; {found['why_unknown']}"
    return text
