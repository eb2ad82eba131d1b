# SPDX-License-Identifier: GPL-3.0-or-later
"""packet_encoder and packet_decoder: the standard `packet`, with the ports that modems have."""

from __future__ import annotations

import secrets
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from ...burstfec_python import end_marker
from ...core.codes import Code
from ...core.items import Array
from ...runtime.flowgraphs import END, overlooked
from ...runtime.grc_checks import cause_alone
from ...runtime.lifetime import HierBlock, KeptAlive
from ...runtime.pdus import BadInputs, PduQueue, payload_of
from ..blocks import IN, OUT, SYSTEM, to_pdu
from ..framing.bits import as_soft
from ..framing.formats import FrameFormat
from ..framing.standard import Frame, require_size
from .candidates import PacketFinder
from .gaps import Gaps
from .wire import (
    DEFAULT_SPEC,
    DEFAULT_SYNC,
    NUMBERED,
    PIECE_HEADER,
    PLAIN,
    RUN_IN,
    RUN_OUT,
    SIZES,
    PacketFormat,
)

STATUS, LOST, BURST_START, BURST_END = map(
    pmt.intern, ("status", "packet_lost", "tx_sob", "tx_eob")
)
RECEIVED_TYPES = {"bits": np.uint8, "packed": np.uint8, "soft": np.float32}
STREAM_PACKET_SIZE = 256
FILLER_BYTES = range(1 << 16)
# Large pieces spare calls into Python, and delay nothing.
_BUFFER_ITEMS = 1 << 18


def _signature(dtype: type | None) -> Any:
    return gr.io_signature(1, 1, np.dtype(dtype).itemsize) if dtype else gr.io_signature(0, 0, 0)


def _before_the_end(block: Any, items: Array) -> tuple[Array, bool]:
    """The items ahead of end_marker's, and whether that has come."""
    ends = len(items) > 0 and bool(block.get_tags_in_window(0, len(items) - 1, len(items), END))
    return items[: len(items) - ends], ends


def _require(name: str, value: int, allowed: range) -> None:
    if value not in allowed:
        raise ValueError(f"{name} must be from {allowed[0]} to {allowed[-1]} bytes, not {value!r}")


@dataclass(frozen=True)
class _Output:
    wire: PacketFormat
    packed: bool
    length_tag: str
    burst_tags: bool
    run_in: int
    run_out: int

    def items(self, payload: bytes) -> Array:
        bits = self.wire.encode(payload, self.run_in, self.run_out)
        return np.packbits(bits) if self.packed else bits


class _Encoding(KeptAlive, gr.basic_block):
    """Sends the payloads that a subclass supplies."""

    def __init__(self, output: _Output, in_sig: list[type] | None) -> None:
        super().__init__("packet_encoder", in_sig, [np.uint8])
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self.bad_inputs = BadInputs("packet_encoder")
        self._output = output
        self._unsent: Array = np.empty(0, np.uint8)

    def send(self, out: Array) -> int:
        produced = 0
        while produced < len(out):
            at = self.nitems_written(0) + produced
            if len(self._unsent) == 0:
                if not (payload := self.next_payload()):
                    break
                self._unsent = self._output.items(payload)
                if key := self._output.length_tag:
                    self.add_item_tag(0, at, pmt.intern(key), pmt.from_long(len(self._unsent)))
                if self._output.burst_tags:
                    self.add_item_tag(0, at, BURST_START, pmt.PMT_T)
            piece, self._unsent = np.split(self._unsent, [len(out) - produced])
            out[produced : produced + len(piece)] = piece
            produced += len(piece)
            if len(self._unsent) == 0 and self._output.burst_tags:
                self.add_item_tag(0, at + len(piece) - 1, BURST_END, pmt.PMT_T)
        return produced

    def next_payload(self) -> bytes:
        """With its header, if it has one. Empty if none is ready."""
        raise NotImplementedError


