# SPDX-License-Identifier: GPL-3.0-or-later
"""The BER meter's Qt panel: its readings, the rates over time, and the map of the errors."""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Callable
from typing import Any

import numpy as np
from PyQt5 import QtCore, QtWidgets

# isort: split
# Matplotlib uses whichever Qt is already loaded, and GNU Radio's must be the one.
from matplotlib.backends.backend_qtagg import FigureCanvasQTAgg
from matplotlib.figure import Figure

from .comparison import LONGEST_PROBE
from .error_map import ErrorMap
from .map_view import MapView
from .meter import state_text

_REFRESH_MILLISECONDS = 500
_HISTORY_SECONDS = 60
_COLOURS = ("#555555", "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
_HEADINGS = ("", "BER lately (95% interval)", "BER overall (95% interval)", "Wrong bits", "")
_SPANS = (1000, 4000, 16000, 64000)

Readings = dict[str, dict[str, Any]]


class MeterPanel(QtWidgets.QWidget):
    """Asks for the meter's state on Qt's own thread."""

    def __init__(
        self,
        readings: Callable[[], Readings],
        maps: Callable[[], list[ErrorMap]],
        reset: Callable[[], None],
    ) -> None:
        if QtWidgets.QApplication.instance() is None:
            raise RuntimeError("the panel needs a QT GUI flowgraph; in any other, turn it off")
        super().__init__()
        self._readings, self._maps, self._reset = readings, maps, reset
        colours = {name: _COLOURS[row % len(_COLOURS)] for row, name in enumerate(readings())}
        self._history: deque[tuple[float, list[tuple[float, float, float]]]] = deque(
            maxlen=1000 * _HISTORY_SECONDS // _REFRESH_MILLISECONDS
        )
        self.cells = {name: [QtWidgets.QLabel() for _ in _HEADINGS] for name in colours}
        self.reset_button = QtWidgets.QPushButton("Reset")
        self.reset_button.clicked.connect(self.reset)
        self.hold = QtWidgets.QCheckBox("Hold")
        self.span = QtWidgets.QComboBox()
        self.span.addItems(f"{span:,} bits" for span in _SPANS)
        self.span.setCurrentIndex(1)
        self.map = MapView(colours, _SPANS[1])
        self.span.currentIndexChanged.connect(lambda index: self.map.set_span(_SPANS[index]))

        controls = QtWidgets.QHBoxLayout()
        controls.addWidget(QtWidgets.QLabel("<b>Where the errors fall</b>"), 1)
        controls.addWidget(self.span)
        controls.addWidget(self.hold)
        layout = QtWidgets.QVBoxLayout(self)
        layout.addLayout(self._table(colours))
        layout.addWidget(self._chart(colours), 1)
        layout.addLayout(controls)
        layout.addWidget(self.map, 1)

        self._timer = QtCore.QTimer(self)
        self._timer.timeout.connect(self.refresh)
        self._timer.start(_REFRESH_MILLISECONDS)
        self.refresh()

    def _table(self, colours: dict[str, str]) -> QtWidgets.QGridLayout:
        grid = QtWidgets.QGridLayout()
        grid.setHorizontalSpacing(20)
        for column, heading in enumerate(_HEADINGS):
            grid.addWidget(QtWidgets.QLabel(f"<b>{heading}</b>"), 0, column)
            grid.setColumnStretch(column, 1)
        # The columns must not jump as the figures change.
        for column in (1, 2):
            widest = self.fontMetrics().horizontalAdvance("0.00e-00 (0.00e-00 to 0.00e-00)")
            grid.setColumnMinimumWidth(column, widest)
        grid.addWidget(self.reset_button, 0, len(_HEADINGS) - 1, QtCore.Qt.AlignRight)
        for row, (name, cells) in enumerate(self.cells.items(), 1):
            cells[0].setStyleSheet(f"font-weight: bold; color: {colours[name]}")
            for column, cell in enumerate(cells):
                cell.setTextFormat(QtCore.Qt.PlainText)
                grid.addWidget(cell, row, column)
        return grid

    def _chart(self, colours: dict[str, str]) -> FigureCanvasQTAgg:
        self.figure = Figure(figsize=(9, 2))
        self._canvas = FigureCanvasQTAgg(self.figure)
        self._canvas.setMinimumHeight(170)
        self._canvas.mpl_connect("resize_event", self._fit)
        self._canvas.mpl_connect("draw_event", self._keep_axes)
        self._background: Any = None
        self._axes = axes = self.figure.subplots()
        axes.set(xlim=(_HISTORY_SECONDS, 0), yscale="log", ylabel="BER lately")
        axes.set_xlabel("Seconds ago. Dotted: no error, so an upper bound. Crosses: no match.")
        axes.yaxis.set_major_formatter("{x:.0e}")
        axes.minorticks_off()
        axes.grid(color="0.9")
        # Each line is thinner than the one before, so that equal rates all show.
        widths = np.linspace(1.5, 1.5 + min(4, len(colours)), len(colours))[::-1]
        self._lines = [
            [axes.plot([], [], style, color=colour, lw=width, animated=True)[0] for style in "-:x"]
            for colour, width in zip(colours.values(), widths, strict=True)
        ]
        return self._canvas

    def _fit(self, event: object) -> None:
        """Margins in inches. A layout engine would double the cost of each drawing."""
        width, height = np.maximum(self.figure.get_size_inches(), 1)
        self.figure.subplots_adjust(0.8 / width, 0.5 / height, 1 - 0.15 / width, 1 - 0.1 / height)

    def _keep_axes(self, event: object) -> None:
        """The axes cost far more than the lines, and seldom change."""
        self._background = self._canvas.copy_from_bbox(self.figure.bbox)
        self._draw_lines()

    def _draw_lines(self) -> None:
        for line in self._axes.lines:
            self._axes.draw_artist(line)

    def reset(self) -> None:
        self._reset()
        self._history.clear()
        self.refresh()

    def refresh(self) -> None:
        readings = self._readings()
        for name, found in readings.items():
            lately = "no match" if _unmatched(found) else found["recent_rate"]
            rates = (str(rate or "-") for rate in (lately, found["rate"]))
            texts = (name, *rates, f"{found['errors']:,} of {found['bits']:,}", state_text(found))
            for cell, text in zip(self.cells[name], texts, strict=True):
                cell.setText(text)
            # Without a lock, the figures are those of earlier bits.
            for cell in self.cells[name][2:-1]:
                cell.setEnabled(found["locked"])
        points = [_points(found) for found in readings.values()]
        self._history.append((time.monotonic(), points))
        self._draw_history()
        if not self.hold.isChecked():
            self.map.show_maps(self._maps())

    def _draw_history(self) -> None:
        ages = time.monotonic() - np.array([moment for moment, _ in self._history])
        values = np.array([points for _, points in self._history])
        for lines, curves in zip(self._lines, values.transpose(1, 2, 0), strict=True):
            for line, curve in zip(lines, curves, strict=True):
                line.set_data(ages, curve)
        lowest = np.nanmin(np.append(values, 1e-4))
        limits = 10 ** np.floor(np.log10(lowest / 1.5)), 1
        if self._background is None or limits != self._axes.get_ylim():
            self._axes.set_ylim(limits)
            self._canvas.draw_idle()
        else:
            self._canvas.restore_region(self._background)
            self._draw_lines()
            self._canvas.update()


def _unmatched(found: dict[str, Any]) -> bool:
    return not found["locked"] and found["unmatched_bits"] >= LONGEST_PROBE


def _points(found: dict[str, Any]) -> tuple[float, float, float]:
    """The heights of the rate, the bound and the cross, of which one at most is drawn."""
    if (rate := found["recent_rate"]) is None:
        return np.nan, np.nan, 0.5 if _unmatched(found) else np.nan
    return (rate.value, np.nan, np.nan) if rate.count else (np.nan, rate.high, np.nan)
