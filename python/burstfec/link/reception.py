# SPDX-License-Identifier: GPL-3.0-or-later
"""Receives the link's frames from a recording, a socket or a radio."""

from __future__ import annotations

import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import closing
from functools import partial
from typing import Any

import pmt

from ..burstfec_python.link import ReceivedFrame, ReceiveEngine
from ..burstfec_python.link_blocks import frame_report
from ..core.items import Array
from ..iq.radios import is_radio
from ..iq.source import Source
from ..iq.survey import Survey
from .baseband import Backlog, Baseband
from .link_statistics import LinkStatistics


class Reception(ABC):
    def __init__(self, spec: str, statistics: LinkStatistics) -> None:
        self.statistics = statistics
        self.survey: Survey | None = None
        self._spec = spec
        # It refuses a wrong spec before any radio is opened.
        self._receiver = ReceiveEngine(spec)
        self._news = time.monotonic()

    @property
    @abstractmethod
    def complete(self) -> bool:
        """There is no need to listen further."""

    @property
    @abstractmethod
    def progress(self) -> tuple[int, int | None]:
        """How much has come, and of how much. That is None until anything has."""

    @abstractmethod
    def problem(self, sought: str) -> str | None:
        """Ends the reception, and says why it failed. `sought` is the signal looked for."""

    @abstractmethod
    def _take(self, frame: ReceivedFrame, report: dict[str, Any]) -> None: ...

    @property
    def stale_seconds(self) -> float:
        """Since anything new came."""
        return time.monotonic() - self._news

    @property
    def heard_a_header(self) -> bool:
        counts = self._receiver.counts
        return any((counts.intact, counts.failed, counts.other_code, counts.unplanned))

    def run(
        self, source: Source, rate: float, baud: float, search: float, stop: Callable[[], bool]
    ) -> None:
        """Until it is complete, the source ends, or `stop` says so."""
        band = Baseband.of(source, rate, baud, search)
        backlog = Backlog(band.sps * baud)
        is_overloaded = backlog.is_overloaded if is_radio(source.name) else None
        self._source, self._band = source, band
        self._new_receiver = partial(
            ReceiveEngine, self._spec, band.sps, band.search / baud, is_overloaded
        )
        self._receiver, self._news = self._new_receiver(), time.monotonic()
        self.survey = Survey(rate, audio=source.audio)
        watched = self.survey.watching(source.chunks(stop), lambda: not self.heard_a_header)
        with closing(backlog.watching(band.samples(watched))) as chunks:
            for chunk in chunks:
                self._process(chunk)
                if self.complete:
                    break
        self._finish()
        self.statistics.end_run()

    def _process(self, chunk: Array) -> None:
        self._deliver(self._receiver.process(chunk))

    def _finish(self) -> None:
        self._deliver(self._receiver.finish())

    def _deliver(self, frames: list[ReceivedFrame]) -> None:
        for frame in frames:
            if self.complete:
                return
            report = pmt.to_python(frame_report(frame, self.statistics.trace is not None))
            report["carriers"] = self._band.without_dc_spike(report["carriers"])
            if report["given_up"]:
                self._source.note(
                    "samples come faster than they can be decoded; weak frames are lost"
                )
            self._take(frame, report)

    def _why_no_frame(self, sought: str) -> str:
        if self._receiver.counts.unread_headers:
            return (
                "the link's pilots were heard, but no header could be read: the signal is too "
                "weak or distorted, or of a newer air format"
            )
        seen = self.survey.findings() if self.survey else "nothing"
        return f"no frame was found {sought}. The input holds {seen}"
