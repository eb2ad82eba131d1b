# SPDX-License-Identifier: GPL-3.0-or-later
"""Sends samples to whatever the user names: a recording, a pipe, a socket or a radio."""

from __future__ import annotations

import itertools
import math
import sys
import time
from collections.abc import Iterator
from contextlib import closing

import numpy as np
from gnuradio import gr

from ..core.items import Array
from ..files.output import writing
from ..runtime.flowgraphs import ChunkSource, run_until
from . import radios, raw, sigmf_files, sockets, sound_files
from .filters import up_converted
from .source import Chunks, Tuning, check_in_band
from .streaming import BUFFER_ITEMS

_SETTLING_SECONDS = 1
"""Of silence before and after a transmission, for a radio's synthesiser and its last buffers."""
_PATIENCE_SECONDS = 5


class Sink:
    """For a signal `width` wide. `rate` is the sample rate, which a radio may choose to raise."""

    def __init__(
        self, name: str, tuning: Tuning, *, rate: float, width: float, force: bool
    ) -> None:
        self.name, self.rate = name, rate
        self.audio = tuning.format == raw.AUDIO
        self.live = radios.is_radio(name) or sockets.is_socket(name)
        self.offset = tuning.offset or 0
        self._tuning, self._width, self._force = tuning, width, force
        self._block = None
        self._lead = self._tail = self._queue = self._taken = 0
        if self.audio and (self.live or sigmf_files.is_sigmf(name)):
            raise ValueError("audio goes to a sound file or a pipe; leave out --format")
        if radios.is_radio(name):
            radio = radios.open_radio(name, tuning, sending=True, width=width, least_rate=rate)
            self._block, self.rate, self._queue = radio.block, radio.rate, radio.queue
            self._lead = math.ceil(_SETTLING_SECONDS * self.rate)
            self._tail = self._lead + radio.queue
        check_in_band(self.rate, self.offset, width, audio=self.audio)
        if sockets.is_socket(name):
            self._block = sockets.open_socket(name, sending=True)

    @property
    def seconds_sent(self) -> float:
        """Of the signal that has surely left, also after an interruption."""
        return max(self._taken - self._lead - self._queue, 0) / self.rate

    def write(
        self, chunks: Chunks, rate: float, *, baud: float, seconds: float, enough: float = math.inf
    ) -> None:
        """Sends I and Q around 0, which come at `rate` and last about `seconds`.

        A socket's receiver may leave once it has had `enough` seconds.
        """
        moved = up_converted(
            chunks, rate, self.rate, offset=self.offset, width=self._width, audio=self.audio
        )
        with closing(moved):
            if self._block is None:
                self._record(self._counted(moved), baud, seconds)
            else:
                self._play(moved, enough if sockets.is_socket(self.name) else math.inf)

    def _counted(self, chunks: Chunks) -> Iterator[Array]:
        for chunk in chunks:
            yield chunk
            self._taken += len(chunk)

    def _record(self, chunks: Iterator[Array], baud: float, seconds: float) -> None:
        name, form, freq, rate = self.name, self._tuning.format, self._tuning.freq, self.rate
        if sigmf_files.is_sigmf(name):
            if form not in (None, "cf32"):
                raise ValueError("SigMF is written as cf32; leave out --format")
            centre, sps = None if freq is None else freq - self.offset, round(rate / baud, 9)
            sps = int(sps) if sps.is_integer() else sps
            sigmf_files.write(name, chunks, sps=sps, rate=rate, centre=centre, force=self._force)
        elif sound_files.is_sound_name(name):
            form, length = form or "cs16", seconds * rate
            sound_files.write(name, chunks, form=form, rate=rate, length=length, force=self._force)
        elif form := form or raw.format_by_name(name) or ("cf32" if name == "-" else None):
            if name == "-" and sys.stdout.isatty():
                raise ValueError("samples are not for a terminal; give a file or a pipe")
            with writing(name, force=self._force) as target:
                for chunk in chunks:
                    target.write(raw.to_bytes(chunk, form))
        else:
            raise ValueError(
                f"cannot tell what {name} is; give --format, or end its name in .cf32, .cu8, "
                ".cs8, .cs16, .sigmf, .wav or .flac"
            )

    def _play(self, chunks: Chunks, enough: float) -> None:
        block, graph = self._block, gr.top_block()
        assert block is not None
        samples = itertools.chain(_silence(self._lead), chunks, _silence(self._tail))
        source = ChunkSource(samples, np.complex64)
        if self._lead:
            source.set_min_output_buffer(0, BUFFER_ITEMS)
        graph.connect(source, block)
        since = time.monotonic()

        def receiver_left() -> bool:
            nonlocal since
            if block.nitems_read(0) > self._taken:
                self._taken, since = block.nitems_read(0), time.monotonic()
            return self.seconds_sent >= enough and time.monotonic() - since > _PATIENCE_SECONDS

        def count() -> None:
            self._taken = block.nitems_read(0)

        run_until(graph, receiver_left, count)
        if source.error:
            raise source.error


def _silence(samples: int) -> Iterator[Array]:
    zeros = np.zeros(min(samples, BUFFER_ITEMS), np.complex64)
    return (zeros[: samples - start] for start in range(0, samples, BUFFER_ITEMS))
