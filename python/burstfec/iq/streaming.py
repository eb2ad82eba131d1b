# SPDX-License-Identifier: GPL-3.0-or-later
"""Takes samples out of GNU Radio's blocks piece by piece."""

from __future__ import annotations

import itertools
import queue
import threading
from contextlib import closing
from typing import Any

import numpy as np
from gnuradio import gr

from ..core.items import Array
from ..runtime.flowgraphs import ChunkSource
from .source import IDLE_SECONDS, Chunks

BUFFER_ITEMS = 1 << 18
"""Large buffers spare calls into Python, and carry a radio over the time that it waits for one."""
_QUEUED_CHUNKS = 4
_STOP_SECONDS = 10


class _QueueSink(gr.sync_block):
    def __init__(self, dtype: type) -> None:
        super().__init__("queue_sink", in_sig=[dtype], out_sig=None)
        self.chunks: queue.Queue[Array | None] = queue.Queue(_QUEUED_CHUNKS)
        self.abandoned = False

    def put(self, chunk: Array | None) -> None:
        while not self.abandoned:
            try:
                return self.chunks.put(chunk, timeout=IDLE_SECONDS)
            except queue.Full:
                pass

    def work(self, input_items: list[Array], output_items: list[Array]) -> int:
        self.put(input_items[0].copy())
        return len(input_items[0])


def _run(row: list[Any], sink: _QueueSink, dtype: type) -> Chunks:
    graph = gr.top_block()
    for block in row:
        block.set_min_output_buffer(0, BUFFER_ITEMS)
    graph.connect(*row, sink)
    ended = threading.Event()

    def wait() -> None:
        graph.wait()
        ended.set()
        sink.put(None)

    try:
        graph.start()
    except RuntimeError as error:
        raise ValueError(f"the samples do not start: {error}") from None
    threading.Thread(target=wait, daemon=True).start()
    try:
        while True:
            try:
                chunk = sink.chunks.get(timeout=IDLE_SECONDS)
            except queue.Empty:
                chunk = np.empty(0, dtype)
            if chunk is None:
                return
            yield chunk
    finally:
        sink.abandoned = True
        graph.stop()
        ended.wait(_STOP_SECONDS)


def drawn_from(source: Any) -> Chunks:
    """The complex samples of a source block, which runs until the result is closed."""
    return _run([source], _QueueSink(np.complex64), np.complex64)


def passed_through(chunks: Chunks, row: list[Any], types: tuple[type, type], flush: int) -> Chunks:
    """Runs samples through a row of blocks, with `flush` zeros after them to empty its filters."""
    sink = _QueueSink(types[1])
    wanted = itertools.takewhile(lambda _: not sink.abandoned, chunks)
    # Python's own name for the source keeps it alive while the flowgraph runs.
    source = ChunkSource(itertools.chain(wanted, [np.zeros(flush, types[0])]), types[0])
    with closing(chunks):
        yield from _run([source, *row], sink, types[1])
    if source.error:
        raise source.error
