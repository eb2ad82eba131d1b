# SPDX-License-Identifier: GPL-3.0-or-later
"""The time from link_tx's input to link_rx's output, with the air between them in real time."""

from __future__ import annotations

import time

import numpy as np
import pmt
from gnuradio import gr

from ..burstfec_python import burst_channel_cc
from ..burstfec_python.link_blocks import link_rx, link_tx
from ..core.items import Array
from ..runtime.flowgraphs import PduCallback
from ..runtime.pdus import make_pdu
from .air import SPS

PACKET_BYTES = 32
# About as long as the buffers in which a sound card or a radio hands over its samples.
_BUFFER_SECONDS = 0.005
_PATIENCE_SECONDS = 3


class _RealTime(gr.basic_block):
    """Puts out samples by the clock, as a pair of radios does, with silence when it has none."""

    def __init__(self, rate: float) -> None:
        super().__init__("real_time", [np.complex64], [np.complex64])
        self._rate = rate
        self._start: float | None = None

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [0]

    def general_work(self, input_items: list[Array], output_items: list[Array]) -> int:
        self._start = self._start or time.monotonic()
        # The input was offered before this pause, so none of it is sent before it was there.
        time.sleep(_BUFFER_SECONDS)
        due = int((time.monotonic() - self._start) * self._rate) - self.nitems_written(0)
        out: Array = output_items[0][:due]
        sent = input_items[0][: len(out)]
        out[: len(sent)], out[len(sent) :] = sent, 0
        self.consume(0, len(sent))
        return len(out)


def delays(baud: float, packets_a_second: float, count: int, esn0_db: float) -> list[float]:
    """In seconds, for each packet that arrived."""
    sent: list[float] = []
    found: list[float] = []

    def arrived(_: object, packet: bytes) -> None:
        found.append(time.monotonic() - sent[int.from_bytes(packet, "big")])

    graph, port = gr.top_block(), pmt.intern("out")
    source, sink = gr.basic_block("packets", None, None), PduCallback(arrived)
    source.message_port_register_out(port)
    transmitter, receiver = link_tx(level=1), link_rx(live=True)
    air = _RealTime(SPS * baud)
    noise = burst_channel_cc(f"awgn(snr_db={esn0_db - 10 * np.log10(SPS):f})", 1)
    graph.msg_connect(source, "out", transmitter, "in")
    graph.connect(transmitter, air, noise, receiver)
    graph.msg_connect(receiver, "out", sink, "in")
    graph.start()
    try:
        start = time.monotonic()
        for number in range(count):
            time.sleep(max(start + (number + 1) / packets_a_second - time.monotonic(), 0))
            sent.append(time.monotonic())
            source.message_port_pub(
                port, make_pdu(pmt.make_dict(), number.to_bytes(PACKET_BYTES, "big"))
            )
        while len(found) < count and time.monotonic() < sent[-1] + _PATIENCE_SECONDS:
            time.sleep(_BUFFER_SECONDS)
    finally:
        graph.stop()
        graph.wait()
    return found
