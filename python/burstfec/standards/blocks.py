# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks of the standards: `deframer` turns a stream into PDUs, and `framer` the reverse."""

from __future__ import annotations

from collections import Counter
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from ..burstfec_python import end_marker
from ..core.items import Array
from ..runtime.flowgraphs import END, BitInput, overlooked
from ..runtime.lifetime import HierBlock, KeptAlive
from ..runtime.pdus import BadInputs, PduQueue, make_pdu, payload_of
from . import catalog
from .framing.bits import as_soft
from .framing.standard import Finder, Frame, Standard, configure

IN, OUT, SYSTEM = pmt.intern("in"), pmt.intern("out"), pmt.intern("system")


def to_pdu(frame: Frame) -> Any:
    metadata = pmt.to_pmt({"status": frame.status, **frame.details})
    metadata = pmt.dict_add(metadata, pmt.intern("pos"), pmt.from_uint64(frame.pos))
    return make_pdu(metadata, frame.data)


class _FinderSink(KeptAlive, gr.sync_block):
    def __init__(self, finder: Finder, dtype: type, drop_failed: bool) -> None:
        super().__init__("deframer", in_sig=[dtype], out_sig=None)
        self.message_port_register_out(OUT)
        self.counts: Counter[str] = Counter()
        self._finder = finder
        self._drop_failed = drop_failed
        self.bits = BitInput("deframer")

    def work(self, input_items: list[Array], output_items: list[Array]) -> int:
        items = input_items[0]
        ends = bool(self.get_tags_in_window(0, len(items) - 1, len(items), END))
        values = items[: len(items) - ends]
        if values.dtype == np.uint8:
            values = as_soft(self.bits.checked(values))
        for frame in self._finder.process(values) + (self._finder.finish() if ends else []):
            self.counts[frame.status] += 1
            self.counts["corrected_bits"] += frame.details.get("corrected_bits", 0)
            is_doubtful = frame.status == "failed" or "guessed_words" in frame.details
            if not (is_doubtful and self._drop_failed):
                self.message_port_pub(OUT, to_pdu(frame))
        return len(items)


class deframer(HierBlock):
    """Finds and decodes a standard's frames, and sends each as a PDU on the port `out`.

    The input is one bit per byte, or floats if `soft`. The metadata holds `pos`, `status`
    and what the standard adds. Further keywords are the standard's settings.
    """

    def __init__(
        self,
        standard: str | Standard,
        soft: bool = False,
        drop_failed: bool = False,
        **settings: Any,
    ) -> None:
        finder = configure(catalog.standard(standard), settings).finder()
        dtype = np.float32 if soft else np.uint8
        size = np.dtype(dtype).itemsize
        super().__init__("deframer", gr.io_signature(1, 1, size), gr.io_signature(0, 0, 0))
        self.message_port_register_hier_out("out")
        self._sink = _FinderSink(finder, dtype, drop_failed)
        marker = end_marker(size)
        # Large pieces spare calls into Python, and delay nothing.
        marker.set_min_output_buffer(0, 1 << 18)
        self.connect(self, marker, self._sink)
        self.msg_connect(self._sink, "out", self, "out")

    def corrected_bits(self) -> int:
        return self._sink.counts["corrected_bits"]

    def failed_words(self) -> int:
        return self._sink.counts["failed"]

    def bad_inputs(self) -> int:
        return self._sink.bits.strays


class framer(KeptAlive, gr.sync_block):
    """Turns each PDU on the port `in` into a standard's frame, one bit per byte.

    The message `pmt.PMT_EOF` ends a transmission, so that its tail goes out. With `length_tag`,
    the bits of each PDU are tagged with their number. Further keywords are the settings.
    """

    def __init__(self, standard: str | Standard, length_tag: str = "", **settings: Any) -> None:
        self._sender = configure(catalog.standard(standard), settings).sender()
        super().__init__("framer", in_sig=None, out_sig=[np.uint8])
        self._length_tag = length_tag
        # Payloads wait uncoded, which takes the least memory. None ends a transmission.
        self._queue: PduQueue[bytes | None] = PduQueue()
        self._unsent: Array = np.empty(0, np.uint8)
        self._ending = self._tail_due = False
        self._bad_inputs = BadInputs("framer")
        self.message_port_register_in(IN)
        self.set_msg_handler(IN, self.handle)
        # GNU Radio's own handler would retire the block with bits still in its queue.
        self.set_msg_handler(SYSTEM, self.handle_end)

    def bad_inputs(self) -> int:
        return self._bad_inputs.count

    def start(self) -> bool:
        self._ending = self._tail_due = False
        return True

    def handle(self, message: Any) -> None:
        try:
            self._queue.add(None if pmt.is_eof_object(message) else payload_of(message))
        except ValueError as error:
            self._bad_inputs.note(error)

    def handle_end(self, message: Any) -> None:
        for pdu in overlooked(self):
            self.handle(pdu)
        self._ending = self._tail_due = True

    def work(self, input_items: list[Array], output_items: list[Array]) -> int:
        output, produced = output_items[0], 0
        while produced < len(output):
            if len(self._unsent) == 0:
                self._unsent = self._next_bits()
                if len(self._unsent) == 0:
                    break
                if self._length_tag:
                    key, offset = pmt.intern(self._length_tag), self.nitems_written(0) + produced
                    self.add_item_tag(0, offset, key, pmt.from_long(len(self._unsent)))
            piece, self._unsent = np.split(self._unsent, [len(output) - produced])
            output[produced : produced + len(piece)] = piece
            produced += len(piece)
        return -1 if self._ending and not produced else produced

    def _next_bits(self) -> Array:
        """Those of the next PDU that gives any."""
        while self._queue:
            payload = self._queue.pop()
            try:
                bits = self._sender.finish() if payload is None else self._sender.process(payload)
            except ValueError as error:
                self._bad_inputs.note(error)
                continue
            if len(bits):
                return bits
        # The end is not queued, since a full queue would refuse it.
        tail_due, self._tail_due = self._tail_due, False
        return self._sender.finish() if tail_due else self._unsent
