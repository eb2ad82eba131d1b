# SPDX-License-Identifier: GPL-3.0-or-later
"""Receives a file from any source block."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import Any, BinaryIO

from gnuradio import gr

from ..runtime.flowgraphs import run_until
from .blocks import Receiving, front_end
from .link_statistics import LinkStatistics
from .pieces import Incoming
from .receiver import ReceivedFrame, Receiver


class FileReception:
    def __init__(self, receiver: Receiver, target: BinaryIO, tally: LinkStatistics) -> None:
        self.receiver = receiver
        self.incoming = Incoming(target)
        self.tally = tally
        self._error: Exception | None = None
        self._news = time.monotonic()

    def run(
        self,
        source: Any,
        sps: float,
        timeout: float | None,
        show: Callable[[], None],
        wake: Callable[[], None] | None = None,
    ) -> None:
        """Until the file is whole, the source ends, or nothing new comes for `timeout` seconds."""
        block = Receiving(self.receiver, self._deliver)
        graph = gr.top_block()
        graph.connect(source, *front_end(sps), block)
        self._news = time.monotonic()

        def done() -> bool:
            show()
            stale = timeout is not None and time.monotonic() - self._news > timeout
            return self.incoming.complete or self._error is not None or stale

        try:
            run_until(graph, done, wake)
        except KeyboardInterrupt:
            if self.incoming.size is None:
                raise
        for frame in self.receiver.finish():
            self._deliver(frame)
        self.tally.end_run()
        if self._error:
            raise self._error

    def _deliver(self, frame: ReceivedFrame) -> None:
        if self.incoming.complete or self._error:
            return
        try:
            self.tally.add(frame.report(self.receiver.frame))
            for packet in frame.packets:
                if self.incoming.add(packet):
                    self._news = time.monotonic()
        except OSError as error:
            self._error = error

    def why_nothing(self, sps: float) -> str:
        counts = self.receiver.counts
        if counts["intact"]:
            return "frames arrived, but they hold no file; is the sender burstfec tx?"
        if counts["failed"]:
            return (
                f"{counts['failed']} frames were heard, but none could be decoded: "
                "the signal is too weak or too broken"
            )
        if counts["other_code"]:
            return "the sender uses another code; give the same --code at both ends"
        if counts["other_version"]:
            return "the sender uses a newer air format; upgrade gr-burstfec"
        return (
            "no frame was found: there is only noise or silence, or the signal is off tune, "
            f"shorter than a frame, or not at {sps:g} samples per symbol (--sps)"
        )
