# SPDX-License-Identifier: GPL-3.0-or-later
"""What the frames of a trial showed of the path, in memory that does not grow."""

from __future__ import annotations

from collections import deque
from typing import Any, NamedTuple

import numpy as np

from ..core.items import Array
from ..link.link_statistics import Levels, LinkStatistics, obstacles

_RECENT_FRAMES = 200
_MAP_COLUMNS = 256
BURST_EDGES = np.unique(np.round(2 ** np.arange(1.5, 18.5, 0.5)))
"""Of the classes of length, in coded bits. The last class takes all that are longer."""


class _Reading(NamedTuple):
    snr_db: float | None
    echoes: Levels
    carriers: Levels


class PathRecord:
    def __init__(self, statistics: LinkStatistics) -> None:
        self.burst_counts = np.zeros(len(BURST_EDGES) - 1, np.int64)
        self.error_map: deque[Array] = deque(maxlen=_RECENT_FRAMES)
        """For each recent frame, the share of wrong bits along it."""
        self.recent: deque[_Reading] = deque(maxlen=_RECENT_FRAMES)
        self._statistics = statistics
        self._frames, self._span = 0, 0.0
        self._powers: Any = 0
        self._peaks: Any = -np.inf

    def add(self, report: dict[str, Any]) -> None:
        """Takes the report on a frame whose errors are known."""
        lengths = self._statistics.add(report)
        errors, bits = report["errors"].astype(np.int64), report["coded_bits"]
        np.add.at(self.burst_counts, np.searchsorted(BURST_EDGES[1:-1], lengths, "right"), 1)
        wrong = np.bincount(errors * _MAP_COLUMNS // bits, minlength=_MAP_COLUMNS)
        self.error_map.append(wrong * _MAP_COLUMNS / bits)
        self.recent.append(_Reading(report.get("snr_db"), report["echoes"], report["carriers"]))
        levels = report["spectrum"].astype(float)
        self._frames, self._span = self._frames + 1, report["spectrum_span"]
        self._powers += 10 ** (levels / 10)
        self._peaks = np.maximum(self._peaks, levels)

    def spectrum(self) -> tuple[Array, Array, Array]:
        """Frequencies in symbol rates, and the mean and peak levels there in dB."""
        places = self._span * np.linspace(-0.5, 0.5, len(self._peaks))
        return places, 10 * np.log10(self._powers / self._frames), self._peaks

    def summary(self) -> str:
        found, sentences = self._statistics.readings(), []
        if levels := [each.snr_db for each in self.recent if each.snr_db is not None]:
            low, usual, high = np.percentile(levels, [5, 50, 95])
            sentences.append(
                f"In the last {len(self.recent)} frames the Es/N0 outside bursts was about "
                f"{usual:.1f} dB, and from {low:.1f} to {high:.1f} dB in nine of ten."
            )
        if found["bursts"]:
            gaps = f", with {found['mean_gap']:,.0f} between them" if found["mean_gap"] else ""
            sentences.append(
                f"Bursts lasted {found['mean_burst']:,.0f} coded bits on average{gaps}. The "
                f"longest lasted {found['longest_burst']:,}."
            )
        if seen := obstacles(self.recent[-1].echoes, self.recent[-1].carriers):
            sentences.append(f"The last frame showed {' and '.join(seen)}.")
        return " ".join(sentences)
