# SPDX-License-Identifier: GPL-3.0-or-later
"""Says why parts of a file did not arrive."""

from __future__ import annotations

import math
from collections import Counter
from typing import Any

from ..burstfec_python.link import NAMED_MODES
from .link_statistics import MARGIN_ERROR_DB, obstacles
from .pieces import Incoming

_LISTED_GAPS = 20
# Less time than this in bursts costs a frame under a decibel.
_TELLING_BURST_SHARE = 0.15
# A decoder of the wrong code takes its own errors for bursts, but for less time than this.
_FATAL_BURST_SHARE = 0.5
# The frames of a code of a higher rate end early, and so much of each may then seem to be missing.
_MISSING_SHARE = 2 / 3
# Of a custom code nothing is known, but from the first Es/N0 on a good one of a high rate decodes,
# and from the second even bare DQPSK does.
_GOOD_CODE_DB, _ANY_CODE_DB = 4.5, 18
# A source that goes on for so many symbols after the last frame heard did not end in a frame.
_SYMBOLS_TO_THE_END = 17_440
_STRONGER_MODE = {None: "standard", "fast": "standard", "standard": "robust"}


class Losses:
    def __init__(self) -> None:
        self.quiet_symbols = 0.0
        """How long the source went on after the last frame that was heard."""
        self.cut_mode: str | None = None
        """Of a frame that failed because the input holds only part of it."""
        self.damaged = self._damaged_at_the_end = 0
        self._damaged_at_the_start: int | None = None
        self._sums: Counter[str] = Counter()
        self._counts: Counter[str] = Counter()
        """Of the damaged frames' figures, where they are known."""
        self._last_damaged: dict[str, Any] = {}
        self._best_db = -math.inf
        self._frame_bytes = 0

    def add(self, report: dict[str, Any]) -> None:
        """Takes one message of link_rx's status port."""
        self._frame_bytes = max(self._frame_bytes, report["data_bits"] // 8)
        if report["status"] != "failed":
            self._best_db = max(self._best_db, report["snr_db"] or -math.inf)
            if self._damaged_at_the_start is None:
                self._damaged_at_the_start = self.damaged
            self._damaged_at_the_end = 0
            return
        if report["cut"]:
            self.cut_mode = report.get("mode")
            return
        self.damaged += 1
        self._damaged_at_the_end += 1
        self._last_damaged = report
        for key in ("snr_db", "margin_db", "burst_share", "given_up"):
            if report[key] is not None:
                self._sums[key] += report[key]
                self._counts[key] += 1

    def _mean(self, key: str) -> float:
        """NaN, which fails every comparison, unless most of the damaged frames have the figure."""
        count = self._counts[key]
        return self._sums[key] / count if 2 * count > self.damaged else math.nan

    def suggest_another_code(self) -> bool:
        """Whether the damaged frames are of the mode custom, and the path does not explain them."""
        if self._last_damaged.get("mode") != "custom" or self._mean("given_up"):
            return False
        snr_db, burst_share = self._mean("snr_db"), self._mean("burst_share")
        is_good_path = snr_db > _ANY_CODE_DB and burst_share < _FATAL_BURST_SHARE
        return is_good_path or math.isnan(snr_db) or burst_share > _MISSING_SHARE

    def likely_cause(self) -> str:
        """Of the frames that were heard but could not be decoded."""
        seen = obstacles(self._last_damaged["echoes"], self._last_damaged["carriers"])
        cause = self._main_cause(self._last_damaged.get("mode"))
        return f"{cause} (the receiver saw {' and '.join(seen)})" if seen else cause

    def _main_cause(self, mode: str | None) -> str:
        snr_db, margin_db, burst_share = map(self._mean, ("snr_db", "margin_db", "burst_share"))
        if self._mean("given_up") >= 1 / 2:
            return "this computer had no time for them; lower the symbol rate, or record first"
        if burst_share > _TELLING_BURST_SHARE:
            return (
                f"bursts took {burst_share:.0%} of their time, so the likely cause is a fade, "
                "interference or dropped samples that outlasted the code"
            )
        if math.isnan(snr_db):
            return "no signal could be measured after their headers, as in a long fade"
        enough_db = NAMED_MODES[mode][1] + MARGIN_ERROR_DB if mode in NAMED_MODES else _ANY_CODE_DB
        if snr_db > enough_db and math.isnan(margin_db):
            return (
                f"their Es/N0 of {snr_db:.1f} dB would do, so the likely cause is a fade, "
                "interference or dropped samples that outlasted the code"
            )
        if self._best_db - snr_db > 2 * MARGIN_ERROR_DB:
            return f"the Es/N0 fell from {self._best_db:.1f} to {snr_db:.1f} dB, as in a long fade"
        if mode == "custom" and snr_db > _GOOD_CODE_DB and math.isinf(self._best_db):
            return (
                f"either an Es/N0 of {snr_db:.1f} dB is too weak for this code, or the two ends "
                "were not given the same --code"
            )
        stronger = _STRONGER_MODE.get(mode)
        advice = f", so try tx --mode {stronger}" if stronger else ""
        return f"at an Es/N0 of {snr_db:.1f} dB, the signal is too weak for this code{advice}"

    def lost_frames(self, unheard: int) -> list[str]:
        """`unheard` counts the frames that only the sequence numbers show."""
        parts = []
        if self.damaged:
            parts.append(f"{_frames(self.damaged)} damaged: {self.likely_cause()}")
        if unheard:
            parts.append(f"{_frames(unheard)} not heard at all, as in a deep fade or an overflow")
        return parts

    def explain(self, incoming: Incoming, unheard: int) -> str:
        gaps, size = incoming.gaps, incoming.size or 0
        listed = [f"{start}-{stop - 1}" for start, stop in gaps[:_LISTED_GAPS]]
        if more := len(gaps) - len(listed):
            listed.append(f"and {more} more gaps, which --json lists")
        parts = [
            f"{size - incoming.received:,} of {size:,} bytes are missing: bytes {', '.join(listed)}"
        ]
        parts += self.lost_frames(unheard)
        if gaps[0][0] == 0 and gaps[0][1] > (self._damaged_at_the_start or 0) * self._frame_bytes:
            parts.append("the start of the file was not heard")
        if (
            gaps[-1][1] == size
            and size - gaps[-1][0] > self._damaged_at_the_end * self._frame_bytes
        ):
            cut = self.quiet_symbols < _SYMBOLS_TO_THE_END
            parts.append(
                f"the {'input ended' if cut else 'signal faded or stopped'} before the file did"
            )
        return "; ".join(parts)


def _frames(count: int) -> str:
    return "1 frame was" if count == 1 else f"{count:,} frames were"
