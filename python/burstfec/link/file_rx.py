# SPDX-License-Identifier: GPL-3.0-or-later
"""Receives a file from a recording, a socket or a radio."""

from __future__ import annotations

import time
from collections.abc import Callable
from contextlib import closing
from typing import BinaryIO

from ..iq.filters import down_converted
from ..iq.source import Chunks, Source, check_in_band
from ..iq.survey import Survey
from .carrier_search import REACH, find_carrier
from .front_end import SPS
from .link_statistics import LinkStatistics
from .losses import Losses
from .packing import largest_in
from .pieces import Incoming, piece_size
from .receiver import ReceivedFrame, Receiver
from .speeds import RECEIVED_WIDTH, audio_carrier


class FileReception:
    def __init__(self, receiver: Receiver, target: BinaryIO, statistics: LinkStatistics) -> None:
        self.receiver = receiver
        self.incoming = Incoming(target)
        self.statistics = statistics
        self.losses = Losses(
            receiver.frame.code.rate, piece_size(largest_in(receiver.frame.capacity))
        )
        self.survey: Survey | None = None
        self._news = time.monotonic()

    @property
    def stale_seconds(self) -> float:
        """Since the last new piece of the file."""
        return time.monotonic() - self._news

    def run(
        self, source: Source, rate: float, baud: float, search: float, stop: Callable[[], bool]
    ) -> None:
        """Until the file is whole, the source ends, or `stop` says so."""
        self._news = time.monotonic()
        with closing(self._baseband(source, rate, baud, search, stop)) as chunks:
            for chunk in chunks:
                self._deliver(self.receiver.process(chunk))
                if self.incoming.complete:
                    break
        self.losses.quiet_slots = self.receiver.quiet_slots
        self._deliver(self.receiver.finish())
        self.statistics.end_run()

    def _baseband(
        self, source: Source, rate: float, baud: float, search: float, stop: Callable[[], bool]
    ) -> Chunks:
        offset = source.offset
        if offset is None:
            offset = audio_carrier(baud) if source.audio else 0
        check_in_band(rate, offset, baud, audio=source.audio)
        self.survey = Survey(rate, audio=source.audio)
        chunks = self.survey.watching(source.chunks(stop), lambda: not self.receiver.counts)
        if search > REACH * baud:
            offset, chunks = find_carrier(chunks, rate, baud, offset, search)
            # Audio has a mirror image at negative frequencies.
            offset = abs(offset) if source.audio else offset
        return down_converted(
            chunks, rate, SPS * baud, offset=offset, width=RECEIVED_WIDTH * baud, audio=source.audio
        )

    def _deliver(self, frames: list[ReceivedFrame]) -> None:
        for frame in frames:
            if self.incoming.complete:
                return
            self.statistics.add(frame.report(self.receiver.frame))
            self.losses.add(frame)
            for packet in frame.packets:
                if self.incoming.add(packet):
                    self._news = time.monotonic()

    def problem(self, sought: str) -> str | None:
        """Why the file is not whole. `sought` says what signal was looked for."""
        if self.incoming.size is None:
            return self._why_nothing(sought)
        if self.incoming.gaps:
            return self.losses.explain(self.incoming, self.receiver.counts["missed"])
        if not self.incoming.matches_its_digest():
            return "the file does not match its checksum; did it change while it was being sent?"
        return None

    def _why_nothing(self, sought: str) -> str:
        counts = self.receiver.counts
        if counts["intact"]:
            return "frames arrived, but they hold no file; is the sender burstfec tx?"
        if counts["failed"]:
            return (
                f"{counts['failed']} frames were heard, but none could be decoded: "
                f"{self.losses.likely_cause()}"
            )
        if counts["other_code"]:
            return "the sender uses another code; give the same --code at both ends"
        if counts["other_version"]:
            return "the sender uses a newer air format; upgrade gr-burstfec"
        seen = self.survey.findings() if self.survey else "nothing"
        return f"no frame was found {sought}. The input holds {seen}"
