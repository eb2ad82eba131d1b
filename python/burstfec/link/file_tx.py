# SPDX-License-Identifier: GPL-3.0-or-later
"""Sends a file to a recording, a socket or a radio."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterator
from typing import BinaryIO

from ..iq.outputs import Sink
from ..packets.repair.layout import LEAST_PACKET_SIZE
from ..packets.repair.sender import RepairSender
from .pieces import Outgoing
from .transmission import Transmission


class FileTransmission(Transmission):
    """Its parts are single frames."""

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
        super().__init__(sink, baud, spec, mode, sender)
        self._passes = passes
        packet_size = self._transmitter.packet_size
        self.outgoing: Outgoing | RepairSender
        if repair is not None or (passes != 1 and packet_size >= LEAST_PACKET_SIZE):
            self.outgoing = RepairSender(file, packet_size, repair or 0)
        else:
            self.outgoing = Outgoing(file, packet_size)
        self.frames_in_a_pass = self.outgoing.count
        self.total_frames = passes and passes * self.frames_in_a_pass

    def run(self, advance: Callable[[], None]) -> None:
        """Calls `advance` for each frame."""
        samples = self._samples(self._frames(), advance)
        # The first frame's length tells that of the others.
        first = next(samples)
        one_pass = self.frames_in_a_pass * self._ends[-1] / self._baud
        self._write(
            (chunk for chunk in itertools.chain([first], samples)),
            seconds=one_pass * (self._passes or math.inf),
            enough=one_pass if self._passes else math.inf,
        )

    def close(self) -> None:
        if isinstance(self.outgoing, RepairSender):
            self.outgoing.close()

    def _frames(self) -> Iterator[None]:
        for _ in itertools.islice(itertools.count(), self._passes):
            for packet in self.outgoing.packets():
                self._transmitter.add(packet)
                self._transmitter.send_frame()
                yield

    def sent(self) -> dict[str, float]:
        """The file's bytes count once, however many passes went out."""
        frames, symbols = self.parts_sent, self._ends[0]
        size = self.outgoing.bytes_in(frames)
        rate = 8 * size / (2 * symbols) if symbols else 0
        return {"bytes": size, "frames": frames, "symbols": symbols, "rate": rate}
