# SPDX-License-Identifier: GPL-3.0-or-later
"""Receives a file from a recording, a socket or a radio."""

from __future__ import annotations

import time
from typing import Any, BinaryIO

from ..burstfec_python.link import ReceivedFrame
from ..packets.repair.layout import is_repair_packet
from ..packets.repair.receiver import RepairReceiver
from .link_statistics import LinkStatistics
from .losses import Losses
from .pieces import Incoming
from .reception import Reception

_OTHER_CODE = "the sender uses another code; give the same --code at both ends"
_WRONG_CHECKSUM = "the file does not match its checksum; did it change while it was being sent?"


class FileReception(Reception):
    """`keep_as` starts the name of the file in which repair packets wait for a later run."""

    def __init__(
        self, spec: str, target: BinaryIO, statistics: LinkStatistics, keep_as: str | None = None
    ) -> None:
        super().__init__(spec, statistics)
        self._plain = Incoming(target)
        self.repair = RepairReceiver(target, keep_as)
        self.losses = Losses()

    @property
    def incoming(self) -> Incoming | RepairReceiver:
        """Whichever has heard of a file first."""
        return self._plain if self.repair.size is None else self.repair

    @property
    def complete(self) -> bool:
        return self.incoming.complete

    @property
    def progress(self) -> tuple[int, int | None]:
        return self.incoming.received, self.incoming.size

    def _finish(self) -> None:
        self.losses.quiet_symbols = self._receiver.quiet_symbols
        super()._finish()

    def _take(self, frame: ReceivedFrame, report: dict[str, Any]) -> None:
        self.statistics.add(report)
        self.losses.add(report)
        for packet in frame.packets:
            starts_repair = self.incoming.size is None and is_repair_packet(packet)
            if (self.repair if starts_repair else self.incoming).add(packet):
                self._news = time.monotonic()

    def problem(self, sought: str) -> str | None:
        """Ends the file, and says why it is not whole. `sought` is the signal looked for."""
        if self.incoming.size is None:
            return self._why_nothing(sought)
        if self.incoming is self.repair:
            return None if self.repair.finish() else self._why_not_rebuilt()
        if self._plain.gaps:
            return self.losses.explain(self._plain, self._receiver.counts.missed)
        return None if self._plain.matches_its_digest() else _WRONG_CHECKSUM

    def _why_not_rebuilt(self) -> str:
        repair = self.repair
        if repair.complete:
            repair.discard_pieces()
            return _WRONG_CHECKSUM
        parts = [
            f"it takes {(repair.size or 0) - repair.received:,} more bytes to rebuild the file"
        ]
        parts += self.losses.lost_frames(self._receiver.counts.missed)
        if repair.kept_in:
            parts.append(f"run rx again with the same FILE to add to {repair.kept_in}")
        return "; ".join(parts)

    def _why_nothing(self, sought: str) -> str:
        counts = self._receiver.counts
        if self.repair.newer_version:
            return "the sender uses newer repair packets; upgrade gr-burstfec"
        if counts.unplanned:
            return "the sender runs a trial; use burstfec trial receive"
        if counts.intact:
            return "frames arrived, but they hold no file; is the sender burstfec tx?"
        # A fade can leave one marker of a frame on its own, but another code misplaces them all.
        if counts.other_code > max(counts.failed, 1):
            return _OTHER_CODE
        if self.losses.suggest_another_code() or (counts.other_code and not counts.failed):
            return (
                "headers were heard clearly, but no frame could be decoded: unless the signal "
                f"broke off in each, {_OTHER_CODE}"
            )
        if damaged := self.losses.damaged:
            heard = "1 frame was" if damaged == 1 else f"{damaged:,} frames were"
            return f"{heard} heard, but none could be decoded: {self.losses.likely_cause()}"
        if counts.failed:
            # Under another code, a frame can seem longer than it is.
            other = f", or else {_OTHER_CODE}" if self.losses.cut_mode == "custom" else ""
            return f"the input holds only part of a frame{other}"
        return self._why_no_frame(sought)
