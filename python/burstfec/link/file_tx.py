# SPDX-License-Identifier: GPL-3.0-or-later
"""Sends a file to a recording, a socket or a radio."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable
from typing import BinaryIO

from ..iq.outputs import Sink
from ..iq.source import Chunks
from .pieces import Outgoing
from .slots import SLOT_SYMBOLS
from .speeds import USUAL_SPS
from .transmitter import MOST_SPS, Transmitter


class FileTransmission:
    def __init__(
        self, file: BinaryIO, spec: str, sink: Sink, baud: float, passes: int | None
    ) -> None:
        """With no number of `passes`, it goes round for ever."""
        whole = round(sink.rate / baud)
        # The transmitter shapes at whole samples per symbol, and the sink resamples the rest.
        self._sps = (
            whole if whole <= MOST_SPS and math.isclose(whole * baud, sink.rate) else USUAL_SPS
        )
        self._transmitter = Transmitter(spec, self._sps)
        self._sink, self._baud, self._passes = sink, baud, passes
        self._frame_symbols = self._transmitter.frame.slots * SLOT_SYMBOLS
        self.outgoing = Outgoing(file, self._transmitter.packet_size)
        self.frames_in_a_pass = len(self.outgoing.offsets)
        self.total_frames = passes and passes * self.frames_in_a_pass

    def run(self, advance: Callable[[], None]) -> None:
        """Calls `advance` for each frame."""
        one_pass = self.frames_in_a_pass * self._frame_symbols / self._baud
        self._sink.write(
            self._samples(advance),
            self._sps * self._baud,
            baud=self._baud,
            seconds=one_pass * (self._passes or math.inf),
            enough=one_pass if self._passes else math.inf,
        )

    def _samples(self, advance: Callable[[], None]) -> Chunks:
        transmitter = self._transmitter
        for _ in itertools.islice(itertools.count(), self._passes):
            for packet in self.outgoing.packets():
                transmitter.packer.add(packet)
                yield from transmitter.next_frame()
                advance()
        if self._sink.live:
            yield transmitter.silence()

    @property
    def frames_sent(self) -> int:
        """Those that have left, and not those that wait in a buffer."""
        frames = round(self._sink.seconds_sent * self._baud) // self._frame_symbols
        return min(frames, self.total_frames or frames)

    def sent(self) -> dict[str, float]:
        """The file's bytes count once, however many passes went out."""
        frames = self.frames_sent
        size = min(frames * self.outgoing.offsets.step, self.outgoing.size)
        symbols = frames * self._frame_symbols
        rate = 8 * size / (2 * symbols) if symbols else 0
        return {"bytes": size, "frames": frames, "symbols": symbols, "rate": rate}
