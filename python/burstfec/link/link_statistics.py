# SPDX-License-Identifier: GPL-3.0-or-later
"""Error rates, losses and burst lengths, added up frame by frame."""

from __future__ import annotations

import math
from collections import Counter, deque
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..core.items import Array
from ..files.traces import TraceWriter

GUARD = 64
HISTORY_FRAMES = 60
MARGIN_ERROR_DB = 1.5
"""The receiver's estimate of its margin may be this far out."""
# A frame's margin speaks for the link only if so many before it have arrived too.
_FRAMES_FOR_A_MARGIN = 10
_OF_THE_LAST_FRAME = (
    "snr_db",
    "margin_db",
    "mode",
    "sender",
    "carrier_offset",
    "burst_share",
    "iterations",
    "echoes",
    "carriers",
)
Levels = Sequence[tuple[float, float]]
"""Of echoes or carriers: where each lies, and its level in dB."""


class FrameReading(NamedTuple):
    snr_db: float | None
    margin_db: float | None
    failed: bool


def obstacles(echoes: Levels, carriers: Levels) -> list[str]:
    """The strongest of each kind, in words."""
    found = []
    if echoes:
        delay, level_db = max(echoes, key=lambda echo: echo[1])
        many = "an echo" if len(echoes) == 1 else f"{len(echoes)} echoes, with the strongest"
        found.append(f"{many} of {round(level_db)} dB at {round(delay, 1) + 0:+.1f} symbols")
    if carriers:
        offset, level_db = max(carriers, key=lambda carrier: carrier[1])
        many = (
            "a carrier" if len(carriers) == 1 else f"{len(carriers)} carriers, with the strongest"
        )
        found.append(
            f"{many} of {round(level_db):+} dB at {round(offset, 2) + 0:+.2f} of the symbol rate"
        )
    return found


