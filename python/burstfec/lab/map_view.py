# SPDX-License-Identifier: GPL-3.0-or-later
"""The map of the errors: for each code, a strip for each step from the channel to the data."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from PyQt5 import QtCore, QtGui, QtWidgets

from ..core.items import Array
from .error_map import ErrorMap

_STEPS = {
    "channel": "on the channel",
    "deinterleaved": "after the deinterleaver",
    "decoded": "after decoding",
}
_GAP = 8


class Strip(NamedTuple):
    name: str
    step: str
    places: Array
    """Of the errors, from the left edge."""
    length: int
    """How much of the strip the frame fills."""


class MapView(QtWidgets.QWidget):
    def __init__(self, colours: dict[str, str], span: int) -> None:
        super().__init__()
        self.strips: list[Strip] = []
        self._colours, self._span = colours, span
        self._maps: list[ErrorMap] = []

    def set_span(self, span: int) -> None:
        self._span = span
        self.show_maps(self._maps)

    def show_maps(self, maps: list[ErrorMap]) -> None:
        self._maps, self.strips = maps, []
        on_channel = [each for each in maps if each.channel is not None]
        shared = self._start(on_channel) if on_channel else 0
        for name, shown in zip(self._colours, maps, strict=True):
            # Codes that met the same burst show the same stretch of the channel.
            middle = shared + self._span // 2
            same = shown.channel is not None and np.any(
                abs(shown.channel - middle) < self._span // 40
            )
            start = shared if same else self._start([shown])
            for key, step in _STEPS.items():
                if (places := getattr(shown, key)) is not None:
                    inside = places[(places >= start) & (places < start + self._span)]
                    self.strips.append(Strip(name, step, inside - start, shown.length - start))
        rows = len(self.strips) * (self.fontMetrics().height() + 2)
        self.setMinimumHeight(rows + _GAP * len(maps))
        self.update()

    def _start(self, maps: list[ErrorMap]) -> int:
        """As an oscilloscope triggers: the densest errors go in the middle."""
        places = maps[0].decoded if maps[0].channel is None else maps[0].channel
        spare = min(each.length for each in maps) - self._span
        # Away from the ends of the frame, if there is a choice.
        inner = places[(places >= self._span // 2) & (places <= spare + self._span // 2)]
        places = inner if len(inner) else places
        if spare <= 0 or not len(places):
            return 0
        near = self._span // 40
        density = np.searchsorted(places, places + near) - np.searchsorted(places, places - near)
        return int(np.clip(places[density.argmax()] - self._span // 2, 0, spare))

    def paintEvent(self, event: QtGui.QPaintEvent) -> None:
        painter, plain, bold = QtGui.QPainter(self), self.font(), self.font()
        bold.setBold(True)
        width = self.fontMetrics().horizontalAdvance
        steps = max(map(QtGui.QFontMetrics(bold).horizontalAdvance, self._colours)) + 2 * _GAP
        left = steps + max(map(width, _STEPS.values())) + _GAP
        right = self.width() - width("00,000 wrong") - _GAP
        height = (self.height() - _GAP * (len(self._colours) - 1)) // max(1, len(self.strips))
        top, named = -_GAP, None

        def write(x: int, text: str) -> None:
            painter.drawText(x, top, self.width(), height, QtCore.Qt.AlignVCenter, text)

        for name, step, places, length in self.strips:
            colour = QtGui.QColor(self._colours[name])
            if name != named:
                top, named = top + _GAP, name
                painter.setFont(bold)
                painter.setPen(colour)
                write(0, name)
            painter.setFont(plain)
            painter.setPen(self.palette().windowText().color())
            write(steps, step)
            write(right + _GAP, f"{len(places):,} wrong")
            scale = (right - left) / self._span
            filled = round(min(length, self._span) * scale)
            painter.fillRect(left, top + 1, filled, height - 2, QtCore.Qt.white)
            for x in np.unique((places * scale).astype(int)).tolist():
                painter.fillRect(left + x, top + 1, max(1, int(scale)), height - 2, colour)
            top += height
