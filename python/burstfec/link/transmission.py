# SPDX-License-Identifier: GPL-3.0-or-later
"""Sends the link's frames to a recording, a socket or a radio."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable, Iterable

from ..burstfec_python.trial import TrialFrames
from ..iq.outputs import Sink
from ..iq.source import Chunks
from . import MOST_SPS
from .speeds import USUAL_SPS
from .transmitter import Transmitter


class Transmission:
    """It goes out in parts, of one frame or several."""

    def __init__(
        self,
        sink: Sink,
        baud: float,
        spec: str,
        mode: str,
        sender: int = 0,
        trial: TrialFrames | None = None,
    ) -> None:
        whole = round(sink.rate / baud)
        # The transmitter shapes at whole samples per symbol, and the sink resamples the rest.
        self._sps = (
            whole if whole <= MOST_SPS and math.isclose(whole * baud, sink.rate) else USUAL_SPS
        )
        self._transmitter = Transmitter(spec, mode, self._sps, sender=sender, trial=trial)
        self._sink, self._baud = sink, baud
        self._ends: deque[int] = deque([0])
        """In symbols: of the last part that has left, and of those that wait in a buffer."""
        self._parts_sent = 0

    def _write(self, samples: Chunks, *, seconds: float, enough: float) -> None:
        rate = self._sps * self._baud
        self._sink.write(samples, rate, baud=self._baud, seconds=seconds, enough=enough)

    def _samples(self, parts: Iterable[None], advance: Callable[[], None]) -> Chunks:
        """Each step of `parts` puts one into the transmitter. `advance` is called after each."""
        transmitter = self._transmitter
        for _ in parts:
            self._ends.append(self._ends[-1] + transmitter.available // self._sps)
            yield from transmitter.samples()
            self._count_those_sent()
            advance()
        if self._sink.live:
            yield from transmitter.silence()

    def _count_those_sent(self) -> None:
        symbols = round(self._sink.seconds_sent * self._baud)
        while len(self._ends) > 1 and self._ends[1] <= symbols:
            self._ends.popleft()
            self._parts_sent += 1

    @property
    def parts_sent(self) -> int:
        """Those that have left, and not those that wait in a buffer."""
        self._count_those_sent()
        return self._parts_sent
