# SPDX-License-Identifier: GPL-3.0-or-later
"""link_tx and link_rx."""

from __future__ import annotations

import time
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
import pmt
from gnuradio import gr

from ..burstfec_python import end_marker
from ..core.codes import Code
from ..core.items import Array
from ..runtime.flowgraphs import overlooked
from ..runtime.lifetime import HierBlock, KeptAlive
from ..runtime.pdus import BadInputs, make_pdu, payload_of
from . import DEFAULT_SPEC
from .speeds import RECEIVED_WIDTH

# The engines are imported on first use, so that only their users wait for SciPy.
if TYPE_CHECKING:
    from .receiver import ReceivedFrame, Receiver
    from .transmitter import Transmitter

IN, OUT, STATUS, SYMBOLS = map(pmt.intern, ("in", "out", "status", "symbols"))
END, LOST, BURST_START, BURST_END = map(
    pmt.intern, ("burstfec_end", "link_lost", "tx_sob", "tx_eob")
)
SOURCES = ("pdu", "stream", "pattern")
NO_SIGNAL = "no_signal"
"""The status of the one report that link_rx makes when the signal has gone."""
# Slots, beyond one frame, without a header. A fade that a deep interleaver bridges is shorter.
_SILENT_SLOTS = 7
# A stream's next packet may be this late, in seconds, before the burst is ended without it.
_GRACE, _GRACE_STEP = 0.1, 0.002
_SHOWN_SYMBOLS = 1024
_BUFFER_ITEMS = 1 << 16


def _ports(dtype: type | None) -> Any:
    return gr.io_signature(1, 1, np.dtype(dtype).itemsize) if dtype else gr.io_signature(0, 0, 0)


def _until_the_end(block: Any, items: Array) -> tuple[Array, bool]:
    """The items ahead of end_marker's, and whether that has come."""
    ends = len(items) > 0 and bool(block.get_tags_in_window(0, len(items) - 1, len(items), END))
    return items[: len(items) - ends], ends


class _Sending(KeptAlive, gr.basic_block):
    def __init__(self, transmitter: Transmitter, source: str, tail: int) -> None:
        super().__init__("link_tx", [np.uint8] if source == "stream" else None, [np.complex64])
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self.set_min_output_buffer(0, _BUFFER_ITEMS)
        self.message_port_register_in(IN)
        self.set_msg_handler(IN, self.handle)
        self.bad_inputs = BadInputs("link_tx")
        self._transmitter = transmitter
        self._source = source
        self._tail = max(tail, transmitter.slot_samples)
        self._unsent = bytearray()
        self._stream_open = False
        self._slots: Iterator[Array] = iter(())
        self._rest: Array = np.empty(0, np.complex64)
        self._tail_left = 0
        """Samples of silence that are still to end the burst. 0 between bursts."""
        self._grace_left = 0.0

    def handle(self, pdu: Any) -> None:
        try:
            if self._source != "pdu":
                raise ValueError(f"this transmitter sends a {self._source}, and takes no PDUs")
            self._transmitter.packer.add(payload_of(pdu))
        except ValueError as error:
            self.bad_inputs.note(error)

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [int(not (len(self._rest) or self._tail_left or self._has_data()))] * ninputs

    def general_work(self, input_items: list[Array], output_items: list[Array]) -> int:
        if input_items:
            self._take(input_items[0])
        if len(self._rest) == 0:
            self._rest = self._next_samples()
        count = min(len(self._rest), len(output_items[0]))
        output_items[0][:count] = self._rest[:count]
        self._rest = self._rest[count:]
        if count and len(self._rest) == 0 and self._tail_left == 0:
            self.add_item_tag(0, self.nitems_written(0) + count - 1, BURST_END, pmt.PMT_T)
        return count

    def _take(self, items: Array) -> None:
        """Cuts the stream into packets that fill a frame each."""
        size, packer = self._transmitter.packet_size, self._transmitter.packer
        if packer.waiting or len(items) == 0:
            return
        data, ends = _until_the_end(self, items[: size - len(self._unsent)])
        self._unsent += data.tobytes()
        self._stream_open = not ends
        self.consume(0, len(data) + ends)
        if len(self._unsent) == size or (ends and self._unsent):
            packer.add(bytes(self._unsent))
            self._unsent.clear()

    def _has_data(self) -> bool:
        return self._source == "pattern" or self._transmitter.packer.waiting > 0

    def _next_samples(self) -> Array:
        """A slot, or a piece of the tail, which new data cuts short."""
        if (slot := next(self._slots, None)) is not None:
            return slot
        for pdu in overlooked(self):
            self.handle(pdu)
        if self._has_data():
            if self._tail_left == 0:
                self.add_item_tag(0, self.nitems_written(0), BURST_START, pmt.PMT_T)
            self._tail_left, self._grace_left = self._tail, _GRACE
            self._slots = self._transmitter.next_frame(pattern=self._source == "pattern")
            return next(self._slots)
        if self._stream_open and self._grace_left > 0:
            self._grace_left -= _GRACE_STEP
            time.sleep(_GRACE_STEP)
            return self._rest
        silence = self._transmitter.silence()[: self._tail_left]
        self._tail_left -= len(silence)
        return silence


