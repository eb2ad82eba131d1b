# SPDX-License-Identifier: GPL-3.0-or-later
"""Counts the packets that never came, by the numbers of those that did."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from gnuradio import gr

# Senders that take turns on one channel are each followed on their own.
MOST_STREAMS = 64


@dataclass
class _Stream:
    next_piece: int = 0
    more: bool = False
    """Its latest piece promised another."""
    presumed_lost: int = 0


class Gaps:
    def __init__(self) -> None:
        self._settled = self._failed = 0
        self._streams: dict[int, _Stream] = {}
        self._latest = _Stream()
        self._log = gr.logger("packet_decoder")

    @property
    def lost(self) -> int:
        return self._settled + self._failed

    def note_failure(self) -> None:
        self._failed += 1

    def before(self, details: dict[str, Any]) -> int:
        """How many packets are missing ahead of a good one."""
        missing = self._failed
        if (piece := details.get("piece")) is not None:
            known = self._streams.pop(details["stream"], None)
            if known and piece >= known.next_piece:
                missing = piece - known.next_piece
                self._settled -= known.presumed_lost
            else:
                # The stream is new, or played again. Of the end of the last, only signs are left.
                self._latest.presumed_lost = max(self._failed - piece, int(self._latest.more))
                missing = piece + self._latest.presumed_lost
            self._latest = self._streams[details["stream"]] = _Stream(piece + 1, details["more"])
            if len(self._streams) > MOST_STREAMS:
                del self._streams[next(iter(self._streams))]
        self._settled += missing
        self._failed = 0
        return missing

    def warn(self, missing: int, where: str) -> None:
        self._log.warn(f"{missing:,} packet{'s' * (missing > 1)} lost {where}")

    def end(self) -> None:
        """A piece that still comes, as after a pause of the flowgraph, puts the count right."""
        self._failed = max(self._failed, int(self._latest.more))
        if self._failed:
            self.warn(self._failed, "at the end, and perhaps more")
