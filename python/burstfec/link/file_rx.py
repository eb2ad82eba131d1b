# SPDX-License-Identifier: GPL-3.0-or-later
"""Receives a file from a recording, a socket or a radio."""

from __future__ import annotations

import time
from collections.abc import Callable
from contextlib import closing
from typing import BinaryIO

import pmt

from ..burstfec_python.link import ReceivedFrame, ReceiveEngine
from ..burstfec_python.link_blocks import frame_report
from ..iq.radios import is_radio
from ..iq.source import Source
from ..iq.survey import Survey
from ..packets.repair.layout import is_repair_packet
from ..packets.repair.receiver import RepairReceiver
from .baseband import Backlog, Baseband
from .link_statistics import LinkStatistics
from .losses import Losses
from .pieces import Incoming

_OTHER_CODE = "the sender uses another code; give the same --code at both ends"
_WRONG_CHECKSUM = "the file does not match its checksum; did it change while it was being sent?"


class FileReception:
    """`keep_as` starts the name of the file in which repair packets wait for a later run."""

    def __init__(
        self, spec: str, target: BinaryIO, statistics: LinkStatistics, keep_as: str | None = None
    ) -> None:
        self._plain = Incoming(target)
        self.repair = RepairReceiver(target, keep_as)
        self.statistics = statistics
        self.losses = Losses()
        self.survey: Survey | None = None
        self._spec = spec
        # It refuses a wrong spec before any radio is opened.
        self._receiver = ReceiveEngine(spec)
        self._news = time.monotonic()

    @property
    def incoming(self) -> Incoming | RepairReceiver:
        """Whichever has heard of a file first."""
        return self._plain if self.repair.size is None else self.repair

    @property
    def stale_seconds(self) -> float:
        """Since the last new piece of the file."""
        return time.monotonic() - self._news

    @property
    def heard_a_header(self) -> bool:
        counts = self._receiver.counts
        return any((counts.intact, counts.failed, counts.other_code))

    def run(
        self, source: Source, rate: float, baud: float, search: float, stop: Callable[[], bool]
    ) -> None:
        """Until the file is whole, the source ends, or `stop` says so."""
        band = Baseband.of(source, rate, baud, search)
        backlog = Backlog(band.sps * baud)
        is_overloaded = backlog.is_overloaded if is_radio(source.name) else None
        receiver = ReceiveEngine(self._spec, band.sps, band.search / baud, is_overloaded)
        self._receiver, self._news = receiver, time.monotonic()
        self.survey = Survey(rate, audio=source.audio)
        watched = self.survey.watching(source.chunks(stop), lambda: not self.heard_a_header)
        with closing(backlog.watching(band.samples(watched))) as chunks:
            for chunk in chunks:
                self._deliver(receiver.process(chunk), source)
                if self.incoming.complete:
                    break
        self.losses.quiet_symbols = receiver.quiet_symbols
        self._deliver(receiver.finish(), source)
        self.statistics.end_run()

    def _deliver(self, frames: list[ReceivedFrame], source: Source) -> None:
        for frame in frames:
            if self.incoming.complete:
                return
            report = pmt.to_python(frame_report(frame))
            if report["given_up"]:
                source.note("samples come faster than they can be decoded; weak frames are lost")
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
        if counts.failed:
            heard = "1 frame was" if counts.failed == 1 else f"{counts.failed:,} frames were"
            return f"{heard} heard, but none could be decoded: {self.losses.likely_cause()}"
        if counts.unread_headers:
            return (
                "the link's pilots were heard, but no header could be read: the signal is too "
                "weak or distorted, or of a newer air format"
            )
        seen = self.survey.findings() if self.survey else "nothing"
        return f"no frame was found {sought}. The input holds {seen}"
