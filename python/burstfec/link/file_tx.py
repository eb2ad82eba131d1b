# SPDX-License-Identifier: GPL-3.0-or-later
"""Sends a file to a recording, a socket or a radio."""

from __future__ import annotations

import itertools
import math
import time
from collections.abc import Callable, Iterable, Iterator
from typing import Any, BinaryIO

import numpy as np
from gnuradio import gr

from ..core.items import Array
from ..runtime.flowgraphs import ChunkSource, run_until
from .pieces import Outgoing
from .transmitter import Transmitter

_PATIENCE = 5
"""Seconds to wait for a receiver that has had a whole pass and takes no more."""


class FileTransmission:
    def __init__(self, file: BinaryIO, transmitter: Transmitter, passes: int | None) -> None:
        """With no number of `passes`, it goes round for ever."""
        self.transmitter = transmitter
        self.outgoing = Outgoing(file, transmitter.packet_size)
        self.frames = 0
        self._passes = passes

    @property
    def total_frames(self) -> int | None:
        return self._passes and self._passes * len(self.outgoing.offsets)

    @property
    def frame_samples(self) -> int:
        return self.transmitter.frame.slots * self.transmitter.slot_samples

    def samples(self, advance: Callable[[], None]) -> Iterator[Array]:
        for _ in itertools.islice(itertools.count(), self._passes):
            for packet in self.outgoing.packets():
                self.transmitter.packer.add(packet)
                yield from self.transmitter.next_frame()
                self.frames += 1
                advance()

    def play(self, samples: Iterable[Array], sink: Any, rate: float | None) -> None:
        """Streams to a radio at `rate`, or to a socket."""
        # A radio needs up to a second to settle, and drops what it still holds when it is stopped.
        quiet = [self.transmitter.silence()] * math.ceil(
            (rate or 1) / self.transmitter.slot_samples
        )
        source = ChunkSource(itertools.chain(quiet if rate else [], samples, quiet), np.complex64)
        graph = gr.top_block()
        graph.connect(source, sink)
        one_pass = len(self.outgoing.offsets) * self.frame_samples
        taken, since = 0, time.monotonic()

        def receiver_left() -> bool:
            nonlocal taken, since
            if sink.nitems_read(0) > taken:
                taken, since = sink.nitems_read(0), time.monotonic()
            return taken >= one_pass and time.monotonic() - since > _PATIENCE

        run_until(graph, lambda: rate is None and self._passes is not None and receiver_left())
        if source.error:
            raise source.error
