# SPDX-License-Identifier: GPL-3.0-or-later
"""link_tx and link_rx."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
import pmt
from gnuradio import gr

from ..burstfec_python import end_marker
from ..core.codes import Code
from ..core.items import Array
from ..runtime.flowgraphs import overlooked
from ..runtime.lifetime import KeptAlive
from . import DEFAULT_SPEC

# The engines are imported on first use, so that only their users wait for SciPy.
if TYPE_CHECKING:
    from .receiver import ReceivedFrame, Receiver
    from .transmitter import Transmitter

IN, OUT, STATUS, SYMBOLS = map(pmt.intern, ("in", "out", "status", "symbols"))
END, LOST, BURST_START, BURST_END = map(
    pmt.intern, ("burstfec_end", "link_lost", "tx_sob", "tx_eob")
)
SOURCES = ("pdu", "stream", "pattern")
LONGEST_QUEUE = 1 << 26
_SHOWN_SYMBOLS = 1024
_BUFFER_ITEMS = 1 << 16


def _ports(dtype: type | None) -> Any:
    return gr.io_signature(1, 1, np.dtype(dtype).itemsize) if dtype else gr.io_signature(0, 0, 0)


def _until_the_end(block: Any, items: Array) -> tuple[Array, bool]:
    """The items ahead of end_marker's, and whether that has come."""
    ends = len(items) > 0 and bool(block.get_tags_in_window(0, len(items) - 1, len(items), END))
    return items[: len(items) - ends], ends


class _Sending(KeptAlive, gr.basic_block):
    def __init__(self, transmitter: Transmitter, source: str) -> None:
        super().__init__("link_tx", [np.uint8] if source == "stream" else None, [np.complex64])
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self.set_min_output_buffer(0, _BUFFER_ITEMS)
        self.message_port_register_in(IN)
        self.set_msg_handler(IN, self.handle)
        self.bad_inputs = 0
        self._log = gr.logger("link_tx")
        self._transmitter = transmitter
        self._source = source
        self._unsent = bytearray()
        self._burst: Iterator[Array] | None = None
        self._rest: Array = np.empty(0, np.complex64)

    def handle(self, pdu: Any) -> None:
        try:
            if self._source != "pdu":
                raise ValueError(f"this transmitter sends a {self._source}, and takes no PDUs")
            if not (pmt.is_pair(pdu) and pmt.is_u8vector(pmt.cdr(pdu))):
                raise ValueError("a message is not a PDU of bytes")
            if self._transmitter.packer.waiting > LONGEST_QUEUE:
                raise ValueError("PDUs come faster than the link can send them")
            self._transmitter.packer.add(bytes(pmt.u8vector_elements(pmt.cdr(pdu))))
        except ValueError as error:
            self.bad_inputs += 1
            self._log.error(f"{error}; it is skipped")

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [int(self._burst is None and not self._has_data())] * ninputs

    def general_work(self, input_items: list[Array], output_items: list[Array]) -> int:
        if input_items:
            self._take(input_items[0])
        if self._burst is None:
            for pdu in overlooked(self):
                self.handle(pdu)
            if not self._has_data():
                return 0
            self._burst = self._next_burst()
            self._rest = next(self._burst)
            self.add_item_tag(0, self.nitems_written(0), BURST_START, pmt.PMT_T)
        count = min(len(self._rest), len(output_items[0]))
        output_items[0][:count] = self._rest[:count]
        self._rest = self._rest[count:]
        if len(self._rest) == 0:
            self._rest = next(self._burst, self._rest)
        if len(self._rest) == 0:
            self._burst = None
            self.add_item_tag(0, self.nitems_written(0) + count - 1, BURST_END, pmt.PMT_T)
        return count

    def _take(self, items: Array) -> None:
        """Cuts the stream into packets that fill a frame each."""
        size, packer = self._transmitter.packet_size, self._transmitter.packer
        if packer.waiting:
            return
        data, ends = _until_the_end(self, items[: size - len(self._unsent)])
        self._unsent += data.tobytes()
        self.consume(0, len(data) + ends)
        if len(self._unsent) == size or (ends and self._unsent):
            packer.add(bytes(self._unsent))
            self._unsent.clear()

    def _has_data(self) -> bool:
        return self._source == "pattern" or self._transmitter.packer.waiting > 0

    def _next_burst(self) -> Iterator[Array]:
        while self._has_data():
            yield from self._transmitter.next_frame(pattern=self._source == "pattern")
        yield self._transmitter.silence()


class link_tx(gr.hier_block2):
    """Sends data as framed, coded DQPSK, with `sps` samples per symbol at the RMS `level`.

    The `source` is "pdu" (bytes on the port `in`), "stream" (a byte input) or "pattern" (test
    frames for `link_meter`, without end).
    """

    def __init__(
        self, spec: str | Code = DEFAULT_SPEC, sps: int = 4, source: str = "pdu", level: float = 0.5
    ) -> None:
        from .transmitter import Transmitter

        if source not in SOURCES:
            raise ValueError(f"source must be one of {', '.join(SOURCES)}, not {source!r}")
        self._block = _Sending(Transmitter(spec, sps, level), source)
        data = np.uint8 if source == "stream" else None
        super().__init__("link_tx", _ports(data), _ports(np.complex64))
        self.connect(*((self, end_marker(1)) if data else ()), self._block, self)
        self.message_port_register_hier_in("in")
        self.msg_connect(self, "in", self._block, "in")

    def bad_inputs(self) -> int:
        return self._block.bad_inputs


