# SPDX-License-Identifier: GPL-3.0-or-later
"""Blocks and helpers for flowgraphs in Python."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from typing import Any

import pmt
from gnuradio import gr

from ..core.items import Array

IN = pmt.intern("in")
END = pmt.intern("burstfec_end")
"""The tag on the item that `end_marker` adds."""


def overlooked(block: Any) -> Iterator[Any]:
    """GNU Radio can retire a block that its last messages have not yet reached."""
    basic = block.to_basic_block()
    while not basic.empty_p(IN):
        yield basic.delete_head_nowait(IN)


class BitInput:
    """Keeps the lowest bit of each byte, and says once if there were others."""

    def __init__(self, block_name: str, remedy: str = "unpack it first") -> None:
        self.strays = 0
        """How many pieces held other values."""
        self._log, self._remedy = gr.logger(block_name), remedy

    def checked(self, items: Array) -> Array:
        if items.max(initial=0) <= 1:
            return items
        self.strays += 1
        if self.strays == 1:
            self._log.error(f"the input holds values other than 0 and 1; {self._remedy}")
        return items & 1


class ChunkSource(gr.sync_block):
    """Streams the arrays of an iterator. An error in it ends the stream and is kept."""

    def __init__(self, chunks: Iterator[Array], dtype: type) -> None:
        super().__init__("chunk_source", in_sig=None, out_sig=[dtype])
        self.error: Exception | None = None
        self._chunks = chunks
        self._rest: Any = ()

    def work(self, input_items: list[Array], output_items: list[Array]) -> int:
        try:
            while len(self._rest) == 0:
                self._rest = next(self._chunks)
        except StopIteration:
            return -1
        except Exception as error:
            self.error = error
            return -1
        count = min(len(self._rest), len(output_items[0]))
        output_items[0][:count] = self._rest[:count]
        self._rest = self._rest[count:]
        return count


class PduCallback(gr.basic_block):
    """Calls a function with the metadata and bytes of each PDU. Its first error is kept."""

    def __init__(self, receive: Callable[[dict[str, Any], bytes], None]) -> None:
        super().__init__("pdu_callback", in_sig=None, out_sig=None)
        self.error: Exception | None = None
        self._receive = receive
        self.message_port_register_in(IN)
        self.set_msg_handler(IN, self.handle)

    def handle(self, pdu: Any) -> None:
        try:
            if self.error is None:
                metadata = pmt.to_python(pmt.car(pdu)) or {}
                self._receive(metadata, bytes(pmt.u8vector_elements(pmt.cdr(pdu))))
        except Exception as error:
            self.error = error

    def drain(self) -> None:
        for pdu in overlooked(self):
            self.handle(pdu)


def run_until(
    graph: gr.top_block, done: Callable[[], bool], wake: Callable[[], None] | None = None
) -> None:
    """Runs a flowgraph that may never end. `wake` frees a block that waits for the outside."""
    # Not Thread.join: once Ctrl-C has interrupted it, it takes the thread for finished.
    ended = threading.Event()

    def wait() -> None:
        graph.wait()
        ended.set()

    graph.start()
    try:
        threading.Thread(target=wait, daemon=True).start()
        while not (ended.wait(0.02) or done()):
            pass
    finally:
        graph.stop()
        if wake:
            wake()
        ended.wait(10)


def run(graph: gr.top_block, *watched: ChunkSource | PduCallback) -> None:
    """Runs a flowgraph to its end, and raises here what went wrong in the `watched` blocks."""
    callbacks = [block for block in watched if isinstance(block, PduCallback)]
    run_until(graph, lambda: any(block.error for block in callbacks))
    for block in callbacks:
        block.drain()
    for watched_block in watched:
        if watched_block.error:
            raise watched_block.error