class _PduEncoding(_Encoding):
    def __init__(self, output: _Output) -> None:
        super().__init__(output, None)
        self._queue: PduQueue[bytes] = PduQueue()
        self._ending = False
        self.message_port_register_in(IN)
        self.set_msg_handler(IN, self.handle)
        # GNU Radio's own handler would retire the block with packets still in its queue.
        self.set_msg_handler(SYSTEM, self.handle_end)

    def start(self) -> bool:
        self._ending = False
        return True

    def handle(self, message: Any) -> None:
        try:
            # No packet is held back, so the end of a transmission asks for nothing.
            if not pmt.is_eof_object(message):
                payload = payload_of(message)
                require_size(payload, SIZES)
                self._queue.add(payload)
        except ValueError as error:
            self.bad_inputs.note(error)

    def handle_end(self, message: Any) -> None:
        for pdu in overlooked(self):
            self.handle(pdu)
        self._ending = True

    def next_payload(self) -> bytes:
        return self._queue.pop() if self._queue else b""

    def general_work(self, input_items: list[Array], output_items: list[Array]) -> int:
        return self.send(output_items[0]) or (-1 if self._ending else 0)


class _StreamEncoding(_Encoding):
    def __init__(self, output: _Output, size: int) -> None:
        super().__init__(output, [np.uint8])
        self._size = size
        self._taken = bytearray()
        self._ended = False
        self._stream = self._piece = 0

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [0 if len(self._unsent) or self._is_ready() else 1]

    def next_payload(self) -> bytes:
        if not self._is_ready():
            return b""
        if self._piece == 0:
            # A sender that starts again must not seem to go on with its former stream.
            self._stream = secrets.randbits(31)
        payload = bytes(self._taken[: self._size])
        del self._taken[: self._size]
        header = PIECE_HEADER.pack(self._stream << 1 | bool(self._taken), self._piece)
        self._piece = (self._piece + 1) % (1 << 32)
        return header + payload

    def general_work(self, input_items: list[Array], output_items: list[Array]) -> int:
        if len(input_items[0]) and len(self._taken) <= self._size:
            data, self._ended = _before_the_end(self, input_items[0])
            self._taken += data.tobytes()
            self.consume(0, len(input_items[0]))
        return self.send(output_items[0])

    def _is_ready(self) -> bool:
        return len(self._taken) >= (1 if self._ended else self._size)


class packet_encoder(HierBlock):
    """Turns data into packets of the standard `packet`, for any modulator that takes bits.

    The data is PDUs on the port `in`, or with `stream` a byte input, which is cut into numbered
    packets of `size` bytes. The output has eight bits in a byte if `packed`, and otherwise one.
    Each packet is tagged with its length in items, and with `burst_tags` also tx_sob and tx_eob.
    `run_in` and `run_out` are the bytes of 0x55 before and after it.
    """

    def __init__(
        self,
        spec: str | Code = DEFAULT_SPEC,
        sync: str = DEFAULT_SYNC,
        *,
        stream: bool = False,
        size: int = STREAM_PACKET_SIZE,
        packed: bool = True,
        length_tag: str = "packet_len",
        burst_tags: bool = True,
        run_in: int = RUN_IN,
        run_out: int = RUN_OUT,
    ) -> None:
        _require("size", size, SIZES)
        _require("run_in", run_in, FILLER_BYTES)
        _require("run_out", run_out, FILLER_BYTES)
        wire = PacketFormat(spec, sync, NUMBERED if stream else PLAIN)
        output = _Output(wire, packed, length_tag, burst_tags, int(run_in), int(run_out))
        self._block = _StreamEncoding(output, int(size)) if stream else _PduEncoding(output)
        data = np.uint8 if stream else None
        super().__init__("packet_encoder", _signature(data), _signature(np.uint8))
        if stream:
            self.connect(self, end_marker(1), self._block, self)
        else:
            self.connect(self._block, self)
            self.message_port_register_hier_in("in")
            self.msg_connect(self, "in", self._block, "in")

    def bad_inputs(self) -> int:
        return self._block.bad_inputs.count


