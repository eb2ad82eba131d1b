# SPDX-License-Identifier: GPL-3.0-or-later
"""Sends a file to a recording, a socket or a radio."""

from __future__ import annotations

import itertools
import math
from collections import deque
from collections.abc import Callable
from typing import BinaryIO

from ..iq.outputs import Sink
from ..iq.source import Chunks
from ..packets.repair.layout import LEAST_PACKET_SIZE
from ..packets.repair.sender import RepairSender
from . import MOST_SPS
from .pieces import Outgoing
from .speeds import USUAL_SPS
from .transmitter import Transmitter


class FileTransmission:
    def __init__(
        self,
        file: BinaryIO,
        sink: Sink,
        baud: float,
        passes: int | None,
        *,
        spec: str,
        mode: str,
        sender: int,
        repair: float | None = None,
    ) -> None:
        """With no number of `passes`, it goes round for ever."""
        whole = round(sink.rate / baud)
        # The transmitter shapes at whole samples per symbol, and the sink resamples the rest.
        self._sps = (
            whole if whole <= MOST_SPS and math.isclose(whole * baud, sink.rate) else USUAL_SPS
        )
        self._transmitter = Transmitter(spec, mode, self._sps, sender=sender)
        self._sink, self._baud, self._passes = sink, baud, passes
        packet_size = self._transmitter.packet_size
        self.outgoing: Outgoing | RepairSender
        if repair is not None or (passes != 1 and packet_size >= LEAST_PACKET_SIZE):
            self.outgoing = RepairSender(file, packet_size, repair or 0)
        else:
            self.outgoing = Outgoing(file, packet_size)
        self.frames_in_a_pass = self.outgoing.count
        self.total_frames = passes and passes * self.frames_in_a_pass
        self._ends: deque[int] = deque([0])
        """In symbols: of the last frame that has left, and of those that wait in a buffer."""
        self._frames_sent = 0

    def run(self, advance: Callable[[], None]) -> None:
        """Calls `advance` for each frame."""
        samples = self._samples(advance)
        # The first frame's length tells that of the others.
        first = next(samples)
        one_pass = self.frames_in_a_pass * self._ends[-1] / self._baud
        self._sink.write(
            (chunk for chunk in itertools.chain([first], samples)),
            self._sps * self._baud,
            baud=self._baud,
            seconds=one_pass * (self._passes or math.inf),
            enough=one_pass if self._passes else math.inf,
        )

    def close(self) -> None:
        if isinstance(self.outgoing, RepairSender):
            self.outgoing.close()

    def _samples(self, advance: Callable[[], None]) -> Chunks:
        transmitter = self._transmitter
        for _ in itertools.islice(itertools.count(), self._passes):
            for packet in self.outgoing.packets():
                transmitter.add(packet)
                frame = transmitter.next_frame()
                self._ends.append(self._ends[-1] + transmitter.available // self._sps)
                yield from frame
                self._count_those_sent()
                advance()
        if self._sink.live:
            yield from transmitter.silence()

    def _count_those_sent(self) -> None:
        symbols = round(self._sink.seconds_sent * self._baud)
        while len(self._ends) > 1 and self._ends[1] <= symbols:
            self._ends.popleft()
            self._frames_sent += 1

    @property
    def frames_sent(self) -> int:
        """Those that have left, and not those that wait in a buffer."""
        self._count_those_sent()
        return self._frames_sent

    def sent(self) -> dict[str, float]:
        """The file's bytes count once, however many passes went out."""
        frames, symbols = self.frames_sent, self._ends[0]
        size = self.outgoing.bytes_in(frames)
        rate = 8 * size / (2 * symbols) if symbols else 0
        return {"bytes": size, "frames": frames, "symbols": symbols, "rate": rate}
