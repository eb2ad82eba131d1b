# SPDX-License-Identifier: GPL-3.0-or-later
"""Says why parts of a file did not arrive."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from .link_statistics import obstacles
from .pieces import Incoming

_LISTED_GAPS = 20
# The receiver's estimate of its margin may be this far out.
_MARGIN_ERROR_DB = 1.5
# Less time than this in bursts costs a frame under a decibel.
_TELLING_BURST_SHARE = 0.15
# A decoder of the wrong code takes its own errors for bursts, but for less time than this.
_FATAL_BURST_SHARE = 0.5
# No header is read at a lower Es/N0, so the training runs that measured it were not there.
_LEAST_HEADER_DB = -7
# A source that goes on for so many symbols after the last frame heard did not end in a frame.
_SYMBOLS_TO_THE_END = 17_440
_STRONGER_MODE = {None: "standard", "fast": "standard", "standard": "robust"}


class Losses:
    def __init__(self) -> None:
        self.quiet_symbols = 0.0
        """How long the source went on after the last frame that was heard."""
        self._damaged = self._damaged_at_the_end = 0
        self._damaged_at_the_start: int | None = None
        self._sums = np.zeros(4)
        """Over the damaged frames: Es/N0, margin, share in bursts, and those given up."""
        self._last_damaged: dict[str, Any] = {}
        self._best_db = -math.inf
        self._frame_bytes = 0

    def add(self, report: dict[str, Any]) -> None:
        """Takes one message of link_rx's status port."""
        self._frame_bytes = max(self._frame_bytes, report["data_bits"] // 8)
        if report["status"] != "failed":
            self._best_db = max(self._best_db, report["snr_db"])
            if self._damaged_at_the_start is None:
                self._damaged_at_the_start = self._damaged
            self._damaged_at_the_end = 0
            return
        self._damaged += 1
        self._damaged_at_the_end += 1
        self._last_damaged = report
        self._sums += [report[key] for key in ("snr_db", "margin_db", "burst_share", "given_up")]

    def suggest_another_code(self) -> bool:
        """Whether the damaged frames are of the mode custom, and the path does not explain them."""
        if self._last_damaged.get("mode") != "custom":
            return False
        snr_db, margin_db, burst_share, given_up = self._sums / self._damaged
        is_good_path = margin_db > _MARGIN_ERROR_DB and burst_share < _FATAL_BURST_SHARE
        return bool(not given_up and (is_good_path or snr_db < _LEAST_HEADER_DB))

    def likely_cause(self) -> str:
        """Of the frames that were heard but could not be decoded."""
        seen = obstacles(self._last_damaged["echoes"], self._last_damaged["carriers"])
        cause = self._main_cause(self._last_damaged.get("mode"))
        return f"{cause} (the receiver saw {' and '.join(seen)})" if seen else cause

    def _main_cause(self, mode: str | None) -> str:
        snr_db, margin_db, burst_share, given_up = self._sums / self._damaged
        if given_up >= 1 / 2:
            return "this computer had no time for them; lower the symbol rate, or record first"
        if burst_share > _TELLING_BURST_SHARE:
            return (
                f"bursts took {burst_share:.0%} of their time, so the likely cause is a fade, "
                "interference or dropped samples that outlasted the code"
            )
        if margin_db > _MARGIN_ERROR_DB:
            return (
                f"their Es/N0 of {snr_db:.1f} dB would do, so the likely cause is a fade, "
                "interference or dropped samples that outlasted the code"
            )
        if self._best_db - (snr_db - margin_db) > 2 * _MARGIN_ERROR_DB:
            return f"the Es/N0 fell from {self._best_db:.1f} to {snr_db:.1f} dB, as in a long fade"
        stronger = _STRONGER_MODE.get(mode)
        advice = f", so try tx --mode {stronger}" if stronger else ""
        return f"at an Es/N0 of {snr_db:.1f} dB, the signal is too weak for this code{advice}"

    def lost_frames(self, unheard: int) -> list[str]:
        """`unheard` counts the frames that only the sequence numbers show."""
        parts = []
        if self._damaged:
            parts.append(f"{_frames(self._damaged)} damaged: {self.likely_cause()}")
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