class _Decoding(KeptAlive, gr.basic_block):
    def __init__(self, finder: PacketFinder, received: str, stream: bool, length_tag: str) -> None:
        out_sig = [np.uint8] if stream else None
        super().__init__("packet_decoder", [RECEIVED_TYPES[received]], out_sig)
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self.message_port_register_out(OUT)
        self.message_port_register_out(STATUS)
        self.counts: Counter[str] = Counter()
        self.bad_inputs = BadInputs("packet_decoder")
        self._finder, self._received = finder, received
        self._stream, self._length_tag = stream, length_tag
        self._unread = bytearray()
        self.gaps = Gaps()

    def stop(self) -> bool:
        if self._stream:
            self.gaps.end()
        return True

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [0 if self._unread else 1]

    def general_work(self, input_items: list[Array], output_items: list[Array]) -> int:
        if not self._unread:
            items, ends = _before_the_end(self, input_items[0])
            frames = self._finder.process(self._soft_values(items))
            for frame in frames + (self._finder.finish() if ends else []):
                self._deliver(frame)
            self.consume(0, len(input_items[0]))
        count = min(len(self._unread), len(output_items[0])) if self._stream else 0
        if count:
            output_items[0][:count] = np.frombuffer(self._unread[:count], np.uint8)
            del self._unread[:count]
        return count

    def _soft_values(self, items: Array) -> Array:
        if self._received == "soft":
            return items
        if self._received == "packed":
            return as_soft(np.unpackbits(items))
        if items.max(initial=0) > 1:
            self.bad_inputs.note("the input holds values other than 0 and 1, so it may be packed")
        return as_soft(items & 1)

    def _deliver(self, frame: Frame) -> None:
        pdu = to_pdu(frame)
        self.message_port_pub(STATUS, pmt.car(pdu))
        if frame.status == "failed":
            self.gaps.note_failure()
            return
        lost = self.gaps.before(frame.details)
        self.counts.update(delivered=1, corrected_bits=frame.details["corrected_bits"])
        self.message_port_pub(OUT, pdu)
        if self._stream:
            at = self.nitems_written(0) + len(self._unread)
            if self._length_tag:
                key = pmt.intern(self._length_tag)
                self.add_item_tag(0, at, key, pmt.from_long(len(frame.data)))
            if lost:
                self.add_item_tag(0, at, LOST, pmt.from_long(lost))
                self.gaps.warn(lost, f"before byte {at:,} of the output")
            self._unread += frame.data


class packet_decoder(HierBlock):
    """Finds and decodes what `packet_encoder` sends, behind any demodulator.

    What is `received` is "bits" (one in a byte), "packed" (eight) or "soft" (floats). Packets whose
    checksum holds leave on the port `out`, and with `stream` on a byte output too. The port
    `status` reports every packet, and so also those that failed. A gap in a stream is logged,
    counted in `failed_packets`, and tagged packet_lost on the byte behind it.
    """

    def __init__(
        self,
        spec: str | Code = DEFAULT_SPEC,
        sync: str = DEFAULT_SYNC,
        *,
        received: str = "bits",
        stream: bool = False,
        length_tag: str = "packet_len",
    ) -> None:
        if received not in RECEIVED_TYPES:
            choices = ", ".join(RECEIVED_TYPES)
            raise ValueError(f"received must be one of {choices}, not {received!r}")
        dtype = RECEIVED_TYPES[received]
        finder = PacketFinder(PacketFormat(spec, sync))
        self._block = _Decoding(finder, received, stream, length_tag)
        data = np.uint8 if stream else None
        super().__init__("packet_decoder", _signature(dtype), _signature(data))
        marker = end_marker(np.dtype(dtype).itemsize)
        marker.set_min_output_buffer(0, _BUFFER_ITEMS)
        self.connect(self, marker, self._block, *([self] if stream else []))
        for port in ("out", "status"):
            self.message_port_register_hier_out(port)
            self.msg_connect(self._block, port, self, port)

    def delivered_packets(self) -> int:
        return self._block.counts["delivered"]

    def failed_packets(self) -> int:
        return self._block.gaps.lost

    def corrected_bits(self) -> int:
        return self._block.counts["corrected_bits"]

    def bad_inputs(self) -> int:
        return self._block.bad_inputs.count


def check_format(fields: dict[str, Any], fixed: bool) -> str:
    """Raises the reason if GRC's fields are refused; see runtime/grc_checks.py."""
    # GRC has already said what is wrong with a field that has no value.
    if None not in (fields["spec"], fields["sync"], fields.get("size", 0)):
        with cause_alone():
            if fixed:
                FrameFormat(fields["sync"], fields["spec"], fields["size"])
            else:
                PacketFormat(fields["spec"], fields["sync"])
    return "raw"