class Receiving(KeptAlive, gr.basic_block):
    """Runs a receiver, and hands each frame to `deliver`. With `stream`, puts out its bytes."""

    def __init__(
        self, receiver: Receiver, deliver: Callable[[ReceivedFrame], None], stream: bool = False
    ) -> None:
        super().__init__("link_rx", [np.complex64], [np.uint8] if stream else None)
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self.receiver = receiver
        self._deliver = deliver
        self._stream = stream
        self._unread = bytearray()
        self._lost = 0

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [0 if self._unread else 1]

    def general_work(self, input_items: list[Array], output_items: list[Array]) -> int:
        if not self._unread:
            samples, ends = _until_the_end(self, input_items[0])
            for frame in self.receiver.process(samples) + (self.receiver.finish() if ends else []):
                self._deliver(frame)
                if self._stream:
                    self._queue(frame)
            self.consume(0, len(input_items[0]))
        count = min(len(self._unread), len(output_items[0])) if self._stream else 0
        if count:
            output_items[0][:count] = np.frombuffer(self._unread[:count], np.uint8)
            del self._unread[:count]
        return count

    def _queue(self, frame: ReceivedFrame) -> None:
        self._lost += frame.missed + (not frame.intact)
        if frame.packets and self._lost:
            place = self.nitems_written(0) + len(self._unread)
            self.add_item_tag(0, place, LOST, pmt.from_long(self._lost))
            self._lost = 0
        self._unread += b"".join(frame.packets)


class _Publishing(Receiving):
    def __init__(self, receiver: Receiver, stream: bool) -> None:
        super().__init__(receiver, self._publish, stream)
        for port in (OUT, STATUS, SYMBOLS):
            self.message_port_register_out(port)

    def _publish(self, frame: ReceivedFrame) -> None:
        metadata = pmt.to_pmt(frame.metadata())
        for packet in frame.packets:
            vector = pmt.init_u8vector(len(packet), list(packet))
            self.message_port_pub(OUT, pmt.cons(metadata, vector))
        if self._is_heard(STATUS):
            self.message_port_pub(STATUS, pmt.to_pmt(frame.report(self.receiver.frame)))
        if self._is_heard(SYMBOLS):
            steps = frame.last_slot.steps
            points = steps[:: len(steps) // _SHOWN_SYMBOLS][:_SHOWN_SYMBOLS] * (1 + 1j) / 2**0.5
            vector = pmt.init_c32vector(len(points), points.tolist())
            self.message_port_pub(SYMBOLS, pmt.cons(metadata, vector))

    def _is_heard(self, port: Any) -> bool:
        return not pmt.is_null(self.to_basic_block().message_subscribers(port))


def front_end(sps: float) -> list[Any]:
    """The blocks that go ahead of `Receiving`, for input at `sps` samples per symbol."""
    from gnuradio import filter

    from .front_end import SPS
    from .transmitter import check_sps

    check_sps(sps)
    marker = end_marker(gr.sizeof_gr_complex)
    marker.set_min_output_buffer(0, _BUFFER_ITEMS)
    if sps == SPS:
        return [marker]
    arms = 32
    # Flat to 0.85 of the symbol rate, for a signal that is off tune, and shut before any alias.
    stop = min(sps, SPS) - 0.85
    taps = filter.firdes.low_pass_2(arms, arms * sps, (0.85 + stop) / 2, stop - 0.85, 60)
    return [filter.pfb_arb_resampler_ccf(SPS / sps, taps, arms), marker]


class link_rx(gr.hier_block2):
    """Receives what `link_tx` sends, at `sps` samples per symbol, which need not be whole.

    Packets leave on the port `out`, and with `stream` on a byte output too. `status` reports each
    frame, for `link_meter`. `symbols` feeds a constellation display.
    """

    def __init__(
        self, spec: str | Code = DEFAULT_SPEC, sps: float = 4, stream: bool = False
    ) -> None:
        from .receiver import Receiver

        ahead = front_end(sps)
        self._block = _Publishing(Receiver(spec), stream)
        super().__init__("link_rx", _ports(np.complex64), _ports(np.uint8 if stream else None))
        self.connect(self, *ahead, self._block, *([self] if stream else []))
        for port in ("out", "status", "symbols"):
            self.message_port_register_hier_out(port)
            self.msg_connect(self._block, port, self, port)

    def delivered_frames(self) -> int:
        return self._block.receiver.counts["intact"]

    def lost_frames(self) -> int:
        """Those that failed their checksum, and those that the sequence numbers show missing."""
        counts = self._block.receiver.counts
        return counts["failed"] + counts["missed"]

    def corrected_bits(self) -> int:
        return self._block.receiver.counts["corrected_bits"]