class LinkStatistics:
    """Errors with fewer than `guard` clean bits between them are one burst, if three or more."""

    def __init__(self, guard: int = GUARD, trace: TraceWriter | None = None) -> None:
        if guard < 1:
            raise ValueError(f"the guard must be at least 1 bit, not {guard}")
        self.trace = trace
        self.trace_error: OSError | None = None
        """Why the trace ended early. The link goes on without it."""
        self._guard = guard
        self.reset()

    def reset(self) -> None:
        """Forgets all frames. The trace goes on."""
        self.history: deque[FrameReading] = deque(maxlen=HISTORY_FRAMES)
        self.spectrum: tuple[Array, Array] | None = None
        """Of the last frame: frequencies in symbol rates, and levels in dB."""
        self._since_a_loss = math.inf
        self._sums: Counter[str] = Counter()
        self._last: dict[str, Any] = dict.fromkeys(_OF_THE_LAST_FRAME)
        self._ended: list[int] = []
        self._longest_burst = 0
        self._shortest_gap: int | None = None
        self._break_off()

    def _break_off(self) -> None:
        self._open: tuple[int, int, int] | None = None
        """First error, last error and number of errors of a run that the next frame may extend."""
        self._burst_end: int | None = None

    def add(self, report: dict[str, Any]) -> list[int]:
        """Takes a message of link_rx's status port. Returns the lengths of the bursts it ended."""
        self._ended = []
        bits, missed = report["coded_bits"], report["missed_frames"]
        failed, cut = report["status"] == "failed", report.get("cut", False)
        # That a recording ends within a frame, or that the user stops, is no loss of the link's.
        heard, damaged = not (cut and failed), failed and not cut
        errors = None if cut else report.get("errors")
        self._sums.update(frames=missed + heard, lost=missed + damaged)
        self._sums.update(unchecked=missed + (damaged and errors is None))
        self._since_a_loss = 0 if missed or damaged else self._since_a_loss + 1
        if heard and not (cut and self.history):
            self._keep_readings(report)
        if missed or errors is None:
            self.end_run()
        if errors is not None:
            self._add_errors(errors.astype(np.int64) + self._sums["bits"], bits)
            self._sums.update(bits=bits, errors=len(errors))
            self._sums.update(data_bits=report["data_bits"], data_errors=report["data_errors"])
        if self.trace:
            try:
                self.trace.add(report)
            except OSError as error:
                self.trace_error = error
                self.close()
        return self._ended

    def _keep_readings(self, report: dict[str, Any]) -> None:
        last = {key: report.get(key) for key in _OF_THE_LAST_FRAME}
        failed = report["status"] == "failed"
        self.history.append(FrameReading(last["snr_db"], last["margin_db"], failed))
        if self._since_a_loss < _FRAMES_FOR_A_MARGIN and (last["margin_db"] or 0) > MARGIN_ERROR_DB:
            last["margin_db"] = None
        self._last = last
        self._sums.update(given_up=report.get("given_up", False))
        if (levels := report.get("spectrum")) is not None:
            self.spectrum = report["spectrum_span"] * np.linspace(-0.5, 0.5, len(levels)), levels

    def close(self) -> None:
        """Ends the trace."""
        trace, self.trace = self.trace, None
        try:
            if trace:
                trace.close()
        except OSError as error:
            self.trace_error = self.trace_error or error

    def end_run(self) -> None:
        if self._open:
            self._count(*self._open)
        self._break_off()

    def _add_errors(self, positions: Array, bits: int) -> None:
        runs = [self._open] if self._open else []
        if len(positions):
            edges = np.r_[0, np.flatnonzero(np.diff(positions) > self._guard) + 1, len(positions)]
            columns = positions[edges[:-1]], positions[edges[1:] - 1], np.diff(edges)
            runs += zip(*(column.tolist() for column in columns), strict=True)
        if self._open and len(runs) > 1 and runs[1][0] - runs[0][1] <= self._guard:
            runs[:2] = [(runs[0][0], runs[1][1], runs[0][2] + runs[1][2])]
        may_go_on = bool(runs) and self._sums["bits"] + bits - runs[-1][1] <= self._guard
        self._open = runs.pop() if may_go_on else None
        for run in runs:
            self._count(*run)

    def _count(self, first: int, last: int, errors: int) -> None:
        # One wrong DQPSK symbol makes two wrong bits, which is noise and no burst.
        if errors < 3:
            return
        self._ended.append(last - first + 1)
        self._sums["bursts"] += 1
        self._sums["burst_bits"] += last - first + 1
        self._longest_burst = max(self._longest_burst, last - first + 1)
        if self._burst_end is not None:
            gap = first - self._burst_end - 1
            self._sums["gaps"] += 1
            self._sums["gap_bits"] += gap
            self._shortest_gap = min(self._shortest_gap or gap, gap)
        self._burst_end = last

    def readings(self) -> dict[str, Any]:
        sums = self._sums.copy()

        def ratio(part: str, whole: str) -> float | None:
            return sums[part] / sums[whole] if sums[whole] else None

        # The frames whose errors are unknown are the worst, so a rate without them would flatter.
        is_whole = not sums["unchecked"]
        return {
            "frames": sums["frames"],
            "lost_frames": sums["lost"],
            "frame_loss": ratio("lost", "frames"),
            "given_up_frames": sums["given_up"],
            "unchecked_frames": sums["unchecked"],
            **self._last,
            "bits": sums["bits"],
            "errors": sums["errors"],
            "error_rate_before": ratio("errors", "bits") if is_whole else None,
            "error_rate_after": ratio("data_errors", "data_bits") if is_whole else None,
            "why_unknown": self._why_unknown(),
            "bursts": sums["bursts"],
            "mean_burst": ratio("burst_bits", "bursts"),
            "longest_burst": self._longest_burst or None,
            "mean_gap": ratio("gap_bits", "gaps"),
            "shortest_gap": self._shortest_gap,
        }

    def _why_unknown(self) -> str | None:
        if count := self._sums["unchecked"]:
            return f"the errors in {count:,} lost frame{'s' * (count > 1)} could not be counted"
        return None if self._sums["bits"] else "no whole frame has been heard"

    def summary(self) -> str:
        found = self.readings()
        if not found["frames"]:
            return "no frame yet"
        parts = ["Es/N0 unknown" if found["snr_db"] is None else "Es/N0 {snr_db:.1f} dB"]
        parts.append("{lost_frames} of {frames} frames lost")
        if found["given_up_frames"]:
            parts.append("{given_up_frames} given up for lack of time")
        if found["margin_db"] is not None:
            parts.append("margin {margin_db:.1f} dB in {mode} mode")
        parts += obstacles(found["echoes"] or [], found["carriers"] or [])
        if found["why_unknown"]:
            parts.append("error rate unknown, since {why_unknown}")
        else:
            parts.append(
                "error rate {error_rate_before:.2g} before decoding, {error_rate_after:.2g} after"
            )
        if found["bursts"]:
            parts.append("bursts of {mean_burst:.0f} bits (longest {longest_burst})")
        if found["mean_gap"]:
            parts.append("gaps of {mean_gap:.0f} (shortest {shortest_gap})")
        return "; ".join(parts).format(**found)