class link_tx(HierBlock):
    """Sends data as framed, coded DQPSK, with `sps` samples per symbol at the RMS `level`.

    The `source` is "pdu" (bytes on the port `in`), "stream" (a byte input) or "pattern" (test
    frames for `link_meter`, without end). A burst ends in a slot of silence, or in `tail` samples
    if that is more, for a radio that sends only full buffers.
    """

    def __init__(
        self,
        spec: str | Code = DEFAULT_SPEC,
        sps: int = 4,
        source: str = "pdu",
        level: float = 0.5,
        tail: int = 0,
    ) -> None:
        from .transmitter import Transmitter

        if source not in SOURCES:
            raise ValueError(f"source must be one of {', '.join(SOURCES)}, not {source!r}")
        if not (0 <= tail < 1 << 32 and tail == int(tail)):
            raise ValueError(f"tail must be a count of samples, not {tail:g}")
        self._block = _Sending(Transmitter(spec, sps, level), source, int(tail))
        data = np.uint8 if source == "stream" else None
        super().__init__("link_tx", _ports(data), _ports(np.complex64))
        self.connect(*((self, end_marker(1)) if data else ()), self._block, self)
        self.message_port_register_hier_in("in")
        self.msg_connect(self, "in", self._block, "in")

    def bad_inputs(self) -> int:
        return self._block.bad_inputs.count


class _Receiving(KeptAlive, gr.basic_block):
    """Runs a receiver, and publishes each frame. With `stream`, puts out its bytes too."""

    def __init__(self, receiver: Receiver, stream: bool) -> None:
        super().__init__("link_rx", [np.complex64], [np.uint8] if stream else None)
        self.set_tag_propagation_policy(gr.TPP_DONT)
        for port in (OUT, STATUS, SYMBOLS):
            self.message_port_register_out(port)
        self.receiver = receiver
        self._stream = stream
        self._unread = bytearray()
        self._lost = 0
        self._last_heard: ReceivedFrame | None = None

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [0 if self._unread else 1]

    def general_work(self, input_items: list[Array], output_items: list[Array]) -> int:
        if not self._unread:
            samples, ends = _until_the_end(self, input_items[0])
            self._deliver(self.receiver.process(samples))
            self._report_silence()
            if ends:
                self._deliver(self.receiver.finish())
            self.consume(0, len(input_items[0]))
        count = min(len(self._unread), len(output_items[0])) if self._stream else 0
        if count:
            output_items[0][:count] = np.frombuffer(self._unread[:count], np.uint8)
            del self._unread[:count]
        return count

    def _deliver(self, frames: list[ReceivedFrame]) -> None:
        for frame in frames:
            self._last_heard = frame
            self._publish(frame)
            if self._stream:
                self._queue(frame)

    def _report_silence(self) -> None:
        """It has the keys of a frame's report, so that a reader of those can take it."""
        if (
            self._last_heard
            and self.receiver.quiet_slots > self.receiver.frame.slots + _SILENT_SLOTS
        ):
            nothing = dict.fromkeys(
                ("corrected_bits", "missed_frames", "coded_bits", "data_bits"), 0
            )
            report = self._last_heard.metadata() | nothing | {"status": NO_SIGNAL}
            self.message_port_pub(STATUS, pmt.to_pmt(report))
            self._last_heard = None

    def _queue(self, frame: ReceivedFrame) -> None:
        self._lost += frame.missed + (not frame.intact)
        if frame.packets and self._lost:
            place = self.nitems_written(0) + len(self._unread)
            self.add_item_tag(0, place, LOST, pmt.from_long(self._lost))
            self._lost = 0
        self._unread += b"".join(frame.packets)

    def _publish(self, frame: ReceivedFrame) -> None:
        metadata = pmt.to_pmt(frame.metadata())
        for packet in frame.packets:
            self.message_port_pub(OUT, make_pdu(metadata, packet))
        if self._is_heard(STATUS):
            self.message_port_pub(STATUS, pmt.to_pmt(frame.report(self.receiver.frame)))
        if self._is_heard(SYMBOLS):
            steps = frame.last_slot.steps
            points = steps[:: len(steps) // _SHOWN_SYMBOLS][:_SHOWN_SYMBOLS] * (1 + 1j) / 2**0.5
            vector = pmt.init_c32vector(len(points), points.tolist())
            self.message_port_pub(SYMBOLS, pmt.cons(metadata, vector))

    def _is_heard(self, port: Any) -> bool:
        return not pmt.is_null(self.to_basic_block().message_subscribers(port))


def _front_end(sps: float) -> list[Any]:
    """The blocks that go ahead of the receiver, for input at `sps` samples per symbol."""
    from ..iq.filters import resampler
    from .front_end import SPS
    from .transmitter import check_sps

    check_sps(sps)
    marker = end_marker(gr.sizeof_gr_complex)
    marker.set_min_output_buffer(0, _BUFFER_ITEMS)
    return [marker] if sps == SPS else [resampler(sps, SPS, RECEIVED_WIDTH), marker]


class link_rx(HierBlock):
    """Receives what `link_tx` sends, at `sps` samples per symbol, which need not be whole.

    Packets leave on the port `out`, and with `stream` on a byte output too. `status` reports each
    frame, for `link_meter`. `symbols` feeds a constellation display.
    """

    def __init__(
        self, spec: str | Code = DEFAULT_SPEC, sps: float = 4, stream: bool = False
    ) -> None:
        from .receiver import Receiver

        ahead = _front_end(sps)
        self._block = _Receiving(Receiver(spec), stream)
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
